"""A CAV as one cycle sees it. Times count from the plan's start."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.profiles.kinematics import carried_on, stopping_point
from cav_coordinator.profiles.ramp import Ramp
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.road.junction import ConflictArea, waiting_point
from cav_coordinator.road.overlap import Body
from cav_coordinator.road.route import Route
from cav_coordinator.road.speed_ceiling import SpeedCeiling, reachable
from cav_coordinator.traffic.observations import Limits

HOLD_TOLERANCE = 0.5  # m past its hold point at which a CAV still counts as holding
ON_THE_LINE = 0.15  # m past its waiting point
PLANNED_JERK = 0.92  # share of its jerk limit; the rest is left for tracking
EASE_OFF = 1.0  # m/s², down to the reference speed


@dataclass(frozen=True, eq=False)
class Outstanding:
    """The worst over all earlier profiles that a CAV may still be following."""

    commitment: int = 0  # the latest among them; zero if none commits it
    stop_position: float = math.inf  # the nearest
    times: Floats | None = None  # the latest at each edge, among those that commit it
    promise: Floats | None = None  # the earliest that it has ever been committed to


@dataclass(frozen=True, eq=False)
class Cav:
    """The state predicted for the plan's start, and what earlier cycles left behind."""

    id: str
    body: Body
    entry: int
    area: ConflictArea
    limits: Limits
    ceiling: SpeedCeiling
    reference_speed: float
    position: float
    speed: float
    acceleration: float
    passed: Floats  # when it passed each edge up to its own cell's
    least_stop: float  # where it stops if it has been braking hard since its last report
    likely_stop: float  # where it stops if it goes on as reported for a cycle, then brakes hard
    age: float  # s from its last report
    previous: Trajectory | None = None
    planned: Floats | None = None  # the times of `previous` at the edges
    commitment: int = 0
    outstanding: Outstanding = Outstanding()
    trusted: bool = True
    waited: float = 0.0  # s since it could have been at its hold point
    released: float = 0.0  # the earliest that humans let it pass its hold point
    stuck: bool = False  # behind something that shows no sign of moving
    deaf: bool = False  # it reports, but no profile reaches it
    on_sight: bool = False  # something unseen may stand ahead, so it must use its own sensors
    draws_up: bool = False  # it waits as far forward as is safe, past its stop line too
    guessed: bool = False  # its state at the start rests on an old report, or on no profile
    stood: float = 0.0  # s for which it has been at rest
    at_rest_for: float = 0.0  # s for which it will stay so, because it is slow to respond
    waits_for: str = ""  # the road user that it held for in the last cycle
    awaited: bool = False  # another CAV cannot commit before this one has

    @property
    def route(self) -> Route:
        return self.body.route

    @cached_property
    def cell(self) -> int:
        return self.route.cell(self.position)

    @cached_property
    def waiting_point(self) -> float:
        """Behind the stop line: humans take a vehicle past it for one that is going."""
        if self.draws_up:
            return self.area.hold
        return waiting_point(self.route, self.body.length, self.area)

    @cached_property
    def hold_edge(self) -> int:
        return self.route.cell(self.waiting_point)

    @cached_property
    def gate(self) -> int | None:
        """The edge before which it waits its turn: the first that it can stop short of."""
        edge = max(self.hold_edge, self.route.cell(self.nearest_hold)) + 1
        return edge if self.can_hold and edge <= self.through_edge else None

    @cached_property
    def clear_edge(self) -> int:
        return self.route.cell(self.area.clear + 0.49)

    @cached_property
    def through_edge(self) -> int:
        return self.route.cell(self.area.through + 0.49)

    @cached_property
    def stopping_point(self) -> float:
        return stopping_point(self.position, self.speed, self.limits.max_braking)

    @cached_property
    def braking_ramp(self) -> Ramp:
        """The most that it can brake, emergencies apart."""
        limits = self.limits
        lowest = -limits.max_braking if self.speed > 0 else 0.0
        acceleration = min(max(self.acceleration, lowest), limits.max_acceleration)
        return Ramp(self.speed, acceleration, -limits.max_braking, PLANNED_JERK * limits.max_jerk)

    def ramp_to(self, acceleration: float) -> Ramp:
        """The soonest that it may take up this acceleration."""
        speed, present, _, jerk = self.braking_ramp
        urgent = self.limits.is_emergency(-acceleration)
        return Ramp(speed, present, acceleration, math.inf if urgent else jerk)

    @cached_property
    def smooth_stop(self) -> float:
        """Where it stops within its limits, if it is told to now and takes its time to respond."""
        ramp = self.braking_ramp
        delay = self.limits.response_time
        position, speed = carried_on(self.position, self.speed, ramp.acceleration, delay)
        return position + ramp._replace(speed=speed).stop_distance

    @property
    def nearest_hold(self) -> float:
        """The nearest stop that it is asked for: a smooth one, if that is by the hold point."""
        return max(min(self.smooth_stop, self.area.hold), self.stopping_point)

    @property
    def can_hold(self) -> bool:
        """One that is committed has to be told first, and to respond."""
        stop = max(self.stopping_point, self.hard_stop) if self.commitment else self.stopping_point
        return stop <= self.area.hold + HOLD_TOLERANCE

    @property
    def can_wait(self) -> bool:
        """Whether it can hold behind its line, where no driver takes it for one that is going."""
        stop = self.position + self.braking_ramp.stop_distance
        return self.can_hold and stop <= self.waiting_point + ON_THE_LINE

    @cached_property
    def hard_stop(self) -> float:
        """Where it stops if told to brake hard. Until it responds, it accelerates as it does."""
        state = carried_on(self.position, self.speed, self.acceleration, self.limits.braking_delay)
        return stopping_point(*state, ASSUMED.hard_braking)

    @property
    def must_go(self) -> bool:
        """Whether it is too late to hold. Unseen cross traffic is worth an emergency stop."""
        if self.on_sight and self.hard_stop <= max(self.area.hold, self.position) + HOLD_TOLERANCE:
            return False
        return not self.can_hold

    @property
    def may_commit(self) -> bool:
        return not (self.deaf or self.on_sight)

    @cached_property
    def ahead(self) -> Floats:
        """Its position, then every edge still to come."""
        return np.concatenate([[self.position], self.route.edges[self.cell + 1 :]])

    @cached_property
    def free_squared_speed(self) -> Floats:
        """At `ahead`, with the road to itself."""
        now, distance = self.speed**2, self.ahead - self.position
        wish = np.maximum(self.reference_speed**2, now - 2 * EASE_OFF * distance)
        top = np.minimum(self.ceiling.squared[self.cell :], wish)
        top = np.maximum(top, self.braking_ramp.squared_speed(distance))
        top[0] = now
        return reachable(self.ahead, top, self.limits.max_acceleration)

    @cached_property
    def free_times(self) -> Floats:
        free = Trajectory.from_speeds(self.ahead, np.sqrt(np.maximum(self.free_squared_speed, 0)))
        return np.concatenate([self.passed, free.time[1:]])

    def squared_ceiling(self, position: Floats) -> Floats:
        """The ceiling at these positions; a CAV that is over it brakes at its limits."""
        braked = self.braking_ramp.squared_speed(position - self.position)
        return np.maximum(np.interp(position, self.ceiling.edges, self.ceiling.squared), braked)

    def times(self, trajectory: Trajectory) -> Floats:
        """When it passes each edge of its route, the past ones included."""
        return np.concatenate([self.passed, trajectory.time_at(self.ahead[1:])])
