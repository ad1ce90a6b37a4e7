"""A junction: its routes, who gives way to whom, and where each route is in conflict."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike
from shapely.geometry import Polygon

from cav_coordinator.arrays import Bools
from cav_coordinator.errors import InputError, unknown
from cav_coordinator.road.crosswalk import Crosswalk
from cav_coordinator.road.crosswalk import spans as crosswalk_spans
from cav_coordinator.road.overlap import Body, overlapping_cells, shared_cells
from cav_coordinator.road.right_of_way import RightOfWay
from cav_coordinator.road.route import CELL, Route
from cav_coordinator.road.shapes import covered

CAR_LENGTH, CAR_WIDTH = (
    4.8,
    1.9,
)  # m; the default vehicle, and the least that hold points keep clear
MAX_ROUTES = 200
SAME_ENTRY = 1.0  # m between the starts of routes that share an entry lane
WANDER_REACH = 6.0  # m by which humans' wandering in their lane may bring a hold point forward
HOLD_MARGIN = 0.5  # m
PASSING_ROOM = 0.25  # m that a long vehicle which waits leaves to one that passes
BEHIND_THE_LINE = 0.1  # m
FARTHEST_LINE = 20.0  # m before the hold point; an earlier stop line is another junction's
RING_RUN = 10.0  # m of conflict area left after the last merge, which make it a ring
COMMON_LINE = 15.0  # m within which the routes of an entry share one hold point


@dataclass(frozen=True)
class ConflictArea:
    """Positions of a vehicle's centre: up to `hold` and from `clear` it is in nobody's way.

    Both are infinite on a route that meets no route of another entry. From `joined` on it is in
    the lane of a ring: it gives way to nobody more, and may queue as it would on any road.
    """

    hold: float
    clear: float
    joined: float = math.inf

    @cached_property
    def through(self) -> float:
        """How far a vehicle that enters must be able to get."""
        return min(self.joined, self.clear)


class Junction:
    """Routes by name, and the pairs (a, b) in which a human on route a gives way to route b."""

    notes: tuple[str, ...] = ()  # what whoever sets up the site should know of how it was read
    coverage: Polygon | None = None  # what perception sees; None: the whole control area
    _crosswalks: tuple[Crosswalk, ...] = ()
    right_of_way = RightOfWay.PRIORITY  # the rule that `yields` follows

    def __init__(self, routes: Iterable[Route], yields: Iterable[tuple[str, str]] = ()) -> None:
        listed = list(routes)
        self.routes = {route.name: route for route in listed}
        if not 0 < len(listed) <= MAX_ROUTES:
            raise InputError(f"a junction needs 1 to {MAX_ROUTES} routes, not {len(listed)}")
        self._by_folded_name = {name.casefold(): route for name, route in self.routes.items()}
        if len(self._by_folded_name) < len(listed):
            raise InputError("two routes have the same name, capitals apart")
        self.yields = frozenset(yields)
        self.entries = _group_by_start(listed)
        self._entry = {route: k for k, entry in enumerate(self.entries) for route in entry}
        self._conflicts: dict[tuple[Route, Route], bool] = {}
        self._own_areas: dict[Body, ConflictArea] = {}
        self._areas: dict[Body, ConflictArea] = {}

    @classmethod
    def in_priority_order(cls, routes: Iterable[Route]) -> "Junction":
        """A junction in which an earlier route has priority over a later one."""
        listed = list(routes)
        return cls(listed, ((b.name, a.name) for a, b in combinations(listed[:MAX_ROUTES], 2)))

    @property
    def crosswalks(self) -> tuple[Crosswalk, ...]:
        return self._crosswalks

    @crosswalks.setter
    def crosswalks(self, crosswalks: Iterable[Crosswalk]) -> None:
        self._crosswalks, self._areas = tuple(crosswalks), {}  # they move the hold points

    def find(self, name: str) -> Route | None:
        """The route of this name, ignoring case; None if there is none."""
        return self._by_folded_name.get(name.strip().casefold())

    def route(self, name: str) -> Route:
        """As `find`, but an unknown name raises `InputError`."""
        found = self.find(name)
        if found is None:
            raise unknown("route", name, self.routes)
        return found

    def covers(self, x: ArrayLike, y: ArrayLike) -> Bools:
        """Whether perception looks at these places."""
        if self.coverage is None:
            return np.ones(np.shape(x), bool)
        return covered(self.coverage, x, y)

    def entry(self, route: Route) -> int:
        """The index into `entries` of the lane that this route starts in."""
        return self._entry[route]

    def must_yield(self, route: Route, other: Route) -> bool:
        return (route.name, other.name) in self.yields

    def in_conflict(self, route: Route, other: Route) -> bool:
        """Whether cars from two different entries cross or merge on these routes."""
        if (route, other) not in self._conflicts:
            meet = self.entry(route) != self.entry(other) and bool(
                overlapping_cells(*(Body(r, CAR_LENGTH, CAR_WIDTH) for r in (route, other)))[0].size
            )
            self._conflicts[route, other] = self._conflicts[other, route] = meet
        return self._conflicts[route, other]

    def conflict_area(
        self, route: Route, length: float = CAR_LENGTH, width: float = CAR_WIDTH
    ) -> ConflictArea:
        """Where a vehicle of this size must hold, and where it has cleared the junction."""
        body = Body(route, round_up(length, 0.4), round_up(width, 0.2))
        if body not in self._areas:
            own = self._own_area(body)
            holds = [
                self._own_area(body._replace(route=sibling)).hold
                for sibling in self.entries[self.entry(route)]
            ]
            hold = min(hold for hold in holds if hold >= own.hold - COMMON_LINE)
            self._areas[body] = self._off_crosswalks(body, replace(own, hold=hold))
        return self._areas[body]

    def _off_crosswalks(self, body: Body, area: ConflictArea) -> ConflictArea:
        """The hold point goes before a crosswalk that a vehicle would wait on, or wait to cross."""
        for span in reversed(crosswalk_spans(body, self.crosswalks)):
            waits = waiting_point(body.route, body.length, area)
            if span.enter - HOLD_MARGIN < area.hold and waits < span.leave + HOLD_MARGIN:
                area = replace(area, hold=span.enter - HOLD_MARGIN)
        return area

    def _own_area(self, body: Body) -> ConflictArea:
        if body not in self._own_areas:
            spans = [
                span
                for other in self.routes.values()
                if self.in_conflict(body.route, other) and (span := _span(body, other))
            ]
            first = min((first for first, _ in spans), default=math.inf)
            last = max((last for _, last in spans), default=math.inf)
            if spans and body.length > CAR_LENGTH:
                first, last = self._among_its_like(body, first, last)
            clear = min(last, body.route.length) if spans else math.inf
            joined = self._joined(body) if spans else math.inf
            ring = joined if joined < clear - RING_RUN else math.inf
            self._own_areas[body] = ConflictArea(first - HOLD_MARGIN, clear, ring)
        return self._own_areas[body]

    def _joined(self, body: Body) -> float:
        """Where it is wholly in a lane that it gives way to, if it crosses no other after that."""
        route, merged, crossed = body.route, [], [0.0]
        for other in self.routes.values():
            if self.must_yield(route, other) and self.in_conflict(route, other):
                if (shared := np.flatnonzero(shared_cells(route, other))).size:
                    merged.append(float(shared[0]) * CELL + body.length / 2)
                elif span := _span(body, other):
                    crossed.append(span[1])
        return max(merged) if merged and max(merged) >= max(crossed) else math.inf

    def _among_its_like(self, body: Body, first: float, last: float) -> tuple[float, float]:
        """A long vehicle's stretch, widened to where it is in the way of one of its own size.

        So of two that wait, the shorter can always go. A lane that is too narrow for two of them
        all along does not count, as no place on it is better than another.
        """
        route, width = body.route, body.width + 2 * PASSING_ROOM
        low, high = max(first - 2 * body.length, 0.0), last + 2 * body.length
        for other in self.routes.values():
            if self.entry(other) != self.entry(route):
                own, their = overlapping_cells(body, Body(other, body.length, width))
                cells = np.unique(own[~shared_cells(other, route)[their]])
                for run in np.split(cells * CELL, np.flatnonzero(np.diff(cells) > 1) + 1):
                    if run.size and low < run[0] < first:
                        first = float(run[0])
                    if run.size and last < run[-1] + CELL < high:
                        last = float(run[-1]) + CELL
        return first, last


def waiting_point(route: Route, length: float, area: ConflictArea) -> float:
    """Where a vehicle waits: behind the stop line, or at its hold point if that comes first."""
    line = route.stop_line - length / 2 - BEHIND_THE_LINE
    return line if area.hold - FARTHEST_LINE < line < area.hold else area.hold


@lru_cache(maxsize=4096)
def round_up(size: float, step: float) -> float:
    """A size rounded up, so that vehicles of nearly one size share their tables."""
    return round(math.ceil(size / step - 1e-6) * step, 6)


def _span(body: Body, other: Route) -> tuple[float, float] | None:
    """The stretch on which `body` is in the way of a car on `other`, other than as its leader."""
    own, their = overlapping_cells(body, Body(other, CAR_LENGTH, CAR_WIDTH))
    if not own.size:
        return None
    first = own.min() * CELL
    apart = own[~shared_cells(other, body.route)[their]]
    last = (apart.max() + 1) * CELL if apart.size else first + body.length
    lane = max(float(other.lane_width[other.position.size // 2]), CAR_WIDTH)
    wide = overlapping_cells(body, Body(other, CAR_LENGTH, lane))[0] * CELL
    return float(wide[wide >= first - WANDER_REACH].min()), float(last)


def _group_by_start(routes: list[Route]) -> tuple[tuple[Route, ...], ...]:
    groups: list[list[Route]] = []
    for route in routes:
        for group in groups:
            apart = math.hypot(route.x[0] - group[0].x[0], route.y[0] - group[0].y[0])
            if apart < SAME_ENTRY and math.cos(route.yaw[0] - group[0].yaw[0]) > 0.7:
                group.append(route)
                break
        else:
            groups.append([route])
    return tuple(tuple(group) for group in groups)
