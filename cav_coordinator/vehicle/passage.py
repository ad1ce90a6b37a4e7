"""One car's way through the junction: the profile follower, driving a stack that takes speeds."""

import copy
import math
from dataclasses import dataclass, replace

import numpy as np

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.profiles.kinematics import stopping_point
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.traffic.observations import Mode
from cav_coordinator.vehicle.follower import KEEP_CLEAR, Leader, ProfileFollower
from cav_coordinator.vehicle.last_resort import MARGIN, room_behind
from cav_coordinator.vehicle.route_matching import Place

PERIOD = 0.05  # s between commands
WINDUP = 0.5  # m/s by which the command may lead a car that its stack holds back, lag apart
CREEP = 0.02  # m/s and m/s²; a command below both is a stop, so that the stack holds its brakes
ARRIVED = 0.1  # m from a stop, within which a car is not asked to move up
PREVIEW_STEP, PREVIEW_STEPS = 0.2, 100  # s
RUN_OUT = 5.0  # m by which a preview may pass the route's ends, where the road is not known


@dataclass(frozen=True)
class Command:
    """The most that the stack may do now."""

    speed: float
    acceleration: float


class Passage:
    """`position` and `speed` are of the last `drive` or `drive_blind`."""

    def __init__(self, follower: ProfileFollower, place: Place, speed: float) -> None:
        self.follower, self.place = follower, place
        self.position, self.speed = place.position, speed
        self._command = Command(speed, 0.0)
        self._clears_first: bool | None = None  # None unless a fault makes it stop

    @property
    def command(self) -> Command:
        """The last one."""
        return self._command

    @property
    def is_halted(self) -> bool:
        return self._command.speed == 0

    def must_clear(self, now: float) -> bool:
        """Whether others rely on it to clear the junction, and it is too late to hold."""
        follower = self.follower
        inside = self._is_committed(now) and self.position < follower.area.clear
        return inside and not follower.can_hold(self.position, self.speed, PERIOD)

    def drive(
        self,
        now: float,
        elapsed: float,
        position: float,
        speed: float,
        leader: Leader | None,
        unseeing: bool,
    ) -> Command:
        """A car that is `unseeing` has lost sight of what is ahead, so needs a valid profile."""
        self.position, self.speed = position, speed
        wanted = self.follower.acceleration(now, PERIOD, position, speed, leader)
        if unseeing and self.follower.mode(now) is not Mode.TRACKING:
            return self._stop(now, wanted, elapsed, leader)
        self._clears_first = None
        return self._follow(now, wanted, elapsed, leader)

    def drive_blind(self, now: float, elapsed: float, leader: Leader | None) -> Command:
        """Stop, by dead reckoning."""
        lag = max(self.follower.actuator_lag, 1e-3)
        change = (self._command.speed - self.speed) * -math.expm1(-elapsed / lag)
        travel = (self.speed + change / 2) * elapsed
        leader = leader and replace(leader, gap=leader.gap - travel)
        self.position += travel
        self.speed += change
        self.speed *= self.speed > CREEP or not self.is_halted
        wanted = self.follower.acceleration(now, PERIOD, self.position, self.speed, leader)
        return self._stop(now, wanted, elapsed, leader)

    def preview(self, now: float, leader: Leader | None) -> Trajectory:
        """What the follower would do if nothing more were heard, up to its first stop.

        So the expiry and the fallback are in it, and it is safe to drive to its end.
        """
        route = self.follower.route
        follower = copy.deepcopy(self.follower, {id(route): route})
        position, speed = self.position, self.speed
        rows = [(0.0, position, speed)]
        for k in range(PREVIEW_STEPS):
            time = k * PREVIEW_STEP
            ahead = leader and replace(
                leader, gap=leader.gap + leader.speed * time - (position - self.position)
            )
            wanted = follower.acceleration(now + time, PREVIEW_STEP, position, speed, ahead)
            if self._clears_first is not None and not (
                self._clears_first and position < follower.area.clear
            ):
                wanted = min(wanted, -follower.limits.max_braking)
            moving = min(PREVIEW_STEP, speed / -wanted) if wanted < 0 else PREVIEW_STEP
            position += (speed + wanted * moving / 2) * moving
            speed += wanted * moving
            speed *= speed > CREEP
            rows.append((time + max(moving, 1e-3), position, speed))
            if speed == 0 or position > route.length + RUN_OUT:
                break
        return Trajectory(*np.array(rows).T)

    def _stop(self, now: float, wanted: float, elapsed: float, leader: Leader | None) -> Command:
        """But first clear the junction, if others rely on that and it is too late to hold."""
        follower = self.follower
        if self._clears_first is None:
            self._clears_first = not follower.can_hold(self.position, self.speed, PERIOD)
        self._clears_first &= self._is_committed(now) and self.position < follower.area.clear
        if not self._clears_first:
            wanted = min(wanted, -follower.limits.max_braking)
        return self._follow(now, wanted, elapsed, leader)

    def _follow(
        self, now: float, acceleration: float, elapsed: float, leader: Leader | None
    ) -> Command:
        """Integrated, so that a stack with a lag sees the acceleration with that lag."""
        follower = self.follower
        limits, lag, route = follower.limits, follower.actuator_lag, follower.route
        last = min(self._command.speed, self.speed + limits.max_acceleration * lag + WINDUP)
        if acceleration < -limits.max_braking / 2:  # no lead may delay real braking
            last = min(last, self.speed)
        elif acceleration > 0:  # a car that was pushed on must not be dragged back
            last = max(last, self.speed - limits.max_braking * lag - WINDUP)

        # Told to stop, the car still rolls for its lag.
        room = follower.stop_position(now, self.position) - self.position - self.speed * lag
        stoppable = math.sqrt(2 * limits.max_braking * max(room - last * PERIOD - ARRIVED, 0.0))
        posted = float(np.interp(self.position, route.position, route.speed_limit))
        top = max(min(posted, limits.max_speed, stoppable), last - limits.max_braking * elapsed)
        if leader and follower.mode(now) is not Mode.TRACKING:
            gap = leader.gap - KEEP_CLEAR / 2 - self.speed * lag - last * PERIOD
            room = stopping_point(gap, max(leader.speed, 0.0), ASSUMED.hard_braking)
            behind = math.sqrt(2 * ASSUMED.hard_braking * max(room, 0.0))
            top = min(top, max(behind, last - ASSUMED.hard_braking * elapsed))
        if leader and follower.last_resort.intervening:
            # The command may fall at once, as far as makes a lagging stack brake hard.
            room = room_behind(leader, follower.motion(PERIOD, self.speed)) - MARGIN
            room -= self.speed * (lag + PERIOD)
            behind = math.sqrt(2 * ASSUMED.hard_braking * max(room, 0.0))
            top = min(top, max(behind, self.speed - ASSUMED.hard_braking * (lag + elapsed)))
        speed = min(last + acceleration * elapsed, top)
        at_rest = speed <= 0 or max(speed, acceleration) < CREEP
        self._command = (
            Command(0.0, min(acceleration, 0.0)) if at_rest else Command(speed, acceleration)
        )
        return self._command

    def _is_committed(self, now: float) -> bool:
        profile = self.follower.in_force(now)
        return profile is not None and profile.commitment > 0
