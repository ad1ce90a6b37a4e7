"""Rule 9: who waits at a crosswalk's kerb, and for how much longer that means wanting to cross."""

from typing import NamedTuple

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.road.crosswalk import Crosswalk
from cav_coordinator.traffic.tracks import Sighting

DAWDLING = 0.6  # m/s, up to which one who is at the kerb counts as standing there
LEAVING = 0.25  # m/s away from the road, from which one has crossed
SAME_SPOT = 1.0  # m
FORGOTTEN = 5.0  # s after which a spot that nobody stands on is given up


class Waiter(NamedTuple):
    """Somebody at the kerb, who is given way to `until` then."""

    id: str
    point: complex
    crosswalk: Crosswalk
    until: float


class _Spot(NamedTuple):
    point: complex
    since: float
    last: float


class Kerbs:
    """Remembers since when people have stood, also when perception gives them a new id."""

    def __init__(self, crosswalks: tuple[Crosswalk, ...]) -> None:
        self._crosswalks = crosswalks
        self._spots: dict[str, _Spot] = {}
        self._known: set[str] = set()  # the ids of the last cycle

    def waiters(self, obstacles: list[Sighting], now: float) -> list[Waiter]:
        self._spots = {name: s for name, s in self._spots.items() if now - s.last < FORGOTTEN}
        found, present = [], [seen for seen in obstacles if seen.confirmed]
        for seen in present:
            if seen.vulnerable and seen.speed < DAWDLING:
                for crosswalk in self._crosswalks:
                    if crosswalk.is_beside(seen.point) and not _leaves(seen, crosswalk):
                        until = self._since(seen, now) + ASSUMED.waiting_to_cross
                        found += [Waiter(seen.id, seen.point, crosswalk, until)] * (until > now)
        self._known = {seen.id for seen in present}
        return found

    def _since(self, seen: Sighting, now: float) -> float:
        """A new id takes over the wait on its spot. One who shifts their feet keeps their own."""
        if seen.id in self._known:
            near = [self._spots[seen.id].since] if seen.id in self._spots else []
        else:
            near = [s.since for s in self._spots.values() if abs(s.point - seen.point) < SAME_SPOT]
        self._spots[seen.id] = _Spot(seen.point, min(near, default=now), now)
        return self._spots[seen.id].since


def _leaves(seen: Sighting, crosswalk: Crosswalk) -> bool:
    middle = complex(crosswalk.strip.x, crosswalk.strip.y)
    return abs(seen.point_at(seen.stamp + 1.0) - middle) > abs(seen.point - middle) + LEAVING
