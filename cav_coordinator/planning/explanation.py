"""Names the rule and the road user behind a hold or a hard brake."""

import math

from cav_coordinator.arrays import Floats
from cav_coordinator.compiled import kernel
from cav_coordinator.planning.decisions import Decision
from cav_coordinator.profiles.reasons import Action, Reason, Rule
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.safety.commitment import Refusal
from cav_coordinator.safety.crosswalks import AT_A_CROSSWALK
from cav_coordinator.safety.occupancy.blind_spot import NAMED
from cav_coordinator.safety.occupancy.on_crosswalk import OnCrosswalk
from cav_coordinator.traffic.cav import Cav
from cav_coordinator.traffic.tracks import STANDING

SOON = 3.0  # s within which a stop counts as a hold
JUST_AHEAD = 3.0  # m beyond the standstill distance, within which a limit explains a stop


def brakes_hard(cav: Cav, trajectory: Trajectory) -> bool:
    return trajectory.hardest_braking() > cav.limits.max_braking + 0.05


def reason(decision: Decision) -> Reason | None:
    """None for a CAV that neither holds nor brakes hard."""
    cav, trajectory = decision.cav, decision.trajectory
    if brakes_hard(cav, trajectory):
        cause = _limit(decision, cav.stopping_point) or _last_to_pass(decision)
        cause = cause if cause.road_user else decision.refusal or cause
        return Reason(cav.id, Action.HARD_BRAKE, *cause)
    stop = _first_rest(trajectory.time, trajectory.position, trajectory.speed)
    if max(cav.speed, trajectory.state(decision.corridor.opening.reaction)[1]) < STANDING:
        stop = cav.position
    if stop == math.inf:
        return None
    cause = _limit(decision, stop) or decision.refusal or _last_to_pass(decision)
    if decision.transition.commits and not cause.road_user:  # it is only slow to pull away
        return None
    if cause.rule is Rule.COMMITMENT and cause.road_user.startswith(NAMED):
        cause = cause._replace(detail="could arrive, as coverage is too short")
    return Reason(cav.id, Action.HOLD, *cause)


@kernel
def _first_rest(time: Floats, position: Floats, speed: Floats) -> float:
    """Where it comes to rest soon, if it does. Pulling away is no hold."""
    for k in range(1, len(time)):
        if time[k] < SOON and speed[k] < STANDING and speed[k] <= speed[k - 1]:
            return float(position[k])
    return math.inf


def _limit(decision: Decision, stop: float) -> Refusal | None:
    """What lies just beyond this stop."""
    nearest = min(decision.corridor.limits, default=None)
    room = decision.corridor.parameters.standstill_distance + JUST_AHEAD
    if nearest is None or nearest.position > stop + room:
        return None
    if any(isinstance(o, OnCrosswalk) and o.road_user == nearest.road_user for o in decision.first):
        return Refusal(nearest.rule, nearest.road_user, AT_A_CROSSWALK)
    if nearest.rule is Rule.UNSEEN:
        return Refusal(nearest.rule, nearest.road_user, "is out of sight, and may be in its path")
    ahead = nearest.rule is Rule.STOPPING_DISTANCE
    return Refusal(nearest.rule, nearest.road_user, "is in its path" if ahead else "goes first")


def _last_to_pass(decision: Decision) -> Refusal:
    """Whoever sets the time gap that delays the CAV most."""
    cav, ahead = decision.cav, slice(decision.cav.cell + 1, None)
    before = decision.bounds.before
    name = decision.bounds.leader or (before[-1][0].id if before else "")
    tables = [(decision.bounds.not_before, Rule.COMMITMENT, name)]
    gap = decision.corridor.parameters.time_gap
    tables += [(each.departures + gap, each.rule, each.road_user) for each in decision.first]
    _, rule, road_user = max(
        tables, key=lambda row: (row[0][ahead] - cav.free_times[ahead]).max(initial=-math.inf)
    )
    if decision.slows_for and not road_user:
        return Refusal(Rule.WALKERS_AND_CYCLISTS, decision.slows_for, AT_A_CROSSWALK)
    return Refusal(rule, road_user, "goes first" if road_user else "its turn has not come")
