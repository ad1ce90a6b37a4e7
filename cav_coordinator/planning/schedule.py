"""The two walks through the crossing order: drafting before the QP, and revising after it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial

from cav_coordinator.arrays import Floats
from cav_coordinator.numerics import excess
from cav_coordinator.planning.agenda import Agenda, Shared
from cav_coordinator.planning.corridor import Corridor
from cav_coordinator.planning.courtesy import courtesies
from cav_coordinator.planning.decisions import Decision, decide
from cav_coordinator.planning.draft import braking_to_a_stop, draft, eased, shifted, within_jerk
from cav_coordinator.planning.order import ring
from cav_coordinator.planning.order.crossing import crossing_order
from cav_coordinator.planning.order.precedence import physically_ordered
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.safety.commitment import Commitment, Transition
from cav_coordinator.safety.situation import Situation
from cav_coordinator.traffic.cav import Cav
from cav_coordinator.traffic.scene import Scene

NEARLY = 0.5  # s by which the previous plan may miss a time gap and still be the QP's start
DAWDLING = 1.0  # s later than a fresh draft, from which the previous plan is dropped


@dataclass
class Schedule:
    """Decisions in crossing order. A bare CAV among them holds the place of a withdrawn one."""

    shared: Shared
    steps: list[Decision | Cav] = field(default_factory=list)
    ranks: dict[str, int] = field(default_factory=dict)  # of those who would not be the last
    repaired: list[str] = field(default_factory=list)
    unsafe: list[str] = field(default_factory=list)

    @property
    def decisions(self) -> list[Decision]:
        return [step for step in self.steps if isinstance(step, Decision)]


def draft_all(situation: Situation, previous: tuple[str, ...]) -> Schedule:
    """Settle the committed CAVs in the order that they have, then order and settle the others."""
    scene, result = situation.scene, Schedule(Shared(courtesies(situation), {}, {}))
    agenda = Agenda(situation, result.shared, drafting=True)

    def settle(cav: Cav, state: Commitment) -> Decision:
        return decide(cav, situation, agenda, _warm_start, state, may_withdraw=True)

    def enter_before(later: list[Cav]) -> None:
        waiting = [cav for cav in scene.cavs if cav.id not in agenda.settled and cav not in queue]
        while cav := ring.next_to_enter(waiting, later, situation):
            rank = (
                None if cav.entry in holding_lanes else ring.rank_before(later[0], cav, situation)
            )
            if not rank:
                return
            decision = settle(cav, Commitment.HOLDING)
            if decision.awaits or not ring.leads(cav, decision.times, later, situation):
                return
            decision.enter(agenda)
            result.steps.append(replace(decision, spare=0.0))
            result.ranks[cav.id] = rank
            waiting.remove(cav)

    queue, holding_lanes = _bound_first(scene), set[int]()
    for k, cav in enumerate(queue):
        if cav.area.joined < math.inf:
            enter_before(queue[k:])
        state = Commitment.COMMITTED if cav.must_go else Commitment.of(cav)
        # One in front of a CAV that cannot hold keeps its place, whether it goes or not.
        in_the_way = any(o.entry == cav.entry and not o.can_hold for o in queue[k + 1 :])
        behind_holder = cav.entry in holding_lanes and cav.can_hold
        goes = state is Commitment.COMMITTED and not behind_holder
        decision = settle(cav, state) if goes or in_the_way or not _is_bound(cav) else None
        if decision and (in_the_way or decision.transition is not Transition.WITHDRAW):
            decision.enter(agenda)
            result.steps.append(decision)
        else:
            holding_lanes.add(cav.entry)
            agenda.add_withdrawn(cav)
            result.steps.append(cav)

    rest = [cav for cav in scene.cavs if cav.id not in agenda.settled]
    rest = crossing_order(rest, previous, situation, agenda)
    for cav in physically_ordered(rest):
        decision = settle(cav, Commitment.HOLDING)
        decision.enter(agenda)
        result.steps.append(decision)
    return result


def revise_all(
    situation: Situation, drafts: Schedule, optimised: dict[str, Trajectory]
) -> Schedule:
    """Settle every CAV again, against the final trajectories before it, on the best that fits."""
    agenda = Agenda(situation, drafts.shared, drafting=False)
    result = Schedule(drafts.shared, ranks=drafts.ranks)
    for drafted in drafts.steps:
        if isinstance(drafted, Cav):
            agenda.add_withdrawn(drafted)
            continue
        cav, best = drafted.cav, optimised.get(drafted.cav.id)
        candidates = [(drafted.trajectory, drafted.times)]
        if best is not None:
            times = cav.times(best)
            if _keeps_its_word(drafted, times):
                candidates.insert(0, (best, times))
        admitted: list[Trajectory] = []
        state = Commitment.COMMITTED if drafted.transition.was_bound else Commitment.HOLDING
        choose = partial(_first_to_fit, candidates, admitted)
        decision = decide(cav, situation, agenda, choose, state)
        decision.enter(agenda)
        result.steps.append(decision)
        if best is not None and decision.trajectory is not best:
            result.repaired.append(cav.id)
        if decision.corridor.hopeless or decision.trajectory not in admitted:
            result.unsafe.append(cav.id)
    return result


def _is_bound(cav: Cav) -> bool:
    """One that cannot hold is committed, like it or not."""
    return Commitment.of(cav) is not Commitment.HOLDING or not cav.can_hold


def _bound_first(scene: Scene) -> list[Cav]:
    """The CAVs that are bound, by rank, with whoever is in the way of one just before it."""
    outside = {name: k for k, name in enumerate(scene.order)}

    def rank(cav: Cav) -> tuple[float, float, float]:
        commitment = cav.commitment or cav.outstanding.commitment or math.inf
        return commitment, outside.get(cav.id, math.inf), cav.free_times[cav.hold_edge]

    bound = sorted(filter(_is_bound, scene.cavs), key=rank)
    queue = physically_ordered(bound + [cav for cav in scene.cavs if not _is_bound(cav)])
    return queue[: max((k + 1 for k, cav in enumerate(queue) if _is_bound(cav)), default=0)]


def _warm_start(corridor: Corridor, haste: bool) -> tuple[Trajectory, Floats]:
    """The previous plan, shifted, unless it no longer fits or a fresh draft is clearly earlier."""
    cav = corridor.cav
    kept = shifted(corridor, cav.previous) if cav.previous and not haste else None
    if kept is not None:
        times = cav.times(kept)
        if corridor.early(times) <= NEARLY:
            held_back = max(corridor.early(cav.free_times), 0.0)
            if times[-1] < cav.free_times[-1] + held_back + 2 * DAWDLING:
                return kept, times
            fresh = draft(corridor)
            if fresh.time[-1] < times[-1] - DAWDLING:
                return fresh, cav.times(fresh)
            return kept, times
    fresh = draft(corridor)
    return fresh, cav.times(fresh)


def _first_to_fit(
    candidates: list[tuple[Trajectory, Floats]],
    admitted: list[Trajectory],
    corridor: Corridor,
    haste: bool,
) -> tuple[Trajectory, Floats]:
    for trajectory, times in _offers([] if haste else candidates, corridor):
        if corridor.admits(trajectory, times):
            admitted.append(trajectory)
            return trajectory, times
    stop = braking_to_a_stop(corridor)
    return stop, corridor.cav.times(stop)


def _offers(
    candidates: list[tuple[Trajectory, Floats]], corridor: Corridor
) -> Iterator[tuple[Trajectory, Floats]]:
    for candidate, given in candidates:
        trajectory = within_jerk(corridor, candidate)
        times = given if trajectory is candidate else corridor.cav.times(trajectory)
        yield trajectory, times
        slower = eased(corridor, trajectory, times)
        if slower is not None:
            slower = within_jerk(corridor, slower)
            yield slower, corridor.cav.times(slower)
    fresh = draft(corridor)
    yield fresh, corridor.cav.times(fresh)


def _keeps_its_word(drafted: Decision, times: Floats) -> bool:
    cav = drafted.cav
    first = max(cav.hold_edge, cav.cell + 1)
    return excess(times[: cav.clear_edge + 1], drafted.times, first) <= drafted.spare + 0.1
