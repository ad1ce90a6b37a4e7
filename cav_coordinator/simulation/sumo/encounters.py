"""Where two routes run in one lane, and where they cross, merge or fork."""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations_with_replacement, product
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from cav_coordinator.arrays import Bools, Floats, Ints
from cav_coordinator.road.junction import CAR_LENGTH, CAR_WIDTH, HOLD_MARGIN, Junction
from cav_coordinator.road.overlap import Body, overlapping_cells
from cav_coordinator.road.route import CELL, Route
from cav_coordinator.simulation.meetings import patches

ONE_LANE = 0.7  # m between routes that run in one lane
HEADING = 2.5  # m of that distance which a radian between their directions counts for
IN_LINE = 2 * CAR_LENGTH / CELL  # cells within which cars in one lane touch as leader and follower
SHORTEST_SPAN = 1.5  # m


class Span(NamedTuple):
    """A car is in the other's way from when its front is at `start` until its rear is at `end`."""

    route: Route
    start: float
    end: float
    gives_way: bool = False


class Encounter(NamedTuple):
    """A place where cars on two routes can touch, other than one behind the other in a lane."""

    spans: tuple[Span, Span]
    fork: bool  # they come from one lane; otherwise they cross or merge


# For each cell of the first route, the cell of the second that is the same piece of lane, or -1
Twins = dict[tuple[Route, Route], Ints]


def middles(route: Route) -> Floats:
    """The positions of a route's cells, with one more cell past each of its ends."""
    return (np.arange(len(route.edges) + 1) - 0.5) * CELL


def cell_at(position: float) -> int:
    """An index into `middles`."""
    return math.floor(position / CELL) + 1


def find_twins(junction: Junction) -> Twins:
    """Of every two routes that have some lane in common, and of each route with itself."""
    twins = {}
    for a, b in product(junction.routes.values(), repeat=2):
        one_entry = junction.entry(a) == junction.entry(b)
        within = ONE_LANE + one_entry * math.hypot(a.x[0] - b.x[0], a.y[0] - b.y[0])
        apart, nearest = _poses(b).query(_poses(a).data, distance_upper_bound=within)
        if np.isfinite(apart).any():
            twins[a, b] = np.where(np.isfinite(apart), nearest, -1)
    return twins


def find_encounters(junction: Junction, twins: Twins) -> Iterator[Encounter]:
    """Those of a route with itself too, where it loops."""
    yield from _starts_in_lanes(junction, twins)
    for a, b in combinations_with_replacement(junction.routes.values(), 2):
        own, their = overlapping_cells(*(Body(route, CAR_LENGTH, CAR_WIDTH) for route in (a, b)))
        own, their = own + 1, their + 1
        on_b, on_a = (
            twins.get(pair, np.full(len(pair[0].edges) + 1, -1)) for pair in ((a, b), (b, a))
        )
        apart = ~(_follows(own, their, on_b) | _follows(their, own, on_a))
        for mine, theirs in patches(own[apart], their[apart]) if apart.any() else ():
            (first, forks), (second, too) = (
                _span(a, mine, on_b, theirs),
                _span(b, theirs, on_a, mine),
            )
            from_the_start = (
                junction.entry(a) == junction.entry(b) and mine.min() == theirs.min() == 1
            )
            fork = bool(forks or too or from_the_start)
            yield Encounter((first, second) if fork else _ruled(junction, first, second), fork)


def _starts_in_lanes(junction: Junction, twins: Twins) -> Iterator[Encounter]:
    """A route that begins part of the way along another's lane merges into it there."""
    for (route, other), twin in twins.items():
        if junction.entry(route) != junction.entry(other) and twin[1] > 1:
            at = min(float(middles(other)[twin[1]]), other.length - SHORTEST_SPAN)
            joining = Span(route, 0.0, SHORTEST_SPAN, gives_way=True)
            yield Encounter((joining, Span(other, at, at + SHORTEST_SPAN)), fork=False)


def _follows(own: Ints, their: Ints, twins: Ints) -> Bools:
    """For pairs of cells, whether the own car is in the other's lane, or joins it behind it."""
    cells = np.arange(twins.size)
    joins = np.minimum.accumulate(np.where(twins >= 0, cells, cells[-1])[::-1])[::-1][own]
    behind = (joins == own) | ((joins - own <= IN_LINE) & (twins[joins] <= their))
    return np.asarray(behind & _in_line(twins[joins], their))


def _in_line(twins: Ints, cells: Ints) -> Bools:
    return np.asarray((twins >= 0) & (np.abs(twins - cells) <= IN_LINE))


def _span(route: Route, cells: Ints, twins: Ints, theirs: Ints) -> tuple[Span, bool]:
    """The span of these cells of a car's centre, and whether it begins in the other's lane."""
    first, last = int(cells.min()), int(cells.max())
    forks, joins = _in_line(twins[[first - 1, last + 1]], np.array([theirs.min(), theirs.max()]))
    start = (first - 1) * CELL + (0.0 if forks else CAR_LENGTH / 2 - HOLD_MARGIN)
    end = last * CELL - (0.0 if joins else CAR_LENGTH / 2)
    start = min(start, route.length - SHORTEST_SPAN)
    return Span(route, start, max(end, start + SHORTEST_SPAN)), bool(forks)


def _ruled(junction: Junction, a: Span, b: Span) -> tuple[Span, Span]:
    """Where each must yield to the other, as on a ring, it is the turn of the one that enters."""
    first = junction.must_yield(a.route, b.route)
    if first == junction.must_yield(b.route, a.route):
        past = [
            span.start - min(junction.conflict_area(span.route).hold, span.start) for span in (a, b)
        ]
        first = (past[0], -a.start) < (past[1], -b.start)
    return a._replace(gives_way=first), b._replace(gives_way=not first)


@lru_cache(maxsize=512)
def _poses(route: Route) -> cKDTree:
    x, y, yaw = route.pose(middles(route))
    return cKDTree(np.column_stack([x, y, HEADING * np.cos(yaw), HEADING * np.sin(yaw)]))
