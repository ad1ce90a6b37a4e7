"""Settles one CAV against those before it: whom it lets pass, how it drives, if it commits."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.numerics import excess
from cav_coordinator.planning.agenda import Agenda
from cav_coordinator.planning.all_way_stop import stops_first
from cav_coordinator.planning.corridor import Corridor
from cav_coordinator.planning.opening import EARLY
from cav_coordinator.profiles.kinematics import stopping_point
from cav_coordinator.profiles.reasons import Rule
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.road.crosswalk import spans
from cav_coordinator.road.right_of_way import RightOfWay
from cav_coordinator.road.route import CELL
from cav_coordinator.safety import commitment, crosswalks, giving_way
from cav_coordinator.safety.commitment import Commitment, Crossing, Refusal, Transition
from cav_coordinator.safety.occupancy.base import Occupancy
from cav_coordinator.safety.occupancy.on_route import OnRoute
from cav_coordinator.safety.reservations import DRIFT, Bounds
from cav_coordinator.safety.situation import Situation
from cav_coordinator.safety.stopping import Limit
from cav_coordinator.traffic.cav import HOLD_TOLERANCE, Cav
from cav_coordinator.traffic.prediction import NEVER
from cav_coordinator.traffic.tracks import STANDING

Chooser = Callable[[Corridor, bool], tuple[Trajectory, Floats]]
"""Picks a trajectory in a corridor, in haste or not. Returns its times at the edges too."""

AWAITED_LEAD = 8.0  # s before it must, from which a CAV commits because another is waiting for that
IMPROBABLE = 0.1  # a human's route that is less probable is not planned for
PROBABLE = 0.4  # that a driver crosses the path of a CAV, from which one past its line stops for it
VISIBLE_GAP = 25.0  # m before its line
CLOSE_BEHIND = 4.0  # s; a human this close behind is braked for gently


@dataclass(eq=False, slots=True)
class Decision:
    """One CAV, settled. `times` are those of `trajectory` at the edges of its route."""

    cav: Cav
    corridor: Corridor
    bounds: Bounds
    trajectory: Trajectory
    times: Floats
    transition: Transition
    refusal: Refusal | None  # why it is not committed, other than that it need not be yet
    first: list[Occupancy]  # the road users that it lets go before it
    limits: list[Limit]  # behind those, and behind CAVs that are on its path out of turn
    outside: Floats  # the part of the corridor's `not_before` that `first` and `limits` set
    in_any_order: Floats  # that, without the humans whom a CAV could keep back
    spare: float  # s by which it may cross later than this without breaking its word
    awaits: list[str]  # CAVs whose commitment this one's waits for
    stuck: bool  # behind something that shows no sign of moving
    slows_for: str  # somebody at a crosswalk ahead

    def enter(self, agenda: Agenda) -> None:
        agenda.add(self.cav, self.times, self.bounds, self.limits, self.corridor.stop_position)


def decide(
    cav: Cav,
    situation: Situation,
    agenda: Agenda,
    choose: Chooser,
    state: Commitment,
    *,
    may_withdraw: bool = False,
) -> Decision:
    """`state` is COMMITTED for a CAV that is to be planned as one that is going."""
    refusal: Refusal | None = None
    committed, gap = state is Commitment.COMMITTED, situation.parameters.time_gap
    negotiation = _Negotiation(cav, situation, agenda, committed=committed)
    corridor, crossing = negotiation.settle(choose)
    due = not committed and cav.may_commit and _is_due(crossing, corridor)
    if not committed:
        refusal = commitment.refusal(crossing, situation)
        if head := agenda.lets_in.get(cav.id):
            refusal = Refusal(Rule.NO_DEADLOCK, head, "is let in")
        transition = Transition.GRANT if due and not refusal else Transition.HOLD
    elif may_withdraw and (refusal := _cause_to_withdraw(crossing)):
        transition = Transition.WITHDRAW
    else:
        transition = Transition.KEEP if cav.commitment else Transition.FORCE

    trajectory, times = crossing.trajectory, crossing.times
    if not transition.commits:
        stop = crosswalks.stop_clear(cav, negotiation.spans, _stop_position(cav, crossing.bounds))
        holding = agenda.opening(cav, corridor.limits, corridor.opening.authority, stop)
        free, corridor = corridor, corridor.opened_by(holding)
        stops_past = trajectory.stops and trajectory.first_stop > corridor.stop_position
        if corridor.opening.acceleration < free.opening.acceleration or stops_past:
            trajectory, times = choose(corridor, False)

    spares = [o.spare(times, gap, committed=bool(cav.commitment)) for o in negotiation.contested]
    if transition.commits:
        spares.append(_spare_on_promise(cav, times))
    standing = {each.road_user for each in crossing.others if each.stands}
    return Decision(
        cav=cav,
        corridor=corridor,
        bounds=crossing.bounds,
        trajectory=trajectory,
        times=times,
        transition=transition,
        refusal=refusal,
        first=crossing.first,
        limits=negotiation.limits,
        outside=negotiation.outside,
        in_any_order=negotiation.in_any_order,
        spare=max(min(spares, default=math.inf), 0.0),
        awaits=crossing.bounds.awaits if due else [],
        stuck=bool(negotiation.blockers)
        or any(each.stands and each.stop_limit < math.inf for each in crossing.first)
        or (due and refusal is not None and refusal.road_user in standing),
        slows_for=next((each.road_user for each in situation.passings[cav.id]), ""),
    )


class _Negotiation:
    """Moves road users from `contested` to `first` until the CAV is ahead of all that remain."""

    def __init__(self, cav: Cav, situation: Situation, agenda: Agenda, *, committed: bool) -> None:
        self._cav, self._parameters, self._committed = cav, situation.parameters, committed
        self._agenda, self._bounds = agenda, agenda.bounds(cav)
        self._stopping_gaps = agenda.stopping_gaps(cav, self._bounds)
        self._met = situation.met_by(cav, agenda.settled)
        self._followed = any(map(_close_behind, situation.occupancies[cav.id]))
        self._first: list[Occupancy] = []
        all_way = situation.junction.right_of_way is RightOfWay.ALL_WAY_STOP
        self._takes_turns = all_way and not committed
        self.spans = spans(cav.body, situation.junction.crosswalks)
        self.blockers = situation.blockers(cav, agenda.settled)
        self.limits = list(self.blockers)
        self.outside = cav.route.unbounded()
        for limit in self.blockers:
            if limit.position < math.inf:
                self.outside[cav.route.cell(limit.position) :] = NEVER
        self.in_any_order = self.outside.copy()
        self.contested = [each for each in self._met if giving_way.is_contested(each)]
        if first := [o for o in self._met if o.is_ahead or (o.has_turn and not committed)]:
            self._let_pass(first)
        if cav.id in agenda.lets_in:
            self.outside[self._well_back()] = NEVER

    def settle(self, choose: Chooser) -> tuple[Corridor, Crossing]:
        cav, bounds = self._cav, self._bounds
        while True:
            not_before = np.maximum(bounds.not_before, self.outside)
            room = self._parameters.standstill_distance
            for edge, time in crosswalks.waits_before(cav, self.spans, not_before, room):
                self.outside[edge] = not_before[edge] = max(not_before[edge], time)
            # A bound on the times settles most cases for less than a draft costs.
            if (self.contested or self._takes_turns) and self._gives_up(
                np.maximum(cav.free_times, np.maximum.accumulate(not_before))
            ):
                continue
            authority = min(self.limits).position if self.limits else math.inf
            opening = self._agenda.opening(cav, (*self.limits, *bounds.limits), authority)
            corridor = Corridor(opening, not_before, self._stopping_gaps, followed=self._followed)
            trajectory, times = choose(corridor, False)
            if not (self.contested or self._takes_turns):
                break
            if self._late_for(times):  # it may yet be in time if it hurries
                trajectory, times = choose(corridor, True)
            if not self._gives_up(times):
                break
        others = [each for each in self._met if each not in self._first]
        return corridor, Crossing(cav, trajectory, times, bounds, self._first, others)

    def _gives_up(self, times: Floats) -> bool:
        """Let pass whoever these times are too late for. False if there is nobody."""
        late = self._late_for(times)
        self._let_pass(late)
        return bool(late)

    def _late_for(self, times: Floats) -> list[Occupancy]:
        gap, committed = self._parameters.time_gap, self._committed
        late = [
            each
            for each in self.contested
            if giving_way.must_let_pass(each, times, gap, committed=committed)
        ]
        if self._takes_turns:
            rest = (each for each in self._met if each not in self._first and each not in late)
            late += [each for each in rest if stops_first(each, self._cav, times)]
        return late

    def _let_pass(self, others: list[Occupancy]) -> None:
        cav, gap = self._cav, self._parameters.time_gap
        self._first += others
        self.contested = [each for each in self.contested if each not in others]
        self.limits += giving_way.limits_behind(others)
        for each in others:
            if not self._plans_for(each):
                continue
            table = each.departures + gap
            if not each.same_lane and (gate := self._gate(each)):
                table[gate] = max(table[gate], table[cav.cell : cav.through_edge].max() - gap)
            np.maximum(self.outside, table, out=self.outside)
            if not each.queued_behind:
                np.maximum(self.in_any_order, table, out=self.in_any_order)

    def _plans_for(self, other: Occupancy) -> bool:
        """Only probable routes shape the timing. For the rest, `limits` keep the way out."""
        if not isinstance(other, OnRoute):
            return True
        if other.same_lane:
            return other.likely
        if self._committed and _rolls_on(self._cav, other.road_user, self._first):
            return False
        return self._committed or other.is_ahead or other.envelope.probability >= IMPROBABLE

    def _gate(self, other: Occupancy) -> int | None:
        """The edge before which the CAV waits until a crossing road user has cleared.

        One that is not committed cannot commit before then. One that is stays as far back as it
        can in comfort: close by, the other may stop for it, in its path, and lock both.
        """
        cav = self._cav
        if not self._committed:
            return cav.gate
        stop = cav.position + cav.stop_distance
        room = self._parameters.standstill_distance * (cav.speed > STANDING and not cav.can_wait)
        edge = max(cav.hold_edge, cav.route.cell(stop + room)) + 1
        return None if other.is_ahead or cav.draws_up or edge >= cav.through_edge else edge

    def _well_back(self) -> int:
        """An edge that it can stop short of with ease. Once it has chosen one, it keeps to that."""
        cav = self._cav
        stop = cav.position + (cav.smooth_stop - cav.position) / EARLY
        if cav.previous is not None and cav.previous.stops:
            stop = min(stop, cav.previous.first_stop - CELL / 2)
        edge = max(cav.waiting_point - VISIBLE_GAP, stop + self._parameters.standstill_distance)
        return cav.route.cell(edge) + 1


def _cause_to_withdraw(crossing: Crossing) -> Refusal | None:
    """For a driver whom it can give way to further on, a CAV does not brake hard to hold."""
    cav = crossing.cav
    doubt = commitment.doubt(crossing) if cav.can_hold else None
    if doubt is None or doubt.rule is not Rule.HUMANS:
        return doubt
    rough = cav.position + cav.stop_distance > cav.area.hold + HOLD_TOLERANCE
    return None if rough or _rolls_on(cav, doubt.road_user, crossing.first) else doubt


def _rolls_on(cav: Cav, driver: str, first: list[Occupancy]) -> bool:
    """Past its line, a CAV only stays able to stop for a driver who will probably go elsewhere.

    If it stood there, other drivers would stop for it.
    """
    met = [each for each in first if each.road_user == driver and isinstance(each, OnRoute)]
    if cav.can_wait or not met or met[0].human.unseen:
        return False
    return sum(route.probability for route in {each.envelope for each in met}) < PROBABLE


def _is_due(crossing: Crossing, corridor: Corridor) -> bool:
    """Whether the CAV must commit soon to keep to this trajectory."""
    cav, parameters = crossing.cav, corridor.parameters
    lead = max(parameters.validity, corridor.opening.reaction) + parameters.period
    position, speed, _ = crossing.trajectory.state(lead + AWAITED_LEAD * cav.awaited)
    reach = stopping_point(position, speed, EARLY * cav.limits.max_braking)
    return speed > 0 and reach > cav.waiting_point


def _stop_position(cav: Cav, bounds: Bounds) -> float:
    """Where a CAV that is not committed holds: at its waiting point, or as near as it can."""
    nearest = cav.nearest_hold
    if not (cav.can_hold or cav.must_go):
        nearest = max(cav.area.hold, cav.hard_stop)
    return max(min(cav.waiting_point, bounds.stop_position), nearest)


def _spare_on_promise(cav: Cav, times: Floats) -> float:
    """How much later it may cross than `times` and still keep what others were told."""
    promise = cav.outstanding.promise
    if promise is None:
        return math.inf
    return DRIFT - excess(times[: cav.clear_edge + 1], promise, max(cav.hold_edge, cav.cell + 1))


def _close_behind(other: Occupancy) -> bool:
    if not (isinstance(other, OnRoute) and other.same_lane):
        return False
    behind = other.cav.position - other.envelope.position
    return 0 < behind < 10.0 + CLOSE_BEHIND * other.human.sighting.speed
