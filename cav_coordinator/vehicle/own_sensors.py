"""What a car's own sensors see in its way."""

import cmath
import math
from dataclasses import replace

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.road.route import Route
from cav_coordinator.traffic import validation
from cav_coordinator.traffic.observations import CavState, PerceivedObject, Perception
from cav_coordinator.vehicle import threats
from cav_coordinator.vehicle.description import Vehicle
from cav_coordinator.vehicle.last_resort import Leader, Motion
from cav_coordinator.vehicle.profile_check import RefusedError
from cav_coordinator.vehicle.threats import TICK, Blocking

TIMEOUT = 1.0  # s
SIGHT = 100.0  # m
SIDE_ROOM = 0.2  # m
BRAKING_SPAN = 0.25  # s over which an object's braking is measured, at least


class OwnSensors:
    """Only a whole list replaces the last one, so neither a hole nor silence is an all-clear."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle = vehicle
        self.expected = False  # whether the car relies on such lists; one need not have any
        self.forget()

    def forget(self) -> None:
        self._whole = self._newest = self._earlier = Perception(-math.inf)
        self._accelerations: dict[str, float] = {}

    def shift(self, jump: float) -> None:
        """The clock has jumped by this many seconds."""
        self._whole, self._newest, self._earlier = (
            replace(each, stamp=each.stamp + jump)
            for each in (self._whole, self._newest, self._earlier)
        )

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
        self._measure_braking()
        if fault := next(filter(None, map(validation.object_fault, near)), None):
            raise RefusedError(f"obstacles: {fault}")

    def age(self, now: float) -> float:
        """Of the last whole list."""
        return now - self._whole.stamp

    def is_silent(self, now: float) -> bool:
        return self.expected and self.age(now) > TIMEOUT

    def leader(self, route: Route, position: float, own: Motion, now: float) -> Leader | None:
        """What the car must brake for first."""
        lists = [self._whole] if self._newest is self._whole else [self._whole, self._newest]
        leaders = (
            self._threat(each, now - seen.stamp, route, position, own)
            for seen in lists
            for each in seen.objects
        )
        return threats.tightest(leaders, own)

    def _measure_braking(self) -> None:
        span = self._whole.stamp - self._earlier.stamp
        if span < BRAKING_SPAN:
            return
        before = {each.id: abs(each.speed) for each in self._earlier.objects if span < TIMEOUT}
        self._accelerations = {
            each.id: max((abs(each.speed) - before[each.id]) / span, -ASSUMED.hard_braking)
            for each in self._whole.objects
            if each.id and each.id in before
        }
        self._earlier = self._whole

    def _threat(
        self, seen: PerceivedObject, age: float, route: Route, position: float, own: Motion
    ) -> Leader | None:
        """It is taken to keep its angle to the route, so that one in the next lane stays there."""
        point = complex(seen.x, seen.y) + cmath.rect(seen.speed * age, seen.yaw)
        there, offset, yaw = route.project(point.real, point.imag)
        angle, speed = seen.yaw - yaw + math.pi * (seen.speed < 0), abs(seen.speed)
        cos, sin = math.cos(angle), math.sin(angle)
        along = abs(seen.length * cos) + abs(seen.width * sin)
        across = abs(seen.length * sin) + abs(seen.width * cos)
        half_width = (self._vehicle.width + across) / 2 + SIDE_ROOM
        half_length, ahead = (self._vehicle.length + along) / 2, there - position
        # What lies within the car's own footprint is the car: CARLA lists it too.
        if ahead <= self._vehicle.length / 2:
            return None
        towards = max(-math.copysign(1.0, offset) * sin, 0.0)
        if abs(offset) - towards * threats.braking_distance(seen.kind, speed, own) >= half_width:
            return None
        half_length += threats.lost_in_a_bend(
            route, there, half_length, min(self._vehicle.width, across)
        )
        travels = threats.course(speed, self._accelerations.get(seen.id, 0.0), own)
        blockings = [
            Blocking(k * TICK, ahead + s * cos - half_length, ahead + s * cos + half_length, cos)
            for k, s in enumerate(travels)
            if abs(offset + s * sin) < half_width
        ]
        return threats.threat(seen.id, speed, blockings, own)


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
