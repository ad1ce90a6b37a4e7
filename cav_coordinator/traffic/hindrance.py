"""What other vehicles give a human cause to slow for, on each of its routes."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from cav_coordinator.road.junction import Junction
from cav_coordinator.road.route import Route

ABREAST, QUEUED = 2.0, 9.0  # m between centres, of one that is no leader and of two that stand
HEADWAY = 1.3  # s
CLOSING = 2.0  # m/s² with which a driver closes up on a slower one
CRITICAL_GAP = 5.0  # s that a driver wants before one with priority arrives
PULLING_AWAY = 3.0  # m/s; a slower vehicle is timed as if it were this fast


class Course(NamedTuple):
    """A vehicle on one of its routes."""

    route: Route
    position: float
    speed: float
    probability: float


class Hindrance:
    """The traffic of one cycle, by route."""

    def __init__(self, junction: Junction) -> None:
        self.area = cache(junction.conflict_area)
        self._junction = junction
        self._rivals: dict[Route, dict[Route, bool]] = {}
        self._lanes: dict[int, list[Course]] = {}
        self._passages: dict[Route, list[tuple[float, float, float]]] = {}

    def see(self, courses: Iterable[Course]) -> None:
        self._lanes, self._passages = defaultdict(list), defaultdict(list)
        for course in courses:
            route, position, speed, probability = course
            self._lanes[self._junction.entry(route)].append(course)
            area, pace = self.area(route), max(speed, PULLING_AWAY)
            if position < area.clear:
                times = (area.hold - position) / pace, (area.clear - position) / pace
                self._passages[route].append((*times, probability))

    def by_a_leader(self, route: Route, position: float, speed: float) -> float:
        """From 1 at the distance that a driver wants to one ahead, to 0 at twice that."""
        most = 0.0
        for _, ahead, pace, _ in self._lanes[self._junction.entry(route)]:
            if ahead > position + ABREAST:
                wanted = QUEUED + speed * max(HEADWAY + (speed - pace) / (2 * CLOSING), 0.0)
                most = max(most, 2 - (ahead - position) / wanted)
        return min(most, 1.0)

    def is_minor(self, route: Route) -> bool:
        return any(self._rivals_of(route).values())

    def at_the_line(self, route: Route, position: float, speed: float) -> float:
        """The chance that it finds somebody crossing, or coming with priority."""
        when = max(self.area(route).hold - position, 0.0) / max(speed, PULLING_AWAY)
        free = 1.0
        for rival, has_priority in self._rivals_of(route).items():
            for arrives, clears, probability in self._passages.get(rival, ()):
                if clears > when and arrives < (when + CRITICAL_GAP if has_priority else 0.0):
                    free *= 1 - probability
        return 1 - free

    def _rivals_of(self, route: Route) -> dict[Route, bool]:
        """The routes that it meets, and whether each has priority."""
        if route not in self._rivals:
            junction = self._junction
            self._rivals[route] = {
                other: junction.must_yield(route, other)
                for other in junction.routes.values()
                if junction.in_conflict(route, other)
            }
        return self._rivals[route]
