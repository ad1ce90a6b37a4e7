"""Rule 3: a CAV stays able to stop until it is committed, and when it may commit."""

import math
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.compiled import kernel
from cav_coordinator.numerics import excess
from cav_coordinator.parameters import Parameters
from cav_coordinator.profiles.kinematics import stopping_point
from cav_coordinator.profiles.reasons import Rule
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.road.zones import critical_zone
from cav_coordinator.safety.occupancy.base import Occupancy
from cav_coordinator.safety.reservations import Bounds
from cav_coordinator.safety.situation import Situation
from cav_coordinator.traffic.cav import Cav
from cav_coordinator.traffic.prediction import NEVER

STOOD = 0.2  # m/s


class Commitment(Enum):
    """Whether a CAV may enter the conflict area."""

    HOLDING = auto()  # no profile that it may be following lets it in
    COMMITTED = auto()  # others rely on its timing
    WITHDRAWN = auto()  # told to hold again; its slot stays free until it confirms that

    @classmethod
    def of(cls, cav: Cav) -> "Commitment":
        if cav.commitment:
            return cls.COMMITTED
        return cls.WITHDRAWN if cav.outstanding.commitment else cls.HOLDING


class Transition(Enum):
    """What a profile does to a CAV's commitment."""

    HOLD = auto()  # HOLDING or WITHDRAWN stays so; the CAV's confirmation ends WITHDRAWN
    GRANT = auto()  # to COMMITTED, if there is no `refusal`; it `stays_ahead` of higher ranks
    FORCE = auto()  # to COMMITTED, because it is too late to hold
    KEEP = auto()  # COMMITTED stays so, at the same rank
    WITHDRAW = auto()  # COMMITTED to WITHDRAWN, only while the CAV can hold

    @classmethod
    def of(cls, cav: Cav, rank: int) -> "Transition":
        """That of a profile with this rank, which is zero if it does not commit."""
        if not rank:
            return cls.WITHDRAW if Commitment.of(cav) is Commitment.COMMITTED else cls.HOLD
        if rank == cav.commitment:
            return cls.KEEP
        return cls.FORCE if cav.must_go else cls.GRANT

    @cached_property
    def commits(self) -> bool:
        return self is Transition.GRANT or self.was_bound

    @cached_property
    def was_bound(self) -> bool:
        """Whether the CAV was going already."""
        return self in (Transition.KEEP, Transition.FORCE)


class Refusal(NamedTuple):
    """Why a CAV may not be committed."""

    rule: Rule
    road_user: str
    detail: str


class Crossing(NamedTuple):
    """How a CAV means to cross: `first` go before it, and `others` are all else that it meets."""

    cav: Cav
    trajectory: Trajectory
    times: Floats
    bounds: Bounds
    first: list[Occupancy]
    others: list[Occupancy]


def refusal(crossing: Crossing, situation: Situation) -> Refusal | None:
    """Why the CAV may not be granted this crossing, if it may not."""
    bounds, times, gap = crossing.bounds, crossing.times, situation.parameters.time_gap
    if not situation.scene.may_commit:
        silent = situation.scene.perception_silent
        return Refusal(Rule.COMMITMENT, "", "perception is silent" if silent else "starting up")
    if found := doubt(crossing):
        return found
    if bounds.may_stall:
        return Refusal(Rule.COMMITMENT, bounds.may_stall, "may have to stop in its way")
    if name := situation.shielded_by(crossing.cav, bounds.going):
        return Refusal(Rule.COMMITMENT, name, "goes before the drivers behind it")
    for each in crossing.others:
        stays_out = each.yields(surely=True) and not situation.may_go_next(each, bounds.going)
        if stays_out or each.must_be_cleared:
            continue
        if each.spare(times, gap, committed=False) < 0:
            return Refusal(each.rule, each.road_user, "could arrive in time")
    return None


def doubt(crossing: Crossing) -> Refusal | None:
    """What both bars a commitment, and withdraws one from a CAV that can still hold."""
    cav = crossing.cav
    if cav.deaf:
        return Refusal(Rule.LOCAL_TROUBLE, "", "no profile reaches it")
    if cav.on_sight:
        return Refusal(Rule.UNSEEN, "", "something unseen may be ahead")
    for each in crossing.first:
        if not each.leads and each.stop_limit < cav.area.through:
            return Refusal(each.rule, each.road_user, "has yet to clear")
    if crossing.bounds.awaits:
        return Refusal(Rule.COMMITMENT, crossing.bounds.awaits[-1], "goes first")
    if not _exit_has_room(cav, crossing.trajectory, crossing.times):
        nearest = min(crossing.first, key=lambda each: each.stop_limit, default=None)
        name = nearest.road_user if nearest else crossing.bounds.leader
        return Refusal(Rule.COMMITMENT, name, "leaves no room to clear")
    return None


def stays_ahead(cav: Cav, times: Floats, other: Cav, parameters: Parameters) -> bool:
    """Whether a committed CAV cannot arrive in time, and can stop for this one as for any leader.

    That holds whichever profile it follows, until the last that it has been sent expires.
    """
    zone = critical_zone(cav.body, other.body)
    if zone is None:
        return True
    left, soonest = np.full(len(other.route.edges), -math.inf), other.free_times
    zone.delay(left, times)
    if other.outstanding.promise is not None:
        soonest = np.minimum(soonest, other.outstanding.promise)
    limit = zone.limit(cav.position, other.cell)
    speed = math.sqrt(other.free_squared_speed[other.ahead <= limit].max(initial=other.speed**2))
    unaware = other.position + speed * (parameters.validity + other.limits.braking_delay)
    can_stop = stopping_point(unaware, speed, ASSUMED.hard_braking) <= limit
    return can_stop and excess(left, soonest, other.cell + 1) <= -parameters.time_gap


def _exit_has_room(cav: Cav, trajectory: Trajectory, times: Floats) -> bool:
    """Whether it drives through the conflict area without a stop. Pulling away is none."""
    start = max(cav.area.hold, cav.position) + 0.01
    stops = _stops_between(trajectory.position, trajectory.speed, start, cav.area.through)
    return bool(times[cav.through_edge] < NEVER and not stops)


@kernel
def _stops_between(position: Floats, speed: Floats, start: float, end: float) -> bool:
    for k in range(1, len(position)):
        if start < position[k] < end and speed[k] < STOOD and speed[k] <= speed[k - 1]:
            return True
    return False
