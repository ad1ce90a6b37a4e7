"""The monitor: it has the last word on every profile, and knows nothing of the planner.

It is a pure function of the situation and the profiles, which come in crossing order.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.numerics import excess
from cav_coordinator.profiles.plan import Profile
from cav_coordinator.profiles.reasons import Action, Reason, Rule
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.safety import commitment, crosswalks, drivability, expiry, giving_way, stopping
from cav_coordinator.safety.commitment import Commitment, Crossing, Refusal, Transition
from cav_coordinator.safety.reservations import Reservations
from cav_coordinator.safety.situation import Situation
from cav_coordinator.safety.stopping import Limit
from cav_coordinator.traffic.cav import HOLD_TOLERANCE, Cav
from cav_coordinator.traffic.prediction import NEVER

GRANTED_GAP = 0.7  # share of the time gap that a new commitment must keep
TIME_TOLERANCE = 0.05  # s


class Checked(NamedTuple):
    """A profile that may be published, with its times at the edges of the route."""

    profile: Profile
    times: Floats
    overruled: Reason | None  # the rule that the planner's own profile broke


def monitor(situation: Situation, profiles: Sequence[Profile]) -> list[Checked]:
    """Pass each profile, or name the rule that it breaks and put a stop in its place."""
    reservations = Reservations(situation)
    checked: list[Checked] = []
    transitions = {
        p.vehicle: Transition.of(situation.cavs[p.vehicle], p.commitment) for p in profiles
    }
    withdrawn = [
        cav
        for name, cav in situation.cavs.items()
        if Commitment.of(cav) is not Commitment.HOLDING
        and not transitions.get(name, Transition.HOLD).was_bound
    ]
    for profile in profiles:
        cav, transition = situation.cavs[profile.vehicle], transitions[profile.vehicle]
        # Slots that were withdrawn bind everyone after the last CAV that was going already.
        later = (transitions[each.vehicle] for each in profiles[len(checked) :])
        if withdrawn and not any(each.was_bound for each in later):
            while withdrawn:
                reservations.add_withdrawn(withdrawn.pop())
        checked.append(_check(cav, profile, transition, situation, reservations))
    return checked


def _check(
    cav: Cav,
    profile: Profile,
    transition: Transition,
    situation: Situation,
    reservations: Reservations,
) -> Checked:
    fault = drivability.fault(cav, profile.trajectory, ASSUMED.hard_braking)
    times = cav.free_times if fault else cav.times(profile.trajectory)
    gap, bounds = situation.parameters.time_gap, reservations.bounds(cav)
    met = situation.met_by(cav, reservations.settled)
    first = [
        each
        for each in met
        if each.is_ahead
        or (
            giving_way.is_contested(each)
            and giving_way.must_let_pass(each, times, gap, committed=transition.was_bound)
        )
    ]
    others = [each for each in met if each not in first]
    outside = giving_way.limits_behind(first) + situation.blockers(cav, reservations.settled)
    crossing = Crossing(cav, profile.trajectory, times, bounds, first, others)
    limits = outside + bounds.limits

    broken = Refusal(Rule.CHECKED, "", fault) if fault else None
    if person := crosswalks.too_fast_for(cav, profile.trajectory, situation.passings[cav.id]):
        broken = Refusal(Rule.WALKERS_AND_CYCLISTS, person, crosswalks.AT_A_CROSSWALK)
    broken = broken or violation(profile, transition, crossing, limits, situation)
    if broken:
        profile = _stop(cav, profile, limits, situation)
        times = np.minimum(cav.times(profile.trajectory), NEVER)
    reservations.add(cav, times, bounds, outside, profile.stop_position)
    return Checked(profile, times, broken and Reason(cav.id, Action.OVERRULED, *broken))


def violation(
    profile: Profile,
    transition: Transition,
    crossing: Crossing,
    limits: list[Limit],
    situation: Situation,
) -> Refusal | None:
    """The first rule that a drivable profile breaks, if any."""
    cav, trajectory, parameters = crossing.cav, profile.trajectory, situation.parameters
    life = profile.expires - profile.start
    if not 0 < life <= parameters.validity + 1e-3:
        return Refusal(Rule.FALLBACK, "", "does not expire in time")
    time = max(life, expiry.shortest_life(parameters))

    if limit := stopping.overrun(cav, trajectory, time, limits):  # rules 4, 5, 7 and 9
        return Refusal(limit.rule, limit.road_user, "could not be stopped for")

    if transition.commits:
        return _cannot_go(crossing, profile.commitment, time, situation)
    return _cannot_hold(cav, profile, time)


def _cannot_hold(cav: Cav, profile: Profile, time: float) -> Refusal | None:
    farthest = max(cav.area.hold, cav.stopping_point, cav.hard_stop) + HOLD_TOLERANCE
    if profile.stop_position > farthest or (cav.commitment and not cav.can_hold):
        return Refusal(Rule.FALLBACK, "", "does not stop before the conflict area")
    if not expiry.can_hold_after(cav, profile.trajectory, time, profile.stop_position):
        return Refusal(Rule.COMMITMENT, "", "too fast to hold")
    return None


def _cannot_go(crossing: Crossing, rank: int, time: float, situation: Situation) -> Refusal | None:
    """A commitment is granted by rule 3, and keeps its order in each zone."""
    cav, granted = crossing.cav, Transition.of(crossing.cav, rank) is Transition.GRANT
    if granted and (refused := commitment.refusal(crossing, situation)):
        return refused
    for other in situation.cavs.values() if granted else ():
        its_rank = other.commitment or other.outstanding.commitment
        passed = its_rank > rank and other is not cav and other.id not in crossing.bounds.going
        if (
            passed
            and other.trusted
            and not commitment.stays_ahead(cav, crossing.times, other, situation.parameters)
        ):
            return Refusal(Rule.COMMITMENT, other.id, "could arrive in time")
    early = excess(crossing.bounds.not_before, crossing.times, cav.cell + 1)
    allowed = situation.parameters.time_gap * (1 - GRANTED_GAP * granted) + TIME_TOLERANCE
    if early > allowed and not stopping.brakes(
        cav, crossing.trajectory, time, ASSUMED.hard_braking
    ):
        return Refusal(Rule.COMMITMENT, crossing.bounds.leader, "goes first")
    return None


def _stop(cav: Cav, profile: Profile, limits: list[Limit], situation: Situation) -> Profile:
    """A profile that is safe by construction: it stops, and the CAV stays there.

    Every CAV that comes after it can stop for that, by rule 4. It keeps a commitment only if it is
    too late to hold, and brakes past its limit only if that would not do.
    """
    time = expiry.shortest_life(situation.parameters)
    rank = (cav.commitment or profile.commitment) if not cav.can_hold else 0
    for braking in (cav.limits.max_braking, ASSUMED.hard_braking):
        duration = max(cav.speed / braking, 1e-3)
        stop = cav.position + cav.speed * duration / 2
        trajectory = Trajectory(
            np.array([0.0, duration, NEVER]),
            np.array([cav.position, stop, stop]),
            np.array([cav.speed, 0.0, 0.0]),
        )
        if not stopping.overrun(cav, trajectory, time, limits):
            break
    return replace(
        profile,
        expires=profile.start + time,
        trajectory=trajectory,
        commitment=rank,
        stop_position=math.inf if rank else stop,
    )
