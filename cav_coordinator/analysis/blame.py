"""Whether a CAV is to blame for a contact: from the trace, the assumptions and the true faults.

It is, unless an `Excuse` holds. Nothing here hears what the planner saw or meant.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from cav_coordinator.analysis.surprises import (
    AFTERWARDS,
    Excuse,
    Pair,
    Surprise,
    surprises,
)
from cav_coordinator.analysis.what_if import SAMPLE, STANDING, instants, since_when
from cav_coordinator.arrays import Bools, Floats
from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.road.junction import HOLD_MARGIN
from cav_coordinator.road.overlap import boxes_overlap
from cav_coordinator.simulation.actuator import Actuator, Response
from cav_coordinator.simulation.records import Run
from cav_coordinator.simulation.scenario import Pairs, during

FROM_BEHIND = -0.8  # cosine of the bearing, from a CAV, of one that runs into its back
SAME_WAY = 0.7  # cosine of the largest angle at which one still follows the other
SETTLED = 5.0  # s of following, after which a cut-in is no longer the cause
SIGHT = 80.0  # m
CRAWLING = 1.0  # m/s
DRIVING_ON, DRIVING_ON_SPEED = 1.0, 5.0  # m/s², m/s; the least that a CAV with a free path can do
FREE_AHEAD = 2.0  # m before a CAV that must be free for it to drive on
PULLING_AWAY = 3.0  # s for which a CAV that has crept up to somebody is still beside them
FRONT = 0.5  # m of a CAV with which it runs into others
GLIMPSE = 0.3  # s in view that make a road user known
SENSING = 2 * SAMPLE  # s from something in its path to the command to brake hard
ORDINARY = Response(delay=ASSUMED.response_time)  # stands in for a response that is not known
BRAKED = 0.9  # share of `hard_braking` that counts as all of it


@dataclass(frozen=True)
class Circumstances:
    """What the trace does not show. Spans are in the run's time, and the mappings by id."""

    round_trip: float = 0.0  # s
    outages: Pairs = ()  # of the link or of perception
    silent: Mapping[str, Pairs] = field(default_factory=dict)
    unseen: Mapping[str, Pairs] = field(default_factory=dict)
    own_brakes: Mapping[str, Pairs] = field(default_factory=dict)
    response: Response = ORDINARY  # the true one, whatever a CAV states

    @classmethod
    def of(cls, run: Run) -> "Circumstances":
        scenario = run.scenario
        return cls(
            2 * scenario.link.delay,
            scenario.link.outages + scenario.perception.outages,
            {vehicle.id: vehicle.silent for vehicle in scenario.vehicles},
            run.world.unseen,
            {trip.id: trip.own_brakes for trip in run.world.trips},
            run.world.response or ORDINARY,
        )


def excuse(pair: Pair, circumstances: Circumstances) -> Excuse | None:
    """Of a CAV that touched somebody who is no CAV. None: it is to blame."""
    if _hit_from_behind(pair):
        return Excuse.HIT_FROM_BEHIND
    if stopped_by_own_brake(pair, circumstances):
        return Excuse.OWN_BRAKE
    speed, in_the_way = float(pair.own.speed_at(pair.time)), _in_the_way_since(pair)
    if speed < CRAWLING and _could_have_cleared(pair, in_the_way):
        return None
    if speed <= STANDING and _had_time_to_stop(pair, in_the_way):
        return Excuse.STOOD
    return _surprised(pair, circumstances)


def stopped_by_own_brake(pair: Pair, circumstances: Circumstances) -> bool:
    """Whether it was run into, and would not have been but for its own emergency brake."""
    own = pair.own
    for start, end in circumstances.own_brakes.get(own.id, ()):
        if start < pair.time < end + ASSUMED.notice and not _with_its_front(pair):
            time = instants(start, pair.time + SAMPLE)
            speed = max(float(own.speed_at(start)), 0.0)
            unbraked = own.along(own.changing_speed(start, time, DRIVING_ON, speed))
            if not pair.other.touches(unbraked, time).any():
                return True
    return False


def _hit_from_behind(pair: Pair) -> bool:
    """By a follower that it had not cut in on."""
    own, other = pair.own.at(pair.time), pair.other.at(pair.time)
    bearing = math.atan2(other.y - own.y, other.x - own.x)
    if math.cos(bearing - own.yaw) >= FROM_BEHIND or math.cos(other.yaw - own.yaw) < SAME_WAY:
        return False
    time = instants(pair.start, pair.time)
    gap = pair.other.gap_to(pair.own, time, SIGHT)
    ahead = since_when(time, np.isfinite(gap))
    if ahead == pair.start or pair.time - ahead >= SETTLED:
        return True
    closing = max(float(pair.other.speed_at(ahead) - pair.own.speed_at(ahead)), 0.0)
    reaction = float(pair.other.speed_at(ahead)) * ASSUMED.notice
    needed = reaction + closing**2 / (2 * ASSUMED.yield_braking)
    return bool(gap[time.searchsorted(ahead)] >= needed)


def _with_its_front(pair: Pair) -> bool:
    own = pair.own.at(pair.time)
    ahead = own.half_length - FRONT / 2
    x, y = own.x + ahead * np.cos(own.yaw), own.y + ahead * np.sin(own.yaw)
    front = own._replace(x=x, y=y, half_length=np.asarray(FRONT / 2))
    moving = pair.own.speed_at(pair.time) > STANDING
    return bool(moving and boxes_overlap(front, pair.other.at(pair.time)))


def _in_the_way_since(pair: Pair) -> float:
    """When the CAV came onto the ground on which the other then touched it."""
    time = instants(pair.start, pair.time)
    return since_when(time, pair.own.touches(pair.other.at(pair.time), time))


def _had_time_to_stop(pair: Pair, since: float) -> bool:
    """Whether the other had, once the CAV was in its way."""
    stopping = float(pair.other.speed_at(since)) / (2 * ASSUMED.yield_braking)
    return since == pair.start or pair.time - since >= ASSUMED.notice + stopping


def _could_have_cleared(pair: Pair, since: float) -> bool:
    """Whether driving on, from some time after `since`, would have touched nobody.

    One that was still before the conflict area is not asked to have entered it.
    """
    own, furthest = pair.own, math.inf
    if own.route is not None:
        hold = pair.junction.conflict_area(own.route, own.length, own.width).hold
        if (room := hold - float(own.position_at(pair.time))) >= -HOLD_MARGIN:
            furthest = float(own.driven_at(pair.time)) + max(room, 0.0)
    if pair.other.time[0] > own.time[0]:
        since = max(since, pair.other.time[0] + ASSUMED.notice)
    for start in np.arange(since, pair.time, 2 * SAMPLE).tolist():
        time = instants(start, pair.time + AFTERWARDS)
        speed = max(float(own.speed_at(start)), DRIVING_ON_SPEED)
        driven = np.minimum(own.changing_speed(start, time, DRIVING_ON, speed), furthest)
        if pair.other.touches(own.along(driven), time).any():
            continue
        path = own.along(driven + np.array([[0.0], [FREE_AHEAD]]))
        if not any(each.touches(path, time).any() for each in pair.bystanders):
            return True
    return False


def _surprised(pair: Pair, circumstances: Circumstances) -> Excuse | None:
    """The excuse of a CAV that learnt of something too late to stop, and did what it could."""
    own, other = pair.own, pair.other
    unseen = circumstances.unseen.get(other.id, ())
    found = [each for each in surprises(pair) if not _was_to_be_expected(pair, each)]
    if other.time[0] > own.time[0]:
        found.append(Surprise(Excuse.APPEARED, float(other.time[0])))
    elif during(unseen, other.time[0]) or during(circumstances.outages, other.time[0]):
        found.append(Surprise(Excuse.NOT_KNOWN, float(other.time[0])))

    time = instants(pair.start, pair.time)
    in_path = since_when(time, np.isfinite(own.gap_to(other, time, SIGHT)))
    response, last_chance = circumstances.response, _last_chance(pair)
    slower = max(response.time - ORDINARY.time, 0.0)  # the notice allows for an ordinary car
    warning = ASSUMED.notice + circumstances.round_trip + slower
    outages = circumstances.outages + circumstances.silent.get(own.id, ())
    for kind, shown in found:
        time = instants(shown, pair.time)
        heard = ~_during(outages, time)
        known = _after(time, heard & ~_during(unseen, time), GLIMPSE) - GLIMPSE
        told = _after(time, heard & (time >= known - SAMPLE / 2), warning)
        due = min(told, max(in_path, shown) + SENSING + response.time_to_brake)
        if last_chance < due - SAMPLE / 2 and _did_what_it_could(pair, due, response):
            warned = shown + warning
            sudden = last_chance < warned and _did_what_it_could(pair, warned, response)
            return kind if sudden else Excuse.NOT_KNOWN
    return None


def _was_to_be_expected(pair: Pair, surprise: Surprise) -> bool:
    """Rule 9: somebody at a crosswalk may step out, unless the CAV has slowed to creep past."""
    if surprise.excuse is not Excuse.CHANGED_COURSE or pair.other.route is not None:
        return False
    place = pair.other.at(surprise.time)
    if not any(each.is_at(complex(place.x, place.y)) for each in pair.junction.crosswalks):
        return False
    slowest = pair.own.speed_at(instants(surprise.time - PULLING_AWAY, surprise.time)).min()
    passing = pair.own.speed_at(surprise.time) if _with_its_front(pair) else slowest
    return bool(passing > ASSUMED.spurt * ASSUMED.crosswalk_speed)


def _last_chance(pair: Pair) -> float:
    """The last time from which braking at `hard_braking` would have avoided the other."""
    own = pair.own
    for start in instants(pair.start, pair.time)[::-1].tolist():
        time = instants(start, pair.time + AFTERWARDS)
        stopping = own.along(own.changing_speed(start, time, ASSUMED.hard_braking, 0.0))
        if not pair.other.touches(stopping, time).any():
            return float(start)
    return -math.inf


def _did_what_it_could(pair: Pair, due: float, response: Response) -> bool:
    """From `due` on it braked hard, or else it was run into with no way to get clear."""
    if due >= pair.time - SAMPLE:
        return True
    slowed = float(pair.own.speed_at(due)) - BRAKED * _speed_shed(pair, due, response)
    if pair.own.speed_at(pair.time) <= max(slowed, 0.0) + STANDING:
        return True
    return not _with_its_front(pair) and not _could_have_cleared(pair, due)


def _speed_shed(pair: Pair, due: float, response: Response) -> float:
    """From `due` to the contact, by brakes that were told in time and are still building up."""
    early = response.time_to_brake
    before, then = pair.own.speed_at(np.array([due - early - SAMPLE, due - early]))
    brakes = Actuator(response, 0.0, max(float(then - before) / SAMPLE, 0.0))
    brakes.advance(-ASSUMED.hard_braking, early)
    return -brakes.advance(-ASSUMED.hard_braking, pair.time - due) * (pair.time - due)


def _during(spans: Pairs, time: Floats) -> Bools:
    return np.array([during(spans, each + 1e-6) for each in time.tolist()])


def _after(time: Floats, counts: Bools, total: float) -> float:
    """When the samples that count add up to `total` seconds; infinite if they never do."""
    reached = time[SAMPLE * counts.cumsum() >= total - 1e-6]
    return float(reached[0]) + SAMPLE if reached.size else math.inf
