"""Rules 3 and 5: what a driver can be counted on to do for a CAV that goes before it."""

import math

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.profiles.kinematics import stopping_point
from cav_coordinator.safety.occupancy.encounter import PAST_THE_LINE, Encounter, in_lane
from cav_coordinator.traffic.tracks import STANDING

AT_REST = 0.05  # m/s beyond the error of its speed, below which a human does not creep
MOVING_OFF = 1.0  # m/s² from which a driver who has stood is taken to go on speeding up
CARRYING_ON = 0.3  # s for which a driver may keep its acceleration, when a CAV commits
STOPPING = 1.0  # m/s² of braking from which a driver may pass its line and still give way
HARDER = 0.5  # m/s² more that a driver may have to brake by, once the CAV is going
CRUISING = 0.6  # share of the speed limit, from which a driver has little left to speed up by
EASING_OFF = 0.7  # m/s² that a driver who comes upon a crossing CAV is asked for, at the most


def creeps_in(met: Encounter) -> bool:
    """Whether, going on as it does, it is in the CAV's way before the CAV can be gone."""
    seen, envelope = met.human.sighting, met.envelope
    speed = seen.speed - seen.speed_error
    if speed < AT_REST or met.human_limit == math.inf:
        return False
    gone = met.cav.free_times[met.cav_first.leave[envelope.route.cell(met.human_limit)]]
    time = met.human.age + gone
    if seen.acceleration > MOVING_OFF:
        speed += seen.acceleration * time / 2
    return bool(envelope.position + speed * time > met.human_limit)


def can_give_way(met: Encounter, *, surely: bool) -> bool:
    """Whether it is bound to stay out of the CAV's way, and can: `surely` to commit on."""
    human, seen = met.human, met.human.sighting
    moves_up = human.follows == met.cav.id and (
        (seen.speed < STANDING and not creeps_in(met)) or _trails(met)
    )
    obliged = met.must_yield or moves_up
    if not human.holds and (human.committed or human.unseen or not obliged):
        return False
    reaction, braking = human.age + CARRYING_ON, ASSUMED.yield_braking
    if human.holds:
        reaction, braking = 0.0, ASSUMED.hard_braking
    elif not surely:
        reaction, braking = human.age, max(braking + HARDER, -seen.acceleration)
    speed = max(seen.speed + seen.acceleration * reaction, 0.0)
    position = met.envelope.position + (seen.speed + speed) / 2 * reaction
    stopping = moves_up or speed < STANDING or seen.acceleration < -STOPPING
    line = math.inf if stopping else met.give_way_line + PAST_THE_LINE
    return stopping_point(position, speed, braking) <= min(met.human_limit, line)


def sees_it_in_time(met: Encounter) -> bool:
    """Whether it cruises or must yield, and could stop in comfort, reaction and all."""
    human, speed = met.human, met.human.sighting.speed
    if human.unseen or human.committed or human.sighting.vulnerable:
        return False
    if speed < CRUISING * met.envelope.route.speed_limit.min() and not met.must_yield:
        return False
    reacts_at = met.envelope.position + speed * (human.age + ASSUMED.human_reaction)
    return stopping_point(reacts_at, speed, ASSUMED.yield_braking) <= met.human_limit


def unhurried_arrivals(met: Encounter) -> Floats:
    """If it speeds up no more than it does. It eases off if it must yield, or they lock."""
    seen, envelope = met.human.sighting, met.envelope
    speed = seen.speed + seen.speed_error
    change = max(seen.acceleration - EASING_OFF * met.must_yield, 0.0)
    if not met.must_yield and met.sweeps(envelope.route.stop_line - seen.length / 2):
        change -= EASING_OFF
    distance = envelope.route.edges[met.cells] - envelope.position
    there = np.sqrt(np.maximum(speed * speed + 2 * change * distance, 0.0))
    times = 2 * distance / np.maximum(speed + there, STANDING) - met.human.age
    return np.maximum(times, envelope.earliest[met.cells])


def may_box_it_in(met: Encounter) -> bool:
    """Whether it may wait to turn inside the junction, on the path of a CAV that stands."""
    inside = met.give_way_line > met.waiting_point
    return inside and met.sweeps(met.give_way_line + 2 * PAST_THE_LINE)


def _trails(met: Encounter) -> bool:
    """Whether the two merge, and it keeps a reaction time behind, as if in one lane already."""
    route, cav, seen = met.envelope.route, met.cav, met.human.sighting
    behind = (route.length - met.envelope.position) - (cav.route.length - cav.position)
    speed = seen.speed + max(seen.acceleration, 0.0) * ASSUMED.human_reaction
    apart = (cav.body.length + seen.length) / 2 + speed * ASSUMED.human_reaction
    return in_lane(route, route.length, cav.route) and behind >= apart
