"""What a car's own sensors see in its way."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import replace

from cav_coordinator.road.route import Route
from cav_coordinator.traffic import validation
from cav_coordinator.traffic.observations import CavState, PerceivedObject, Perception
from cav_coordinator.vehicle.description import Vehicle
from cav_coordinator.vehicle.follower import Leader
from cav_coordinator.vehicle.profile_check import RefusedError

TIMEOUT = 1.0  # s
SIGHT = 100.0  # m
SIDE_ROOM = 0.3  # m


class OwnSensors:
    """Only a whole list replaces the last one, so neither a hole nor silence is an all-clear."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle = vehicle
        self.expected = False  # whether the car relies on such lists; one need not have any
        self.forget()

    def forget(self) -> None:
        self._whole = self._newest = Perception(-math.inf)

    def see(self, seen: Perception, own: CavState | None, now: float) -> None:
        """Raises `RefusedError`, but first keeps what it can of a list with a bad object."""
        self.expected = True
        if fault := validation.stamp_fault(seen.stamp, now):
            raise RefusedError(f"obstacles: {fault}")
        if seen.stamp < self._newest.stamp:
            return
        placed = [each for each in seen.objects if math.isfinite(each.x + each.y)]
        near = [e for e in placed if not own or math.hypot(e.x - own.x, e.y - own.y) < SIGHT]
        self._newest = replace(seen, objects=tuple(map(_usable, near)))
        if len(placed) < len(seen.objects):
            raise RefusedError("obstacles: not_finite")
        self._whole = self._newest
        if fault := next(filter(None, map(validation.object_fault, near)), None):
            raise RefusedError(f"obstacles: {fault}")

    def age(self, now: float) -> float:
        """Of the last whole list."""
        return now - self._whole.stamp

    def is_silent(self, now: float) -> bool:
        return self.expected and self.age(now) > TIMEOUT

    def leader(self, route: Route, position: float, now: float) -> Leader | None:
        lists = [self._whole] if self._newest is self._whole else [self._whole, self._newest]
        leaders = (each for seen in lists for each in self._in_the_way(seen, route, position, now))
        return min(leaders, key=lambda leader: leader.gap, default=None)

    def _in_the_way(
        self, seen: Perception, route: Route, position: float, now: float
    ) -> Iterator[Leader]:
        for each in seen.objects:
            point = complex(each.x, each.y) + cmath.rect(each.speed * (now - seen.stamp), each.yaw)
            there, offset, yaw = route.project(point.real, point.imag)
            cos, sin = math.cos(each.yaw - yaw), math.sin(each.yaw - yaw)
            along = abs(each.length * cos) + abs(each.width * sin)
            across = abs(each.length * sin) + abs(each.width * cos)
            # What lies within the car's own footprint is the car: CARLA lists it too.
            ahead = there - position - self._vehicle.length / 2
            if ahead > 0 and abs(offset) < (self._vehicle.width + across) / 2 + SIDE_ROOM:
                yield Leader(ahead - along / 2, each.speed * cos)


def _usable(seen: PerceivedObject) -> PerceivedObject:
    """A bad object stands, and one with no heading may face any way."""
    if not validation.object_fault(seen):
        return seen.sized()
    length, width = (size if 0 < size < math.inf else 0.0 for size in (seen.length, seen.width))
    box = replace(seen, speed=0.0, length=length, width=width).sized()
    if math.isfinite(box.yaw):
        return box
    side = max(box.length, box.width)
    return replace(box, yaw=0.0, length=side, width=side)
