"""Envelopes of a human: the expected one, Eqs. (18)-(21) and Appendix A, and the possible one."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.compiled import kernel
from cav_coordinator.parameters import Parameters
from cav_coordinator.road.route import CELL, Route
from cav_coordinator.road.speed_ceiling import reachable, stoppable
from cav_coordinator.traffic.matching import Match
from cav_coordinator.traffic.observations import Kind
from cav_coordinator.traffic.tracks import STANDING, Sighting

NEVER = 60.0  # s; stands for any time too far off to plan for
UNSEEN = 0.8  # s without a sighting, after which a human may be anywhere it could have got to

# The slow side of the expected envelope
EASY_CORNERING = 1.8  # m/s²
EASY_BRAKING = 1.5  # m/s², ahead of a bend
EASY_ACCELERATION = 1.0  # m/s²
LOWEST_SHARE = 0.8  # of the limit, down to which a human slows for no reason
EASING_TIME = 1.5  # s for which it goes on slowing before it recovers
STOPS_WITHIN = 5.0  # s; braking that would take longer to stop it is taken for easing off

CYCLING = 7.0  # m/s up to which any cyclist is expected to speed up
BEND_BRAKING = 1.7  # m/s² beyond its present braking that a human would take for its own turn
DRIFT_TIME = 1.0  # s for which a sideways motion is assumed to go on


@dataclass(frozen=True, eq=False)
class Envelope:
    """A human on one route. The tables hold its times at the edges, from the plan's start."""

    route: Route
    position: float  # when last seen
    least: float  # where it is at the plan's start if it has braked hard since
    offset: float
    lateral_range: tuple[float, float]  # the physical limits of the offset
    min_reach: float  # the position that it reaches however hard it brakes
    stop: float  # where it looks like stopping; infinite if it does not
    likely: bool  # False: it is too fast for this route's bend, though not out of reach of it
    soonest: Floats  # possible
    earliest: Floats  # expected
    latest: Floats  # expected
    probability: float = 1.0  # that it takes this route; for the planner alone

    def offset_bounds(self, position: Floats, yaw_limit: float) -> tuple[Floats, Floats]:
        """The path uncertainty set of Appendix A."""
        spread = math.tan(yaw_limit) * np.maximum(position - self.position, 0.0)
        low, high = self.lateral_range
        return np.maximum(self.offset - spread, low), np.minimum(self.offset + spread, high)


@dataclass(frozen=True, eq=False)
class Human:
    """A vehicle that the coordinator does not steer, with an envelope for each route open to it."""

    sighting: Sighting
    envelopes: tuple[Envelope, ...]
    age: float  # s from the sighting to the plan's start
    unseen: bool
    holds: bool = False  # a CAV that no profile allows into the conflict area
    committed: bool = False  # a CAV that one does
    stopped: float = math.inf  # at an all-way stop, when it stopped at its line, from the start
    waiting: bool = False  # it has stood for a while with nothing in its way
    uncrossed: float = 0.0  # s since a vehicle came across its way; infinite once it is overdue
    lets_pass: str = ""  # the CAV that it waits for in a lock, and that alone may pass it
    follows: str = ""  # that CAV once it has set off, for as long as the human stays slower
    invited: bool = False  # it has waited too long, so CAVs leave it a gap
    queued_at: str = ""  # the vehicle just in front of it
    behind: tuple[str, ...] = ()  # the uncommitted CAVs that it cannot pass

    @property
    def id(self) -> str:
        return self.sighting.id


class _Start(NamedTuple):
    """A human when it was last seen, `age` before the plan's start."""

    position: float
    speed: float
    age: float
    least_speed: float  # that it is taken to keep


def predict(
    sighting: Sighting, matches: list[Match], now: float, start: float, parameters: Parameters
) -> Human:
    age, unseen = start - sighting.stamp, now - sighting.stamp > UNSEEN
    fast = sighting.speed**2

    def too_fast(place: Match, lateral: float, braking: float) -> bool:
        return bool(fast > _bends(place.route, lateral, braking)[place.route.cell(place.position)])

    possible = [
        m for m in matches if not too_fast(m, ASSUMED.hard_cornering, ASSUMED.hard_braking)
    ] or matches
    braking = round(BEND_BRAKING + min(max(-sighting.acceleration, 0.0), 3.0), 1)
    lateral = parameters.human_lateral_acceleration + 0.5
    likely = [m for m in possible if not too_fast(m, lateral, braking)] or possible
    envelopes = (_envelope(sighting, m, m in likely, age, unseen, parameters) for m in possible)
    return Human(sighting, tuple(envelopes), age, unseen)


def _envelope(
    sighting: Sighting, place: Match, likely: bool, age: float, unseen: bool, parameters: Parameters
) -> Envelope:
    route, cell = place.route, place.route.cell(place.position)
    speed, acceleration = sighting.speed, sighting.acceleration
    fast, slow = speed + sighting.speed_error, max(speed - sighting.speed_error, 0.0)
    start = _Start(*map(float, (place.position, speed, age, parameters.human_min_speed)))
    distance, limit = np.maximum(route.edges[cell:] - place.position, 0.0), _limit(route)[cell:]
    distance[0], error = 0.0, parameters.human_distance_error

    usual = limit  # the squared speed that it is expected to drive up to
    if sighting.kind is Kind.CYCLIST:
        usual = np.minimum(limit, max(ASSUMED.spurt * fast, CYCLING) ** 2)

    def fastest(
        top: Floats, push: float, speeding: float, lateral: float, braking: float
    ) -> Floats:
        bends = _bends(route, lateral, braking)[cell:]
        squared = _fastest(distance, top, bends, fast, acceleration, push, speeding)
        return _timetable(route.edges, distance, squared, start, 1 - error)

    cornering = ASSUMED.hard_cornering, ASSUMED.hard_braking
    soonest = fastest(limit, ASSUMED.full_throttle, ASSUMED.speeding, *cornering)
    earliest = fastest(
        usual, parameters.human_acceleration, 1.0, parameters.human_lateral_acceleration, 3.5
    )
    bends = _bends(route, EASY_CORNERING, EASY_BRAKING)[cell:]
    squared = _slowest(distance, usual, bends, slow, -acceleration, parameters.human_deceleration)
    latest = _timetable(route.edges, distance, squared, start, 1 + error)

    min_reach = place.position - sighting.position_error + slow * slow / (2 * ASSUMED.hard_braking)
    if min_reach >= route.length + sighting.length or (
        unseen and min_reach + speed >= route.length
    ):
        min_reach = math.inf
    stop = max(min_reach, -math.inf if unseen else _stop_ahead(place, speed, acceleration))

    room = max(place.half_lane - sighting.width / 2, 0.0)
    drift = place.offset + speed * math.sin(place.heading) * DRIFT_TIME * (abs(place.offset) > room)
    lateral_range = min(-room, place.offset, max(drift, -3)), max(room, place.offset, min(drift, 3))
    tables = np.minimum(soonest, earliest), earliest, np.maximum(latest, earliest)
    aside = place.offset, lateral_range
    moving = min(age, slow / ASSUMED.hard_braking)
    least = place.position + (slow - ASSUMED.hard_braking * moving / 2) * moving
    return Envelope(route, place.position, least, *aside, min_reach, stop, likely, *tables)


@kernel
def _fastest(
    distance: Floats,
    limit: Floats,
    bends: Floats,
    speed: float,
    acceleration: float,
    push: float,
    speeding: float,
) -> Floats:
    """Squared speeds by Eq. (18). Its relaxation factor lets one who is over the limit stay so."""
    over_limit = max(speeding**2, (speed + max(acceleration, 0.0)) ** 2 / limit[0])
    over_bend, top = max(1.0, speed * speed / bends[0]), np.empty(len(distance))
    for k in range(len(top)):
        top[k] = min(limit[k] * over_limit, bends[k] * over_bend) if k else speed * speed
    return reachable(distance, top, max(push, acceleration, 0.01))


@kernel
def _slowest(
    distance: Floats, limit: Floats, bends: Floats, speed: float, braking: float, easing: float
) -> Floats:
    """Squared speeds at the lower end of Γ: one who eases off, slows for bends and recovers."""
    now, squared = speed * speed, np.empty(len(distance))
    lowest = max(speed - (easing + braking) * EASING_TIME, speed / 2) ** 2
    for k in range(len(squared)):
        cruise = max(LOWEST_SHARE**2 * limit[k], now - 2 * easing * distance[k])
        squared[k] = min(cruise, max(bends[k], now - 4 * EASY_BRAKING * distance[k]))
        dip = now - 2 * (easing + braking) * distance[k]
        if easing + braking > 0 and dip >= lowest:
            squared[k] = min(squared[k], dip)
    squared[0] = now
    return reachable(distance, squared, EASY_ACCELERATION)


@kernel
def _timetable(
    edges: Floats, distance: Floats, squared: Floats, start: _Start, stretch: float
) -> Floats:
    """The times at all edges, from the squared speeds at those ahead. `stretch` is 1 ± Ω."""
    times, cell = np.empty(len(edges)), len(edges) - len(distance)
    for k in range(cell + 1):
        times[k] = min(edges[k] - start.position, 0.0) / max(start.speed, STANDING) - start.age
    times[0], time = -math.inf, 0.0
    before = math.sqrt(max(squared[0], start.least_speed**2))
    for k in range(1, len(distance)):
        speed = math.sqrt(max(squared[k], start.least_speed**2))
        time += 2 * stretch * (distance[k] - distance[k - 1]) / (speed + before)
        times[cell + k], before = min(time - start.age, NEVER), speed
    return times


def _stop_ahead(place: Match, speed: float, acceleration: float) -> float:
    """Where its present braking would stop a human, unless a bend on the way explains it."""
    if speed < STANDING and acceleration < EASY_ACCELERATION / 2:
        return place.position
    if -acceleration < max(EASY_BRAKING / 2, speed / STOPS_WITHIN):
        return math.inf
    cell = place.route.cell(place.position)
    bends = _bends(place.route, EASY_CORNERING, ASSUMED.hard_braking)[cell:]
    apex = int(bends.argmin())
    there = speed * speed + 2 * acceleration * apex * CELL
    if bends[apex] < speed * speed and there > 0:
        return math.inf
    return place.position + speed * speed / (2 * -acceleration)


@lru_cache(maxsize=512)
def _limit(route: Route) -> Floats:
    return np.interp(route.edges, route.position, route.speed_limit) ** 2


@lru_cache(maxsize=4096)
def _bends(route: Route, lateral: float, braking: float) -> Floats:
    """The squared speed at each edge from which every bend ahead can still be taken."""
    curvature = np.interp(route.edges, route.position, np.abs(route.curvature))
    return stoppable(route.edges, lateral / np.maximum(curvature, 1e-4), braking)
