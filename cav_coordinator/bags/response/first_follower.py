"""How the follower of release 0.1.0 tracks a profile. Stored bags and older cars rest on this."""

import math

import numpy as np

from cav_coordinator.profiles.kinematics import safe_acceleration
from cav_coordinator.profiles.plan import Profile
from cav_coordinator.road.junction import ConflictArea
from cav_coordinator.road.route import Route
from cav_coordinator.road.speed_ceiling import speed_ceiling
from cav_coordinator.traffic.observations import Limits

POSITION_GAIN, SPEED_GAIN = 1.0, 2.0  # 1/s², 1/s
OFF_TRACK, OVERSHOOT = 0.5, 0.4  # m
UNHURRIED, HARDEST = 0.8, 6.0  # share of the braking limit; m/s²


class FirstFollower:
    """Called like `ProfileFollower`. It has no fallback, as only tracking is measured."""

    def __init__(self, route: Route, area: ConflictArea, limits: Limits, lead: float) -> None:
        self._area, self._limits, self._lead = area, limits, lead
        self._profiles: list[Profile] = []
        self._ceiling = speed_ceiling(
            route,
            limits.max_speed,
            limits.max_lateral_acceleration,
            limits.max_acceleration,
            UNHURRIED * limits.max_braking,
        )

    def receive(self, profile: Profile, _now: float) -> None:
        self._profiles.append(profile)

    def acceleration(self, now: float, step: float, position: float, speed: float) -> float:
        profile = next((p for p in reversed(self._profiles) if p.start <= now + 1e-6), None)
        reaction, limit = step + self._lead, self._limits.max_braking
        allowed = math.sqrt(self._ceiling.at(position + speed * reaction))
        ceiling = max((allowed - speed) / reaction, -limit)
        if profile is None:
            slow = not self._profiles and speed < math.sqrt(self._ceiling.at(position)) / 2
            wanted, braking = min(1.0 * slow, ceiling), UNHURRIED * limit
            stop = self._area.hold if position < self._area.clear else math.inf
        else:
            wanted = self._track(profile, now - profile.start, step, position, speed, ceiling)
            stop, braking = profile.stop_position, limit
        gently = safe_acceleration(stop - position, speed, braking, reaction)
        needed = speed**2 / (2 * max(stop - position + OVERSHOOT - speed * self._lead, 1e-3))
        wanted = min(wanted, max(gently, -max(limit, needed)))
        return min(max(wanted, -HARDEST), self._limits.max_acceleration)

    def _track(
        self,
        profile: Profile,
        time: float,
        step: float,
        position: float,
        speed: float,
        ceiling: float,
    ) -> float:
        trajectory, ahead, limit = profile.trajectory, time + self._lead, self._limits.max_braking
        target, target_speed, _ = trajectory.state(time)
        planned = (trajectory.state(ahead + step)[1] - trajectory.state(ahead)[1]) / step
        if target_speed == 0 and planned == 0 and target - position < OFF_TRACK:
            return -limit if speed > 0 else 0.0
        wanted = planned + POSITION_GAIN * (target - position) + SPEED_GAIN * (target_speed - speed)
        on_time = planned + SPEED_GAIN * (trajectory.speed_at(np.array([position]))[0] - speed)
        allowed = max(ceiling, float(on_time))
        wanted = min(wanted, max(allowed, planned) if speed <= target_speed else allowed)
        if min(position - target, speed - target_speed) > OFF_TRACK and planned < 0:
            return wanted
        return max(wanted, min(planned, -limit))
