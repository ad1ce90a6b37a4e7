"""Rules 5 and 9: whom a CAV lets go first."""

import math

from cav_coordinator.arrays import Floats
from cav_coordinator.profiles.reasons import Rule
from cav_coordinator.safety.occupancy.base import Occupancy
from cav_coordinator.safety.stopping import Limit


def is_contested(other: Occupancy) -> bool:
    """Whether it comes down to timing: the road user is not ahead, and will not stay out."""
    return other.likely and not other.is_ahead and not other.yields(surely=False)


def must_let_pass(other: Occupancy, times: Floats, time_gap: float, *, committed: bool) -> bool:
    """Whether a CAV with these `times` gives way to a road user that `is_contested`.

    It does if it would not be gone in time. Once it is going, it does so only if it can stop clear
    of the other's path, or braking helps all the same; if not, it clears.
    """
    # One that has begun to give way does not go again on the smaller margin.
    begun = other.is_let_pass and other.can_stop_clear
    if other.spare(times, time_gap, committed=committed and not begun) >= 0:
        return False
    going = other.is_going(committed=committed)
    return not going or other.can_stop_clear or other.braking_helps(times)


def limits_behind(first: list[Occupancy]) -> list[Limit]:
    """What a CAV must be able to stop for, given those who go before it."""
    limits = []
    for each in first:
        if each.stop_limit < each.contact_limit:
            limits.append(Limit(each.stop_limit, _rule(each), each.road_user, urgent=False))
        if each.contact_limit < math.inf:
            limits.append(Limit(each.contact_limit, _rule(each), each.road_user))
    return limits


def _rule(other: Occupancy) -> Rule:
    following = other.rule is Rule.HUMANS and other.is_ahead
    return Rule.STOPPING_DISTANCE if following else other.rule
