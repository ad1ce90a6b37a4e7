"""The vehicle's side of the contract: track a profile, and fall back when it expires."""

import math
from dataclasses import replace
from numbers import Real

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.compiled import load_kernels
from cav_coordinator.errors import InputError
from cav_coordinator.profiles.kinematics import carried_on, safe_acceleration, stopping_point
from cav_coordinator.profiles.plan import Profile
from cav_coordinator.profiles.ramp import Ramp
from cav_coordinator.road.junction import ConflictArea
from cav_coordinator.road.route import Route
from cav_coordinator.road.speed_ceiling import speed_ceiling
from cav_coordinator.traffic.observations import Limits, Mode
from cav_coordinator.vehicle.cross_traffic import CrossTraffic
from cav_coordinator.vehicle.last_resort import LastResort, Leader, Motion
from cav_coordinator.vehicle.predictor import Outlook, Predictor
from cav_coordinator.vehicle.profile_queue import ProfileQueue

__all__ = ["KEEP_CLEAR", "Leader", "ProfileFollower", "checked_lag"]

SETTLING = 1.0  # s, plus half the response time: the time constant of its critically damped loop
SPEED_TOLERANCE = 0.1  # m/s
AT_REST = 0.01  # m/s of a profile
HOLDING = 0.5  # m/s² with which it comes to rest
PAST_THE_LIMIT = 0.1  # m/s² by which an emergency passes the braking limit, at the least
OFF_TRACK = 0.5  # m or m/s ahead of its profile, from which a CAV may brake past its limit
KEEP_CLEAR = 1.0  # m left to the vehicle ahead when driving alone
UNHURRIED = 0.8  # share of the braking limit used when driving alone
OVERSHOOT = 0.4  # m past a stop position that is not worth an emergency stop
CLOSE_BEHIND = 2.0  # s behind a leader, within which a CAV with no profile does not gain on it
MISSED = 0.5  # s behind an expired commitment, from which its slot is gone
HEADWAY = 0.3  # s kept beyond its response when driving alone


def checked_lag(actuator_lag: float) -> float:
    """Raises `InputError` unless it is the dead time plus lag of a supported CAV."""
    longest = ASSUMED.longest_response
    if not (isinstance(actuator_lag, (float, Real)) and 0 <= actuator_lag <= longest + 1e-9):
        raise InputError(f"actuator_lag must be from 0 to {longest:g} s, not {actuator_lag!r}")
    return float(actuator_lag)


class ProfileFollower:
    """Turns profiles into accelerations. `limits` has none left open: see `Limits.within`.

    `actuator_lag` is the vehicle's dead time plus its lag. Commands lead the profile by that much.
    It defaults to a stated `limits.response_time`, and else to zero. The value that `Limits.within`
    fills in counts as not stated. A bad one raises `InputError`.
    """

    def __init__(
        self, route: Route, area: ConflictArea, limits: Limits, actuator_lag: float | None = None
    ) -> None:
        for name in ("max_speed", "max_acceleration", "max_braking", "max_lateral_acceleration"):
            if not (value := getattr(limits, name)) > 0:
                raise InputError(f"limits.{name} must be above 0, not {value}; use Limits.within")
        limits = limits.cautious()
        limits = replace(limits, max_jerk=limits.max_jerk or math.inf)
        if actuator_lag is None:
            stated = limits.response_time != ASSUMED.response_time
            actuator_lag = limits.response_time if stated else 0.0
        actuator_lag = checked_lag(actuator_lag)
        load_kernels()
        self.route, self.area, self.limits, self.actuator_lag = route, area, limits, actuator_lag
        self.expiries = self.spells_on_sight = 0
        self.last_resort = LastResort(actuator_lag, limits)
        self._queue = ProfileQueue()
        self._predictor = Predictor(actuator_lag)
        self._cross_traffic = CrossTraffic(area)
        self._rate = 1 / (SETTLING + actuator_lag / 2)
        self._command: float | None = None
        self._expired = self._on_sight = False
        self._unguided = True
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
        ramp = Ramp(speed, self._command or 0.0, -self.limits.max_braking, self.limits.max_jerk)
        return start + ramp.stop_distance <= self.area.hold + OVERSHOOT < math.inf

    def missed_its_slot(self, now: float, position: float, speed: float) -> bool:
        """Whether it has been held up on an expired commitment, and can still stay out."""
        profile = self.in_force(now)
        if not (profile and profile.commitment and self.mode(now) is Mode.FALLBACK):
            return False
        due = profile.trajectory.state(now - profile.start - MISSED)[0]
        return due > position + OFF_TRACK and self.can_hold(position, speed)

    def motion(self, step: float, speed: float) -> Motion:
        return self.last_resort.motion(step, speed)._replace(unguided=self._unguided)

    def sight(self, now: float, step: float, speed: float) -> float:
        """Room behind a leader, in metres, from which sensors need not report it."""
        sight = self.last_resort.sight(speed, step)
        if self.mode(now) is Mode.TRACKING:
            return sight
        time = step + 2 * self.actuator_lag + HEADWAY + 2 * self._building_up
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
        if self._command is not None:
            self._predictor.record(self._command, tick.elapsed)
        if not tick.proven and self.can_hold(position, speed):  # nobody knows when its slot is
            self._queue.give_up(self.area.hold, coming_too=True)
        if self.missed_its_slot(now, position, speed):
            self._queue.give_up(self.area.hold)
        profile, mode = self.in_force(now), self.mode(now)
        self._count(mode, self.on_sight(now))
        self._unguided = self.profile is None or (mode is Mode.FALLBACK and not self.commitment)
        leader = self._cross_traffic.sift(leader, tick.elapsed, position, self._is_let_through(now))
        outlook = self._predictor.outlook(position, speed)

        ceiling = self._under_ceiling(outlook, step)
        if profile is None:
            self._command = self._command or 0.0
            slow = self.profile is None and speed < math.sqrt(self._ceiling.at(position)) / 2
            near = KEEP_CLEAR + CLOSE_BEHIND * speed
            close = leader is not None and leader.speed <= speed and leader.gap < near
            wanted = min(float(slow and not close), ceiling)
        else:
            wanted = self._track(now, step, position, speed, outlook, ceiling)
        if leader is not None and mode is not Mode.TRACKING:
            reaction = step + self.actuator_lag
            wanted = min(wanted, self._keep_distance(leader, speed, reaction, profile))
        wanted = self._within_jerk(min(wanted, self.limits.max_acceleration), step, speed)
        room = self.stop_position(now, position) - outlook.position
        if room < math.inf:
            stopping = self._stop_within(room, outlook, wanted, step, mode is Mode.NO_PROFILE)
            wanted = min(wanted, self._within_jerk(stopping, step, speed))
        wanted = max(wanted, -ASSUMED.hard_braking)
        self._command = self.last_resort.limit(wanted, step, speed, leader, mode is Mode.TRACKING)
        return self._command

    @property
    def _building_up(self) -> float:
        """The time that braking at the limit loses to the jerk limit."""
        return self.limits.max_braking / (2 * self.limits.max_jerk)

    def _is_let_through(self, now: float) -> bool:
        profile = self.in_force(now)
        return bool(profile and profile.commitment) and self.mode(now) is Mode.TRACKING

    def _within_jerk(self, wanted: float, step: float, speed: float) -> float:
        if self._command is None or self.limits.is_emergency(-wanted):
            return wanted
        last = max(self._command, -self.limits.max_braking if speed > 0 else 0.0)
        change = self.limits.max_jerk * step
        return min(max(wanted, last - change), last + change)

    def _count(self, mode: Mode, on_sight: bool) -> None:
        expired = mode is Mode.FALLBACK and not on_sight
        self.expiries += expired and not self._expired
        self.spells_on_sight += on_sight and not self._on_sight
        self._expired, self._on_sight = expired, on_sight

    def _track(
        self,
        now: float,
        step: float,
        position: float,
        speed: float,
        outlook: Outlook,
        ceiling: float,
    ) -> float:
        """Steer the outlook along the profile that will be in force when a command acts."""
        profile = self._queue.due(now, self.actuator_lag)
        trajectory, time = profile.trajectory, now - profile.start + self.actuator_lag
        target, target_speed, _ = trajectory.state(time)
        behind, slower = target - outlook.position - outlook.lead, target_speed - outlook.speed
        hardest = trajectory.hardest_braking(now - profile.start, time + step / 2)
        if self.limits.is_emergency(hardest) and (slower < SPEED_TOLERANCE or not target_speed):
            return -hardest if speed > 0 else 0.0
        planned = trajectory.mean_acceleration(time + step / 2)
        if target_speed < AT_REST and planned <= 0 and behind < OFF_TRACK:
            return -min(HOLDING + 4 * outlook.speed, self.limits.max_braking) if speed > 0 else 0.0
        planned = max(planned, -self.limits.max_braking)
        wanted = planned + self._rate * (self._rate * behind + 2 * slower)
        # Catching up is no reason to speed.
        there = trajectory.speed_there(outlook.position + outlook.lead)
        allowed = max(ceiling, planned + 2 * self._rate * (there - outlook.speed))
        wanted = min(wanted, max(allowed, planned) if slower >= 0 else allowed)
        # What it will lose by its response is allowed for. What it has lost already is not.
        due, due_speed, _ = trajectory.state(now - profile.start)
        ahead = min(position - due, speed - due_speed, -behind, -slower)
        if ahead > OFF_TRACK and planned < 0:
            return wanted
        return max(wanted, -self.limits.max_braking)

    def _under_ceiling(self, outlook: Outlook, step: float) -> float:
        reaction = step + 2 * self._building_up
        allowed = math.sqrt(self._ceiling.at(outlook.position + outlook.speed * reaction))
        return max((allowed - outlook.speed) / reaction, -self.limits.max_braking)

    def _stop_within(
        self, room: float, outlook: Outlook, wanted: float, step: float, unhurried: bool
    ) -> float:
        """Stop within `room` and its limits; pass those only if `OVERSHOOT` is used up too."""
        speed, limit, jerk = outlook.speed, self.limits.max_braking, self.limits.max_jerk
        braking = limit * UNHURRIED**unhurried
        soonest = Ramp(speed, self._command or 0.0, -limit, jerk).stop_distance
        if soonest > max(room, 0.0) + OVERSHOOT:
            needed = speed * speed / (2 * max(room + OVERSHOOT - speed * step, 1e-3))
            return -max(needed, limit + PAST_THE_LIMIT)
        gently = max(safe_acceleration(room, speed, braking, step), -limit)
        distance, then = carried_on(0.0, speed, wanted, step)
        too_far = distance + Ramp(then, wanted, -braking, jerk).stop_distance > room
        return min(gently, -braking) if too_far and jerk < math.inf else gently

    def _keep_distance(
        self, leader: Leader, speed: float, reaction: float, profile: Profile | None
    ) -> float:
        """Stay able to stop behind a leader that brakes hard.

        A committed CAV does no more than that, because others rely on its timing.
        """
        # The brakes never catch up with a command that keeps growing, so the lag counts again.
        gap = leader.gap - KEEP_CLEAR - speed * self.actuator_lag
        ahead = max(leader.speed, 0.0)
        room = stopping_point(gap, ahead, ASSUMED.hard_braking)
        firmly = safe_acceleration(room + KEEP_CLEAR / 2, speed, ASSUMED.hard_braking, reaction)
        braking, early = self.limits.max_braking, reaction + self._building_up
        if firmly < -braking:
            return firmly
        # With less time than `early`, the jerk limit makes a slow queue swing more from car to car.
        gently = safe_acceleration(room + KEEP_CLEAR / 2, speed, ASSUMED.hard_braking, early)
        if profile is None or not profile.commitment:
            # One that arrives has yet to start braking. In a queue this would make it swing.
            ramp = 2 * self._building_up * max(speed - ahead, 0.0) * (profile is None)
            room = stopping_point(gap - ramp, ahead, braking)
            unhurried = safe_acceleration(room, speed, UNHURRIED * braking, reaction + HEADWAY)
            gently = min(gently, unhurried)
        return min(max(gently, -braking), firmly)
