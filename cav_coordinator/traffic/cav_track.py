"""What the coordinator remembers of one CAV: its reports, and the profiles it may be following."""

import math
from dataclasses import dataclass
from functools import reduce

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.compiled import kernel
from cav_coordinator.parameters import Parameters
from cav_coordinator.profiles.kinematics import carried_on, stopping_point
from cav_coordinator.profiles.plan import Profile
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.road.junction import Junction
from cav_coordinator.road.route import Route
from cav_coordinator.road.speed_ceiling import speed_ceiling
from cav_coordinator.road.zones import cav_body
from cav_coordinator.traffic.cav import Cav, Outstanding
from cav_coordinator.traffic.matching import Match
from cav_coordinator.traffic.obedience import Obedience
from cav_coordinator.traffic.observations import CavState, Limits, Mode
from cav_coordinator.traffic.tracks import STANDING

ON_TRACK = 0.2  # m and m/s from its profile, within which the next one joins it without a seam
TAKEN_UP = 0.3  # m/s² from its profile, likewise. A report of exactly zero says nothing.
LATE = 0.05  # s after its start, from which an unacknowledged profile is taken for lost
DEAF = 4.0  # s without a new profile accepted, from which a CAV is not given the way
FORESEEABLE = 1.2  # s from a report to the start
MAX_ISSUED = 64
_ORDINARY = Parameters()


@dataclass(frozen=True, eq=False)
class Issued:
    """A profile that has been published."""

    profile: Profile
    times: Floats  # at the route's edges, on the coordinator's clock


class CavTrack:
    """One CAV across cycles. Until it reports otherwise, it may be following any of `issued`."""

    def __init__(self, state: CavState) -> None:
        self.state = state
        self.routes: list[Route] = []  # those that it may be on
        self.issued: list[Issued] = []
        self.leaving = False  # its last report was from the end of its route
        self.released = -math.inf
        self.stuck = self.awaited = False
        self.waits_for = ""
        self.stepped_back_until = -math.inf  # it has given up its rank, to break a lock
        self._moved = state.stamp
        self._promise: Floats | None = None
        self._due: float | None = None
        self._route: Route | None = None
        self._unanswered_since: float | None = None
        self._void_plans = -1
        self._obedience = Obedience(state.stamp)

    def hear(self, state: CavState) -> None:
        """Take the newest state of a cycle, and drop the profiles that it rules out."""
        if state.plan_id != self.state.plan_id or state.stamp > self.state.stamp + DEAF:
            self._unanswered_since = None
        self.state = state
        started = [
            each.profile.plan_id
            for each in self.issued
            if each.profile.plan_id <= state.plan_id and each.profile.start <= state.stamp
        ]
        oldest = max(started, default=0)
        self.issued = [
            each
            for each in self.issued
            if oldest <= each.profile.plan_id <= state.plan_id
            or (each.profile.plan_id > state.plan_id and each.profile.expires >= state.stamp)
        ]
        tracking = state.mode is Mode.TRACKING and 0 < oldest == state.plan_id
        limits = state.limits.within(_ORDINARY)
        self._obedience.judge(state, self.issued[0].profile if tracking else None, limits)

    def issue(self, profile: Profile, times: Floats) -> None:
        absolute = times + profile.start
        self.issued.append(Issued(profile, absolute))
        if len(self.issued) > MAX_ISSUED:
            del self.issued[1]
        if not profile.commitment:
            self._promise = None
        else:
            self._promise = (
                absolute if self._promise is None else np.minimum(self._promise, absolute)
            )

    @property
    def trusted(self) -> bool:
        """If not, the others meet it as a human."""
        return self.obedient and self.state.stamp >= self.stepped_back_until

    @property
    def obedient(self) -> bool:
        state = self.state
        return state.mode is not Mode.MANUAL and state.stamp >= self._obedience.distrusted_until

    @property
    def may_be_committed(self) -> bool:
        return bool(self.state.commitment) or any(e.profile.commitment for e in self.issued)

    @property
    def surely_committed(self) -> bool:
        return bool(self.state.commitment) and all(e.profile.commitment for e in self.issued)

    def could_have_left(self, place: Match) -> float:
        """When its fallback takes it past the end of its route, at the earliest."""
        state = self.state
        speed = min(state.reference_speed or math.inf, state.limits.max_speed or math.inf)
        unplanned = state.stamp + (place.route.length - place.position) / speed
        return max([unplanned, *(float(each.times[-1]) for each in self.issued)])

    @property
    def follows_stranger(self) -> bool:
        """Whether its profile came from an earlier life of the coordinator."""
        known = any(each.profile.plan_id == self.state.plan_id for each in self.issued)
        return self.state.plan_id > 0 and not known

    def cav(self, place: Match, start: float, junction: Junction, parameters: Parameters) -> Cav:
        """This CAV as it will be at `start`."""
        state, route = self.state, place.route
        if route is not self._route:
            if self._route is not None:  # a commitment holds for the route that it was given on
                self._void_plans = max([state.plan_id, *(e.profile.plan_id for e in self.issued)])
            self._route, self.issued, self._promise, self._due = route, [], None, None
        if self._unanswered_since is None:
            self._unanswered_since = start
        limits = state.limits.within(parameters)
        expected = [e for e in self.issued if not self._taken_for_lost(e.profile)]
        position, speed, acceleration = self._state_at(start, place.position, expected, limits)
        age, reported = start - state.stamp, (place.position, max(state.speed, 0.0))
        likely = carried_on(*reported, min(state.acceleration, 0.0), age + parameters.period)
        least_stop = stopping_point(*reported, ASSUMED.hard_braking)
        self._moved = state.stamp if state.speed > STANDING else min(self._moved, state.stamp)
        behind = route.edges[: route.cell(position) + 1]
        planned = expected[-1].times if expected else behind[:0]
        passed = _passed(behind, position, speed, planned, start)

        delay = limits.response_time - parameters.lead_time
        commitment = expected[-1].profile.commitment if expected else self._commitment
        # The others pass one that has stalled, so it must commit anew, as the last in rank.
        stalled = not self.trusted and state.speed < STANDING
        takes_none = state.mode is Mode.MANUAL and not state.plan_id
        deaf = takes_none or state.stamp - self._unanswered_since > DEAF
        area = junction.conflict_area(route, state.length, state.width)
        top_speed = min(limits.max_speed, route.highest_limit)
        if self._due is None:
            self._due = start + (min(area.hold, route.length) - position) / top_speed
        return Cav(
            id=state.id,
            body=cav_body(route, state.length, state.width, place.offset),
            entry=junction.entry(route),
            area=area,
            limits=limits,
            ceiling=speed_ceiling(
                route,
                limits.max_speed,
                limits.max_lateral_acceleration,
                limits.max_acceleration,
                limits.max_braking,
            ),
            reference_speed=min(state.reference_speed or math.inf, top_speed),
            position=position,
            speed=speed,
            acceleration=acceleration,
            passed=passed,
            least_stop=least_stop,
            likely_stop=max(stopping_point(*likely, ASSUMED.hard_braking), least_stop),
            age=age,
            previous=self.issued[-1].profile.trajectory if self.issued else None,
            planned=self.issued[-1].times - start if self.issued else None,
            commitment=0 if stalled else commitment,
            outstanding=self._outstanding(start, area.hold),
            trusted=self.trusted,
            waited=start - self._due,
            released=self.released - start,
            stuck=self.stuck or deaf or stalled,
            deaf=deaf,
            guessed=state.mode is not Mode.TRACKING or start - state.stamp > FORESEEABLE,
            stood=state.stamp - self._moved,
            at_rest_for=_at_rest_for(speed, start, expected, delay),
            waits_for=self.waits_for,
            awaited=self.awaited,
        )

    @property
    def _commitment(self) -> int:
        return self.state.commitment if self.state.plan_id > self._void_plans else 0

    def _taken_for_lost(self, profile: Profile) -> bool:
        return profile.plan_id > self.state.plan_id and self.state.stamp > profile.start + LATE

    def _state_at(
        self, start: float, position: float, expected: list[Issued], limits: Limits
    ) -> tuple[float, float, float]:
        """Carry the last report forward along the profiles that should be in force meanwhile."""
        state = self.state
        time, speed, acceleration = state.stamp, max(state.speed, 0.0), state.acceleration
        profiles = [each.profile for each in expected if self.trusted]
        begun = [profile for profile in profiles if profile.start <= time]
        coming = [profile for profile in profiles if time < profile.start < start]
        current = begun[-1] if begun and state.mode is Mode.TRACKING else None
        ends = [profile.start for profile in coming] + [start]
        for profile, end in zip([current, *coming], ends, strict=True):
            span = max(end - time, 0.0)
            if profile is None:
                position, speed = carried_on(position, speed, acceleration, span)
            else:
                was, was_speed, _ = profile.trajectory.state(time - profile.start)
                due, due_speed, _ = profile.trajectory.state(end - profile.start)
                gained, acceleration = _lagging(
                    profile.trajectory,
                    time - profile.start,
                    span,
                    acceleration,
                    limits.response_time * (state.acceleration != 0 and speed > 0),
                )
                off, faster = position - was, speed - was_speed
                if max(abs(off), abs(faster + gained)) < ON_TRACK:
                    position, speed = due, due_speed
                else:
                    position = max(due + off + (faster + gained / 2) * span, position)
                    speed = max(due_speed + faster + gained, 0.0)
                if end > profile.expires and not profile.commitment:
                    room = max(profile.stop_position - position, 0.0)
                    braking = limits.max_braking
                    speed = min(speed, max(math.sqrt(2 * braking * room), speed - braking * span))
            time = end
        return position, speed, acceleration

    def _outstanding(self, start: float, hold: float) -> Outstanding:
        state, profiles = self.state, [each.profile for each in self.issued]
        committing = [each for each in self.issued if each.profile.commitment]
        stops = [profile.stop_position for profile in profiles]
        if not profiles or profiles[0].plan_id > state.plan_id:  # it drives alone, or a stranger's
            stops.append(math.inf if self._commitment else hold)
        return Outstanding(
            commitment=committing[-1].profile.commitment if committing else self._commitment,
            stop_position=min(stops),
            times=reduce(np.maximum, [e.times for e in committing]) - start if committing else None,
            promise=None if self._promise is None else self._promise - start,
        )


@kernel
def _passed(edges: Floats, position: float, speed: float, planned: Floats, start: float) -> Floats:
    """When a CAV passed these edges: by its speed, or by its profile if it has `planned` times."""
    times = np.full(len(edges), -math.inf)
    for k in range(1, len(edges)):
        times[k] = (edges[k] - position) / max(speed, 0.5)
        if len(planned):
            times[k] = min(planned[k] - start, min(times[k], 0.0) / 2)
    return times


def _lagging(
    trajectory: Trajectory, time: float, span: float, acceleration: float, response: float
) -> tuple[float, float]:
    """The speed that a CAV gains on its profile over `span`, and its acceleration then.

    What it has yet to take up fades with its response. That never takes it further from the
    profile than keeping its present acceleration would.
    """
    lag, asked = (
        acceleration - trajectory.mean_acceleration(time),
        trajectory.mean_acceleration(time + span),
    )
    if abs(lag) <= TAKEN_UP or not response:
        return 0.0, asked
    left = math.exp(-span / response)
    unchanged = acceleration * span - (trajectory.state(time + span)[1] - trajectory.state(time)[1])
    gained = _between(lag * (1 - left) * response, 0.0, unchanged)
    return gained, _between(asked + lag * left, asked, acceleration)


def _between(value: float, one: float, other: float) -> float:
    return min(max(value, min(one, other)), max(one, other))


def _at_rest_for(speed: float, start: float, expected: list[Issued], delay: float) -> float:
    """A standing CAV moves off when it has been told to, or a `delay` after `start` at the best."""
    if speed > 0 or delay < LATE:
        return 0.0
    if expected:
        profile = expected[-1].profile
        trajectory, time = profile.trajectory, start - profile.start
        moving = (trajectory.speed[1:] > 0) & (trajectory.time[1:] > time)
        if moving.any():
            delay = min(delay, float(trajectory.time[moving.argmax()]) - time)
    return delay if delay > LATE else 0.0
