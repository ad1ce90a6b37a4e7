"""The vehicle's side of the contract: track a profile, and fall back when it expires."""

import math

import numpy as np

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.profiles.kinematics import safe_acceleration, stopping_point
from cav_coordinator.profiles.plan import Profile
from cav_coordinator.road.junction import ConflictArea
from cav_coordinator.road.route import Route
from cav_coordinator.road.speed_ceiling import speed_ceiling
from cav_coordinator.traffic.observations import Limits, Mode
from cav_coordinator.vehicle.last_resort import LastResort, Leader, Motion
from cav_coordinator.vehicle.profile_queue import ProfileQueue

__all__ = ["KEEP_CLEAR", "Leader", "ProfileFollower"]

POSITION_GAIN, SPEED_GAIN = 1.0, 2.0  # 1/s², 1/s: critically damped
OFF_TRACK = 0.5  # m or m/s ahead of its profile, from which a CAV may brake past its limit
KEEP_CLEAR = 1.0  # m left to the vehicle ahead when driving alone
UNHURRIED = 0.8  # share of the braking limit used when driving alone
OVERSHOOT = 0.4  # m past a stop position that is not worth an emergency stop
MISSED = 0.5  # s behind an expired commitment, from which its slot is gone
HEADWAY = 0.3  # s kept beyond its response when driving alone


class ProfileFollower:
    """Turns profiles into accelerations. `limits` has none left open: see `Limits.within`."""

    def __init__(
        self, route: Route, area: ConflictArea, limits: Limits, actuator_lag: float = 0.0
    ) -> None:
        self.route, self.area, self.limits, self.actuator_lag = route, area, limits, actuator_lag
        self.expiries = self.spells_on_sight = 0
        self.last_resort = LastResort(actuator_lag, limits.max_braking)
        self._queue = ProfileQueue()
        self._expired = self._on_sight = False
        self._ceiling = speed_ceiling(
            route,
            limits.max_speed,
            limits.max_lateral_acceleration,
            limits.max_acceleration,
            UNHURRIED * limits.max_braking,
        )

    @property
    def profile(self) -> Profile | None:
        """The newest accepted; it may not have started."""
        return self._queue.newest

    @property
    def interventions(self) -> int:
        """The times that it has braked for a leader against a valid profile."""
        return self.last_resort.interventions

    @property
    def plan_id(self) -> int:
        return self.profile.plan_id if self.profile else 0

    @property
    def commitment(self) -> int:
        return self.profile.commitment if self.profile else 0

    def is_newer(self, profile: Profile) -> bool:
        return self._queue.is_newer(profile)

    def receive(self, profile: Profile, now: float) -> bool:
        """Accept a profile unless it is old, expired, far ahead or for another route.

        For a second after the clock has jumped, none is accepted.
        """
        return profile.route == self.route.name and self._queue.add(profile, now)

    def in_force(self, now: float) -> Profile | None:
        """The profile whose orders or fallback apply at `now`."""
        return self._queue.in_force(now)

    def mode(self, now: float) -> Mode:
        profile = self.in_force(now)
        if profile is None:
            return Mode.NO_PROFILE
        return Mode.TRACKING if self._queue.present(now) < profile.expires else Mode.FALLBACK

    def on_sight(self, now: float) -> bool:
        """Whether it drives its fallback because it was told to."""
        profile = self.in_force(now)
        return profile is not None and profile.on_sight(self._queue.present(now))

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

    def motion(self, step: float, speed: float) -> Motion:
        return Motion(speed, self.last_resort.acceleration, step + self.actuator_lag)

    def sight(self, now: float, step: float, speed: float) -> float:
        """Room behind a leader, in metres, from which sensors need not report it."""
        sight = self.last_resort.sight(speed, step)
        if self.mode(now) is Mode.TRACKING:
            return sight
        time = step + 2 * self.actuator_lag + HEADWAY
        fastest = speed + self.limits.max_acceleration * time
        return stopping_point(sight + fastest * time, fastest, UNHURRIED * self.limits.max_braking)

    def acceleration(
        self, now: float, step: float, position: float, speed: float, leader: Leader | None = None
    ) -> float:
        """The command for the next `step` seconds.

        With a valid profile, it brakes for `leader` only as a last resort.
        """
        tick = self._queue.tick(now, step, position, speed)
        self.last_resort.advance(tick.elapsed)
        if not tick.proven and self.can_hold(position, speed):  # nobody knows when its slot is
            self._queue.give_up(self.area.hold, coming_too=True)
        if self.missed_its_slot(now, position, speed):
            self._queue.give_up(self.area.hold)
        profile, mode = self.in_force(now), self.mode(now)
        self._count(mode, self.on_sight(now))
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
        wanted = min(max(wanted, -ASSUMED.hard_braking), self.limits.max_acceleration)
        return self.last_resort.limit(wanted, step, speed, leader, mode is Mode.TRACKING)

    def _count(self, mode: Mode, on_sight: bool) -> None:
        expired = mode is Mode.FALLBACK and not on_sight
        self.expiries += expired and not self._expired
        self.spells_on_sight += on_sight and not self._on_sight
        self._expired, self._on_sight = expired, on_sight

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
        firmly = safe_acceleration(room + KEEP_CLEAR / 2, speed, ASSUMED.hard_braking, reaction)
        if committed:
            return firmly
        braking = self.limits.max_braking
        room = stopping_point(gap, ahead, braking)
        gently = safe_acceleration(room, speed, UNHURRIED * braking, reaction + HEADWAY)
        return min(max(gently, -braking), firmly)
