"""Which cells of each route lie inside a node of SUMO's net. The others lie on its edges."""

from collections.abc import Sequence

import numpy as np

from cav_coordinator.arrays import Bools
from cav_coordinator.road.junction import BEHIND_THE_LINE, CAR_LENGTH, Junction, waiting_point
from cav_coordinator.road.route import CELL, Route
from cav_coordinator.simulation.sumo.encounters import Encounter, Span, Twins, cell_at, middles

WAITING_ROOM = CAR_LENGTH + 3.0  # m between two nodes in which a car can wait, clear of both
APPROACH = 3  # cells of edge that part a fork from the crossing or merge after it

Marks = dict[Route, Bools]


def front_line(junction: Junction, route: Route) -> float:
    """Where SUMO's drivers wait: just ahead of the front of a CAV that does. It may be infinite."""
    centre = waiting_point(route, CAR_LENGTH, junction.conflict_area(route))
    return centre + CAR_LENGTH / 2 + BEHIND_THE_LINE


def in_nodes(
    junction: Junction, encounters: Sequence[Encounter], twins: Twins, one_line: bool
) -> Marks:
    """With `one_line`, a route passes all its crossings and merges in one node, unless it loops."""
    spans = [span for each in encounters if not each.fork for span in each.spans]
    loops = {a.route for (a, b), _ in encounters if a.route is b.route}
    whole = set(junction.routes.values()) - loops if one_line else set()
    meetings = _meetings(junction, spans, twins, whole)
    forks = {route: np.zeros_like(marks) for route, marks in meetings.items()}
    for fork in (each for each in encounters if each.fork):
        # A fork just before a line needs no node of its own: its routes share the edge up to there.
        ahead = [meetings[span.route][_cells(span)][: 2 * APPROACH] for span in fork.spans]
        skip = min((int(marks.argmax()) for marks in ahead if marks.any()), default=0)
        for span in fork.spans:
            forks[span.route][_cells(span)][skip:] = True
    forks = _shared(forks, twins)
    for route, marks in meetings.items():
        for first, _ in runs(marks):
            forks[route][max(first - APPROACH, 0) : first] = False
    return {route: meetings[route] | forks[route] for route in meetings}


def runs(marks: Bools) -> list[tuple[int, int]]:
    """The first index of each run of marks, and the one past its last."""
    changes = np.flatnonzero(np.diff(marks, prepend=False, append=False)).tolist()
    return list(zip(changes[::2], changes[1::2], strict=True))


def _meetings(junction: Junction, spans: Sequence[Span], twins: Twins, whole: set[Route]) -> Marks:
    own = {route: np.zeros(len(middles(route)), bool) for route in junction.routes.values()}
    for span in spans:
        own[span.route][_cells(span)] = True
    for route, marks in own.items():
        if (met := np.flatnonzero(marks)).size:
            line = min(max(front_line(junction, route), 0.0), route.length)
            marks[min(cell_at(line), met[0]) : met[-1 if route in whole else 0]] = True
    shared = _shared(own, twins)
    for span in (span for span in spans if span.gives_way):
        gaps = [gap for gap in runs(~shared[span.route]) if gap[1] <= _cells(span).start]
        if len(gaps) > 1 and (gaps[-1][1] - gaps[-1][0]) * CELL < WAITING_ROOM:
            own[span.route][slice(*gaps[-1])] = True
    return _shared(own, twins)


def _cells(span: Span) -> slice:
    return slice(cell_at(span.start), cell_at(span.end - 1e-6) + 1)


def _shared(own: Marks, twins: Twins) -> Marks:
    """Each mark also on the other routes in its lane. The cells past a route's ends have none."""
    shared = {route: marks.copy() for route, marks in own.items()}
    for (route, other), twin in twins.items():
        shared[route] |= (twin >= 0) & own[other][twin]
    for marks in shared.values():
        marks[[0, -1]] = False
    return shared
