"""A junction's routes as SUMO needs them: edges that routes share, and links across nodes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, product
from statistics import median
from typing import NamedTuple

import numpy as np
import shapely
from scipy.cluster.hierarchy import DisjointSet

from cav_coordinator.arrays import Floats
from cav_coordinator.errors import InputError
from cav_coordinator.road.junction import CAR_WIDTH, Junction
from cav_coordinator.road.route import CELL, Route
from cav_coordinator.simulation.sumo.encounters import (
    Encounter,
    Span,
    Twins,
    find_encounters,
    find_twins,
    middles,
)
from cav_coordinator.simulation.sumo.nodes import Marks, front_line, in_nodes, runs

RUN_OUT = 30.0  # m of road outside the control circle, for the ends of the longest vehicle
SHORTEST_EDGE = 2  # cells; rounding may leave a shorter one out on some of its routes
SHORTEST_LANE = 0.1  # m


@dataclass(eq=False)
class Lane:
    """A stretch of one of the routes that use it. An edge has one lane."""

    route: Route
    start: float
    end: float

    @property
    def length(self) -> float:
        return self.end - self.start

    def along(self) -> Floats:
        """Even positions on its route, from end to end."""
        return np.linspace(self.start, self.end, int(self.length / CELL) + 2)

    def points(self) -> Floats:
        return np.column_stack(self.route.pose(self.along())[:2])


@dataclass(eq=False)
class Link(Lane):
    """The way across a node from one edge to another."""

    source: Lane
    target: Lane
    foes: dict["Link", tuple[float, float]] = field(default_factory=dict)  # where on this one
    meets: set["Link"] = field(default_factory=set)  # the foes that it crosses or merges with
    yields_to: set["Link"] = field(default_factory=set)


class Leg(NamedTuple):
    """A lane, and the positions of its ends on one route that uses it."""

    lane: Lane
    start: float
    end: float


class _Run(NamedTuple):
    """Cells of a route between two nodes."""

    route: Route
    first: int
    past: int

    @property
    def from_node(self) -> bool:
        return self.first > 0

    @property
    def to_node(self) -> bool:
        return self.past <= len(self.route.edges)


def lane_graph(junction: Junction, one_line: bool) -> dict[Route, list[Leg]]:
    """Each route's legs: edges, with a link between each two.

    With `one_line` a driver waits once, before all of its conflicts, as at a stop or a signal.
    """
    twins = find_twins(junction)
    encounters = list(find_encounters(junction, twins))
    on_edges: dict[Route, list[Leg]] = {route: [] for route in junction.routes.values()}
    for group in _edges(in_nodes(junction, encounters, twins, one_line), twins):
        if not any(r.from_node and r.to_node and r.past - r.first < SHORTEST_EDGE for r in group):
            for run, leg in zip(group, _edge_legs(junction, group, twins), strict=True):
                on_edges[run.route].append(leg)
    links: dict[tuple[Lane, Lane], Link] = {}
    graph = {route: list(_linked(route, legs, links)) for route, legs in on_edges.items()}
    for encounter in encounters:
        _add_foes(encounter, graph)
    return graph


def _edges(marks: Marks, twins: Twins) -> list[list[_Run]]:
    """The runs outside nodes, grouped by the lane that they lie in."""
    every = [_Run(route, *run) for route in marks for run in runs(~marks[route])]
    index = {route: np.full(len(own), -1) for route, own in marks.items()}
    for k, run in enumerate(every):
        index[run.route][run.first : run.past] = k
    groups = DisjointSet(range(len(every)))
    for (route, other), twin in twins.items():
        own, their = index[route][twin >= 0], index[other][twin[twin >= 0]]
        for pair in set(zip(own.tolist(), their.tolist(), strict=True)):
            if min(pair) >= 0:
                groups.merge(*pair)
    return [[every[k] for k in group] for group in sorted(map(sorted, groups.subsets()))]


def _edge_legs(junction: Junction, group: Sequence[_Run], twins: Twins) -> list[Leg]:
    """One lane for these runs, which lies on the longest of them."""
    model = max(group, key=lambda run: run.past - run.first)
    shifts = {run: _shift(run, model, twins) for run in group}
    starts = {run: (run.first - 1) * CELL + shift for run, shift in shifts.items()}
    ends = {run: (run.past - 1) * CELL + shift for run, shift in shifts.items()}
    start = median([starts[run] for run in group if run.from_node] or [min(starts.values())])
    end = median([ends[run] for run in group if run.to_node] or [max(ends.values()) + RUN_OUT])
    lines = (front_line(junction, run.route) + shifts[run] for run in group if run.to_node)
    end = min((line for line in lines if abs(line - end) < 2 * CELL), default=end)
    lane = Lane(model.route, start, max(end, start + SHORTEST_LANE))
    return [Leg(lane, lane.start - shift, lane.end - shift) for shift in shifts.values()]


def _shift(run: _Run, model: _Run, twins: Twins) -> float:
    """From a position on the run's route to the same place on the model's."""
    cells = np.arange(run.first, run.past)
    cell, near = cells[cells.size // 2], None
    if (twin := twins.get((run.route, model.route))) is not None:
        common = cells[(model.first <= twin[cells]) & (twin[cells] < model.past)]
        if common.size:
            cell = common[common.size // 2]
            near = float(middles(model.route)[twin[cell]])
    position = float(middles(run.route)[cell])
    x, y, _ = map(float, run.route.pose(position))
    return model.route.project(x, y, near)[0] - position


def _linked(route: Route, edges: list[Leg], links: dict[tuple[Lane, Lane], Link]) -> Iterator[Leg]:
    """The legs on these edges, and between them. New links are added to `links`."""
    edges = sorted(edges, key=lambda leg: leg.start)
    yield edges[0]
    for before, after in pairwise(edges):
        end = max(after.start, before.end + SHORTEST_LANE)
        own = Link(route, before.end, end, before.lane, after.lane)
        link = links.setdefault((before.lane, after.lane), own)
        lines = (shapely.LineString(each.points()) for each in (link, own))
        if link is not own and shapely.hausdorff_distance(*lines) > CAR_WIDTH:
            raise InputError(
                f"junction: {link.route.name} and {route.name} part and join again inside the "
                "junction, and SUMO has one way from a lane to a lane; use the builtin simulator"
            )
        yield Leg(link, own.start, own.end)
        yield after


def _add_foes(encounter: Encounter, graph: dict[Route, list[Leg]]) -> None:
    a, b = encounter.spans
    for (own, mine), (other, theirs) in product(*(_parts(s, graph[s.route]) for s in (a, b))):
        # A fork may reach over two nodes, and its parts then count where they are side by side.
        abreast = min(mine.end - a.start, theirs.end - b.start) - max(
            mine.start - a.start, theirs.start - b.start
        )
        if own is other and a.route is b.route:
            raise InputError(
                f"junction: {a.route.name} meets itself with no room to wait between, and SUMO's "
                "drivers would not see each other there; use the builtin simulator"
            )
        if own is other or (encounter.fork and abreast < CELL):
            continue
        for link, foe, part in ((own, other, mine), (other, own, theirs)):
            leg = next(leg for leg in graph[part.route] if leg.lane is link)
            start, end = np.interp((part.start, part.end), (leg.start, leg.end), (0, link.length))
            known = link.foes.get(foe, (start, end))
            link.foes[foe] = float(min(known[0], start)), float(max(known[1], end))
            if not encounter.fork:
                link.meets.add(foe)
            if part.gives_way:
                link.yields_to.add(foe)


def _parts(span: Span, legs: Sequence[Leg]) -> Iterator[tuple[Link, Span]]:
    """The links that a span lies on, with the part of it on each."""
    for lane, start, end in legs:
        if isinstance(lane, Link) and start < span.end and span.start < end:
            yield lane, span._replace(start=max(span.start, start), end=min(span.end, end))
