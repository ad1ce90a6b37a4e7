"""On a roundabout, a CAV enters ahead of committed CAVs that are still far round the ring."""

from cav_coordinator.arrays import Floats
from cav_coordinator.planning.order.precedence import meets, physically_ordered
from cav_coordinator.safety.commitment import stays_ahead
from cav_coordinator.safety.situation import Situation
from cav_coordinator.traffic.cav import Cav

SPARE = 0.3  # s beyond the time gap, so that those on the ring need not slow


def next_to_enter(waiting: list[Cav], later: list[Cav], situation: Situation) -> Cav | None:
    """One of `waiting` that would have to wait for the first of `later`, and could lead them all.

    An outside order, and a CAV that has waited too long, keep everybody in line.
    """
    scene, first, longest = situation.scene, later[0], situation.parameters.max_wait
    if not first.commitment or scene.order:
        return None
    if any(cav.waited > longest and not cav.stuck for cav in waiting):
        return None
    for cav in sorted(waiting, key=lambda cav: cav.free_times[cav.hold_edge]):
        gains = meets(cav, first) and leads(cav, cav.free_times, later, situation)
        if gains and physically_ordered([cav, *waiting])[0] is cav:
            return cav
    return None


def rank_before(first: Cav, cav: Cav, situation: Situation) -> int | None:
    """The rank that keeps a CAV just before `first`. Only its own lane may share it."""
    rank = first.commitment - 1
    others = (each for each in situation.scene.cavs if each.entry != cav.entry)
    taken = any(rank in (each.commitment, each.outstanding.commitment) for each in others)
    return None if taken or rank < 1 else rank


def leads(cav: Cav, times: Floats, later: list[Cav], situation: Situation) -> bool:
    """Whether a CAV with these `times` disturbs none of them. One that can hold would be held."""
    return all(
        not other.can_hold and stays_ahead(cav, times + SPARE, other, situation.parameters)
        for other in later
        if meets(cav, other)
    )
