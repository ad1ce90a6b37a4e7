"""The true state of everything on the road."""

import math
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cav_coordinator.road.centre_line import distances
from cav_coordinator.road.off_tracking import steered
from cav_coordinator.road.route import Route
from cav_coordinator.simulation.meetings import Shape
from cav_coordinator.simulation.scenario import VehicleSpec
from cav_coordinator.traffic.observations import Kind

STEP = 0.05  # s
STANDING = 0.2  # m/s
FIRST_IN_LINE = 3.0  # m before its line within which a vehicle that stands is waiting its turn

Line = Callable[[float], tuple[float, float]]  # position to offset to the left, and its slope


@dataclass(eq=False, slots=True)
class RoadUser:
    """What perception, a CAV's radio and the trace need to know, whoever moves it."""

    id: str
    kind: str
    length: float
    width: float
    route: Route | None = None
    category: Kind = Kind.VEHICLE
    shows_route: bool = False  # to perception
    x: float = 0.0
    y: float = 0.0
    yaw: float = 0.0
    speed: float = 0.0
    acceleration: float = 0.0
    position: float = math.nan
    speed_limit: float = math.nan


class Vehicle(RoadUser):
    """A road user whose front axle keeps to a route. Its speed is its centre's over the ground."""

    __slots__ = (
        "_line",
        "_stretch",
        "_track",
        "astray",
        "came",
        "halted",
        "shape",
        "spec",
        "stood",
    )

    def __init__(self, spec: VehicleSpec, shape: Shape, line: Line | None, astray: bool) -> None:
        shows_route = spec.kind == "hdv" and spec.intent == "known"
        super().__init__(spec.id, spec.kind, spec.length, spec.width, spec.route)
        self.shows_route, self.position, self.speed = shows_route, spec.position, spec.speed
        self.spec, self.shape = spec, shape
        self.astray = astray  # it may be anywhere beside its route, so `shape` does not place it
        self.stood = 0.0  # s since it last moved
        self.came = math.inf  # when it came up to the junction
        self.halted = math.inf  # when it came to a stop at its line
        self._line, self._track, self._stretch = line, _track(spec.route, spec.length), 1.0
        self.place()

    def move(self, acceleration: float, now: float) -> None:
        """One step at this acceleration, which ends at `now`. Braking ends at a standstill."""
        speed = self.speed + acceleration * STEP
        if speed > 1e-9:
            distance = (self.speed + speed) * STEP / 2
        else:
            distance = self.speed**2 / (-2 * acceleration) if acceleration < 0 else 0.0
            speed = acceleration = 0.0
        self.speed, self.acceleration = speed, acceleration
        self.stood = self.stood + STEP if speed < STANDING else 0.0
        if distance:
            self.position = self._track.after(self.position, distance / self._stretch)
            self.place()
        if self.came > now and self.position + speed * (1 + speed / 4) + 5 > self.shape.area.hold:
            self.came = now
        if self.stood and self.halted > now and self.position > self.shape.line - FIRST_IN_LINE:
            self.halted = now

    def place(self) -> None:
        """Set the pose from the position."""
        spacing, samples, _ = self._track
        k = min(int(self.position / spacing), len(samples) - 2)
        share = self.position / spacing - k
        x, y, yaw, heading, self.speed_limit = samples[k]
        next_x, next_y, next_yaw, next_heading, _ = samples[k + 1]
        east, north, turn = next_x - x, next_y - y, next_yaw - yaw
        x, y, yaw = x + east * share, y + north * share, yaw + turn * share
        if self._line:
            offset, slope = self._line(self.position)
            cos, sin = math.cos(yaw), math.sin(yaw)
            x, y = x - offset * sin, y + offset * cos
            # The inside of a bend is shorter.
            along = max((east * cos + north * sin - offset * turn) / spacing, 0.1)
            across = (north * cos - east * sin) / spacing + slope
            yaw += math.atan2(slope, along)
            self._stretch = math.hypot(along, across) * spacing / math.hypot(east, north)
        yaw += heading + (next_heading - heading) * share
        self.x, self.y, self.yaw = x, y, math.remainder(yaw, math.tau)


@dataclass
class Scene:
    """Everything in the control area."""

    vehicles: list[Vehicle] = field(default_factory=list)
    obstacles: list[RoadUser] = field(default_factory=list)

    @property
    def users(self) -> list[RoadUser]:
        return [*self.vehicles, *self.obstacles]


class _Track(NamedTuple):
    """The way of a vehicle's centre, at each sample of its route."""

    spacing: float
    samples: list[list[float]]  # x, y, the route's yaw, the heading against that, the speed limit
    driven: list[float]  # m over the ground

    def after(self, position: float, distance: float) -> float:
        """The position that this distance over the ground leads to."""
        spacing, _, driven = self
        k = min(int(position / spacing), len(driven) - 2)
        goal = driven[k] + (driven[k + 1] - driven[k]) * (position / spacing - k) + distance
        k = min(bisect_right(driven, goal, k), len(driven) - 1) - 1
        return (k + (goal - driven[k]) / (driven[k + 1] - driven[k])) * spacing


@lru_cache(maxsize=512)
def _track(route: Route, length: float) -> _Track:
    stance = steered(route, length)
    x, y, _ = stance.pose(route.position)
    samples = np.column_stack([x, y, route.yaw, stance.heading, route.speed_limit])
    driven = distances(samples[:, :2])
    return _Track(route.length / (len(x) - 1), samples.tolist(), driven.tolist())
