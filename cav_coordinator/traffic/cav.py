"""A CAV as one cycle sees it. Times count from the plan's start."""

import math
from dataclasses import dataclass

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.compiled import kernel
from cav_coordinator.lazy import cached_property
from cav_coordinator.profiles.kinematics import carried_on, stopping_point
from cav_coordinator.profiles.ramp import Ramp, squared_speeds
from cav_coordinator.profiles.trajectory import Trajectory, passing_times, roots, times_at
from cav_coordinator.road.junction import ConflictArea, waiting_point
from cav_coordinator.road.overlap import Body
from cav_coordinator.road.route import Route
from cav_coordinator.road.speed_ceiling import SpeedCeiling, ceiling_at, reachable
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
    clear_of_walkers: float = 0.0  # where it is off the courses that it is caught on; else zero
    guessed: bool = False  # its state at the start rests on an old report, or on no profile
    stood: float = 0.0  # s for which it has been at rest
    at_rest_for: float = 0.0  # s for which it will stay so, because it is slow to respond
    waits_for: str = ""  # the road user that it held for in the last cycle
    awaited: bool = False  # another CAV cannot commit before this one has

    @cached_property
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
        jerk = PLANNED_JERK * limits.max_jerk
        return Ramp(float(self.speed), float(acceleration), -limits.max_braking, jerk)

    @cached_property
    def stop_distance(self) -> float:
        """Along its `braking_ramp`."""
        return self.braking_ramp.stop_distance

    def ramp_to(self, acceleration: float) -> Ramp:
        """The soonest that it may take up this acceleration."""
        speed, present, _, jerk = self.braking_ramp
        urgent = self.limits.is_emergency(-acceleration)
        return Ramp(speed, present, float(acceleration), math.inf if urgent else jerk)

    @cached_property
    def smooth_stop(self) -> float:
        """Where it stops within its limits, if it is told to now and takes its time to respond."""
        ramp = self.braking_ramp
        delay = self.limits.response_time
        position, speed = carried_on(self.position, self.speed, ramp.acceleration, delay)
        return position + ramp._replace(speed=speed).stop_distance

    @cached_property
    def nearest_hold(self) -> float:
        """The nearest stop that it is asked for: a smooth one, if that is by the hold point.

        One that was holding has been kept ready for that. Asking less of it each cycle would let
        it drift past its line.
        """
        ready = self.previous is not None and not self.outstanding.commitment
        stop = self.position + self.stop_distance if ready else self.smooth_stop
        return max(min(stop, self.area.hold), self.stopping_point)

    @cached_property
    def can_hold(self) -> bool:
        """One that is committed has to be told first, and to respond."""
        stop = max(self.stopping_point, self.hard_stop) if self.commitment else self.stopping_point
        return stop <= self.area.hold + HOLD_TOLERANCE

    @property
    def can_wait(self) -> bool:
        """Whether it can hold behind its line, where no driver takes it for one that is going."""
        stop = self.position + self.stop_distance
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
        ahead = self.route.edges[self.cell :].copy()
        ahead[0] = self.position
        return ahead

    @cached_property
    def free_squared_speed(self) -> Floats:
        """At `ahead`, with the road to itself."""
        wishes = self.reference_speed, self.limits.max_acceleration
        return _free(self.ahead, self.ceiling.squared[self.cell :], self.braking_ramp, *wishes)

    @cached_property
    def free_times(self) -> Floats:
        return _free_times(self.passed, self.ahead, self.free_squared_speed)

    def times(self, trajectory: Trajectory) -> Floats:
        """When it passes each edge of its route, the past ones included."""
        samples = trajectory.time, trajectory.position, trajectory.speed
        return _times(self.passed, self.ahead, *samples)


@kernel
def squared_ceiling(ceiling: Floats, braking: Ramp, position: Floats) -> Floats:
    """At rising positions from a CAV's own. One that is over the ceiling brakes at its limits."""
    top = squared_speeds(braking, position[0], position)
    for k in range(len(top)):
        top[k] = max(top[k], ceiling_at(ceiling, position[k]))
    return top


@kernel
def _free(
    ahead: Floats, ceiling: Floats, braking: Ramp, reference_speed: float, acceleration: float
) -> Floats:
    top = squared_speeds(braking, ahead[0], ahead)
    for k in range(1, len(top)):
        wish = max(reference_speed**2, top[0] - 2 * EASE_OFF * (ahead[k] - ahead[0]))
        top[k] = max(top[k], min(ceiling[k], wish))
    return reachable(ahead, top, acceleration)


@kernel
def _free_times(passed: Floats, ahead: Floats, squared: Floats) -> Floats:
    return _joined(passed, passing_times(ahead, roots(squared))[1:])


@kernel
def _times(passed: Floats, ahead: Floats, time: Floats, position: Floats, speed: Floats) -> Floats:
    return _joined(passed, times_at(time, position, speed, ahead[1:]))


def _joined(passed: Floats, coming: Floats) -> Floats:
    times = np.empty(len(passed) + len(coming))
    for k in range(len(times)):
        times[k] = passed[k] if k < len(passed) else coming[k - len(passed)]
    return times
