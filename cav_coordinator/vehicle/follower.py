"""The vehicle's side of the contract: track a profile, and fall back when it expires."""

import math
from dataclasses import dataclass, replace

import numpy as np

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.profiles.kinematics import safe_acceleration, stopping_point
from cav_coordinator.profiles.plan import Profile
from cav_coordinator.road.junction import ConflictArea
from cav_coordinator.road.route import Route
from cav_coordinator.road.speed_ceiling import speed_ceiling
from cav_coordinator.traffic.observations import Limits, Mode

POSITION_GAIN, SPEED_GAIN = 1.0, 2.0  # 1/s², 1/s: critically damped
OFF_TRACK = 0.5  # m or m/s ahead of its profile, from which a CAV may brake past its limit
KEEP_CLEAR = 1.0  # m left to the vehicle ahead when driving alone
UNHURRIED = 0.8  # share of the braking limit used when driving alone
OVERSHOOT = 0.4  # m past a stop position that is not worth an emergency stop
MISSED = 0.5  # s behind an expired commitment, from which its slot is gone
MAX_LEAD = 5.0  # s; a profile that starts later than this comes from a wrong clock


@dataclass(frozen=True)
class Leader:
    """The nearest thing in a vehicle's path, as its own sensors see it."""

    gap: float  # m, bumper to bumper
    speed: float  # m/s along the path


class ProfileFollower:
    """Turns profiles into accelerations. `limits` has none left open: see `Limits.within`."""

    def __init__(
        self, route: Route, area: ConflictArea, limits: Limits, actuator_lag: float = 0.0
    ) -> None:
        self.route, self.area, self.limits, self.actuator_lag = route, area, limits, actuator_lag
        self.profile: Profile | None = None  # the newest accepted; it may not have started
        self.expiries = 0
        self._queue: list[Profile] = []  # the one in force, then those yet to start
        self._expired = False
        self._ceiling = speed_ceiling(
            route,
            limits.max_speed,
            limits.max_lateral_acceleration,
            limits.max_acceleration,
            UNHURRIED * limits.max_braking,
        )

    @property
    def plan_id(self) -> int:
        return self.profile.plan_id if self.profile else 0

    @property
    def commitment(self) -> int:
        return self.profile.commitment if self.profile else 0

    def receive(self, profile: Profile, now: float) -> bool:
        """Accept a profile unless it is old, expired, far ahead or for another route."""
        fresh = profile.plan_id > self.plan_id and profile.start - MAX_LEAD < now < profile.expires
        if not fresh or profile.route != self.route.name:
            return False
        self.profile = profile
        self._queue = [p for p in self._queue if p.start < profile.start] + [profile]
        return True

    def in_force(self, now: float) -> Profile | None:
        """The profile whose orders or fallback apply at `now`."""
        while len(self._queue) > 1 and self._queue[1].start <= now + 1e-6:
            del self._queue[0]
        return self._queue[0] if self._queue and self._queue[0].start <= now + 1e-6 else None

    def mode(self, now: float) -> Mode:
        profile = self.in_force(now)
        if profile is None:
            return Mode.NO_PROFILE
        return Mode.TRACKING if now < profile.expires else Mode.FALLBACK

    def stop_position(self, now: float, position: float) -> float:
        """The position that the vehicle may not pass; infinite if there is none."""
        profile = self.in_force(now)
        if profile is not None:
            return profile.stop_position
        return self.area.hold if position < self.area.clear else math.inf

    def can_hold(self, position: float, speed: float, reaction: float = 0.0) -> bool:
        start = position + speed * (reaction + self.actuator_lag)
        stop = stopping_point(start, speed, self.limits.max_braking)
        return stop <= self.area.hold + OVERSHOOT < math.inf

    def missed_its_slot(self, now: float, position: float, speed: float) -> bool:
        """Whether it has been held up on an expired commitment, and can still stay out."""
        profile = self.in_force(now)
        if not (profile and profile.commitment and self.mode(now) is Mode.FALLBACK):
            return False
        due = profile.trajectory.state(now - profile.start - MISSED)[0]
        return due > position + OFF_TRACK and self.can_hold(position, speed)

    def acceleration(
        self, now: float, step: float, position: float, speed: float, leader: Leader | None = None
    ) -> float:
        """The command for the next `step` seconds. With a valid profile, `leader` is ignored."""
        if self.missed_its_slot(now, position, speed):
            given_up = replace(self._queue[0], commitment=0, stop_position=self.area.hold)
            self.profile = given_up if self.profile is self._queue[0] else self.profile
            self._queue[0] = given_up
        profile, mode = self.in_force(now), self.mode(now)
        self.expiries += mode is Mode.FALLBACK and not self._expired
        self._expired = mode is Mode.FALLBACK
        reaction = step + self.actuator_lag
        room = self.stop_position(now, position) - position

        if profile is None:
            wanted = min(0.0, self._under_ceiling(position, speed, reaction))
            if self.profile is None and speed < math.sqrt(self._ceiling.at(position)) / 2:
                wanted = min(1.0, self._under_ceiling(position, speed, reaction))
        else:
            wanted = self._track(profile, now - profile.start, step, position, speed)
        unhurried = mode is Mode.NO_PROFILE
        wanted = min(wanted, self._stop_within(room, OVERSHOOT, speed, reaction, unhurried))
        if leader is not None and mode is not Mode.TRACKING:
            committed = profile is not None and profile.commitment > 0
            wanted = min(wanted, self._keep_distance(leader, speed, reaction, committed))
        return min(max(wanted, -ASSUMED.hard_braking), self.limits.max_acceleration)

    def _track(
        self, profile: Profile, time: float, step: float, position: float, speed: float
    ) -> float:
        trajectory = profile.trajectory
        target, target_speed, _ = trajectory.state(time)
        ahead = time + self.actuator_lag  # a lagging actuator is told early
        planned = (trajectory.state(ahead + step)[1] - trajectory.state(ahead)[1]) / step
        if target_speed == 0 and planned == 0 and target - position < OFF_TRACK:
            return -self.limits.max_braking if speed > 0 else 0.0
        wanted = planned + POSITION_GAIN * (target - position) + SPEED_GAIN * (target_speed - speed)
        # Catching up is no reason to speed.
        ceiling = self._under_ceiling(position, speed, step + self.actuator_lag)
        on_time = planned + SPEED_GAIN * (trajectory.speed_at(np.array([position]))[0] - speed)
        allowed = max(ceiling, float(on_time))
        wanted = min(wanted, max(allowed, planned) if speed <= target_speed else allowed)
        if min(position - target, speed - target_speed) > OFF_TRACK and planned < 0:
            return wanted
        return max(wanted, min(planned, -self.limits.max_braking))

    def _under_ceiling(self, position: float, speed: float, reaction: float) -> float:
        allowed = math.sqrt(self._ceiling.at(position + speed * reaction))
        return max((allowed - speed) / reaction, -self.limits.max_braking)

    def _stop_within(
        self, room: float, spare: float, speed: float, reaction: float, unhurried: bool
    ) -> float:
        """Stop within `room` at the braking limit; brake harder only if `spare` is used up too."""
        braking = self.limits.max_braking
        gently = safe_acceleration(room, speed, braking * UNHURRIED**unhurried, reaction)
        needed = speed * speed / (2 * max(room + spare - speed * self.actuator_lag, 1e-3))
        return max(gently, -max(braking, needed))

    def _keep_distance(
        self, leader: Leader, speed: float, reaction: float, committed: bool
    ) -> float:
        """Stay able to stop behind a leader that brakes hard.

        A committed CAV does no more than that, because others rely on its timing.
        """
        # The brakes never catch up with a command that keeps growing, so the lag counts again.
        gap = leader.gap - KEEP_CLEAR - speed * self.actuator_lag
        ahead = max(leader.speed, 0.0)
        room = stopping_point(gap, ahead, ASSUMED.hard_braking)
        last_resort = safe_acceleration(
            room + KEEP_CLEAR / 2, speed, ASSUMED.hard_braking, reaction
        )
        if committed:
            return last_resort
        braking = self.limits.max_braking
        room = stopping_point(gap, ahead, braking)
        gently = safe_acceleration(room, speed, UNHURRIED * braking, reaction + 0.3)
        return min(max(gently, -braking), last_resort)
