"""From decisions to the profiles that the planner puts before the monitor."""

from cav_coordinator.planning.decisions import Decision
from cav_coordinator.planning.schedule import Schedule
from cav_coordinator.profiles.plan import Profile
from cav_coordinator.road.junction import Junction
from cav_coordinator.road.route import CELL
from cav_coordinator.safety import expiry
from cav_coordinator.safety.commitment import Transition
from cav_coordinator.safety.situation import Situation

RANKS_PER_PLAN = 4096
OUTLOOK = 3.0  # s of driving for which perception must cover a CAV's path


def propose(plan_id: int, schedule: Schedule, situation: Situation) -> list[Profile]:
    start, profiles = situation.scene.start, []
    for k, decision in enumerate(schedule.decisions):
        cav, transition = decision.cav, decision.transition
        rank = schedule.ranks.get(cav.id, plan_id * RANKS_PER_PLAN + k)
        rank = cav.commitment if transition is Transition.KEEP else rank
        profiles.append(
            Profile(
                vehicle=cav.id,
                route=cav.route.name,
                plan_id=plan_id,
                start=start,
                expires=start + _life(decision, situation.junction),
                trajectory=decision.trajectory,
                commitment=rank if transition.commits else 0,
                stop_position=decision.corridor.stop_position,
            )
        )
    return profiles


def _life(decision: Decision, junction: Junction) -> float:
    cav, corridor = decision.cav, decision.corridor
    # In an emergency the predicted start may be what is wrong, and the CAV must not chase it.
    too_close = any(cav.hard_stop > limit.position + CELL for limit in corridor.limits)
    hard = corridor.opening.acceleration < -cav.limits.max_braking
    emergency = too_close or hard or corridor.hopeless
    if cav.on_sight or (emergency and cav.guessed) or not _path_is_covered(decision, junction):
        return expiry.AT_ONCE
    limits, stop = list(corridor.limits), corridor.stop_position
    return expiry.life(cav, decision.trajectory, limits, stop, corridor.parameters)


def _path_is_covered(decision: Decision, junction: Junction) -> bool:
    if junction.coverage is None:
        return True
    cav = decision.cav
    reach = decision.trajectory.state(OUTLOOK)[0] + cav.body.length
    x, y, _ = cav.route.pose(cav.ahead[cav.ahead <= reach])
    return bool(junction.covers(x, y).all())
