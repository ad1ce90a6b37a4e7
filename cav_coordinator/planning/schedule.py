"""The two passes through the crossing order: drafting before the QP, and checking after it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.parameters import Parameters
from cav_coordinator.planning.decisions import Decider, Decision
from cav_coordinator.planning.draft import braking_to_a_stop, draft, eased, shifted
from cav_coordinator.planning.order.crossing import crossing_order
from cav_coordinator.planning.order.precedence import physically_ordered
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.safety.check import fault
from cav_coordinator.safety.corridor import Corridor
from cav_coordinator.safety.reservations import Reservations
from cav_coordinator.traffic.cav import Cav
from cav_coordinator.traffic.scene import Scene

NEARLY = 0.5  # s by which the previous plan may miss a time gap and still be the QP's start
DAWDLING = 1.0  # s later than a fresh draft, from which the previous plan is dropped


@dataclass
class Schedule:
    """Decisions in crossing order. A bare CAV among them holds the place of a withdrawn one."""

    steps: list[Decision | Cav] = field(default_factory=list)
    repaired: list[str] = field(default_factory=list)
    unsafe: list[str] = field(default_factory=list)

    @property
    def decisions(self) -> list[Decision]:
        return [step for step in self.steps if isinstance(step, Decision)]


def draft_all(
    scene: Scene, decider: Decider, previous: tuple[str, ...], parameters: Parameters
) -> Schedule:
    """Settle the committed CAVs in the order that they have, then order and settle the others."""
    reservations, result = _reservations(scene, parameters, drafting=True), Schedule()
    outside = {name: k for k, name in enumerate(scene.order)}

    def rank(cav: Cav) -> tuple[float, float, float]:
        commitment = cav.commitment or cav.outstanding.commitment or math.inf
        return commitment, outside.get(cav.id, math.inf), cav.free_times[cav.hold_edge]

    def settle(cav: Cav, *, committed: bool) -> Decision:
        return decider.decide(
            cav, reservations, _warm_start, committed=committed, may_withdraw=True
        )

    # One that cannot hold is committed like it or not; whoever is in its way goes first.
    bound = sorted((c for c in scene.cavs if c.outstanding.commitment or not c.can_hold), key=rank)
    bound_ids = {cav.id for cav in bound}
    queue = physically_ordered(bound + [c for c in scene.cavs if c.id not in bound_ids])
    queue = queue[: max((k + 1 for k, cav in enumerate(queue) if cav.id in bound_ids), default=0)]
    holding: list[Cav] = []
    for k, cav in enumerate(queue):
        committed = bool(cav.commitment) or cav.must_go
        behind_holder = any(other.entry == cav.entry for other in holding)
        in_the_way = any(o.entry == cav.entry and not o.can_hold for o in queue[k + 1 :])
        decision = None
        if (
            cav.id not in bound_ids
            or in_the_way
            or (committed and not (behind_holder and cav.can_hold))
        ):
            decision = settle(cav, committed=committed)
        if decision is not None and (in_the_way or not decision.withdrawn):
            decision.enter(reservations)
            result.steps.append(decision)
        else:
            holding.append(cav)
            reservations.add_withdrawn(cav)
            result.steps.append(cav)

    rest = [cav for cav in scene.cavs if cav.id not in reservations.settled]
    rest = crossing_order(rest, previous, scene.order, scene.humans, reservations, parameters)
    for cav in physically_ordered(rest):
        decision = settle(cav, committed=False)
        decision.enter(reservations)
        result.steps.append(decision)
    return result


def check_all(
    scene: Scene,
    decider: Decider,
    drafts: Schedule,
    optimised: dict[str, Trajectory],
    parameters: Parameters,
) -> Schedule:
    """Settle every CAV again, against the final trajectories before it, on one that passes."""
    reservations, result = _reservations(scene, parameters, drafting=False), Schedule()
    for drafted in drafts.steps:
        if isinstance(drafted, Cav):
            reservations.add_withdrawn(drafted)
            continue
        cav, best = drafted.cav, optimised.get(drafted.cav.id)
        candidates = [(drafted.trajectory, drafted.times)]
        if best is not None:
            times = cav.times(best)
            if _keeps_its_word(drafted, times):
                candidates.insert(0, (best, times))
        passed: list[Trajectory] = []
        committed = drafted.committed and not drafted.newly_committed
        choose = partial(_first_to_pass, candidates, passed)
        decision = decider.decide(cav, reservations, choose, committed=committed)
        decision.enter(reservations)
        result.steps.append(decision)
        if best is not None and decision.trajectory is not best:
            result.repaired.append(cav.id)
        if decision.corridor.hopeless or decision.trajectory not in passed:
            result.unsafe.append(cav.id)
    return result


def _reservations(scene: Scene, parameters: Parameters, *, drafting: bool) -> Reservations:
    reservations = Reservations(parameters, drafting=drafting)
    for cav in scene.leaving:
        reservations.add_leaving(cav)
    return reservations


def _warm_start(corridor: Corridor) -> tuple[Trajectory, Floats]:
    """The previous plan, shifted, unless it no longer fits or a fresh draft is clearly earlier."""
    cav = corridor.cav
    kept = shifted(corridor, cav.previous) if cav.previous else None
    if kept is not None:
        times, ahead = cav.times(kept), slice(cav.cell + 1, None)
        if (corridor.earliest - times[ahead]).max() <= NEARLY:
            held_back = (corridor.earliest - cav.free_times[ahead]).max(initial=0.0)
            if times[-1] < cav.free_times[-1] + held_back + 2 * DAWDLING:
                return kept, times
            fresh = draft(corridor)
            if fresh.time[-1] < times[-1] - DAWDLING:
                return fresh, cav.times(fresh)
            return kept, times
    fresh = draft(corridor)
    return fresh, cav.times(fresh)


def _first_to_pass(
    candidates: list[tuple[Trajectory, Floats]],
    passed: list[Trajectory],
    corridor: Corridor,
) -> tuple[Trajectory, Floats]:
    for trajectory, times in _offers(candidates, corridor):
        if fault(corridor, trajectory, times) is None:
            passed.append(trajectory)
            return trajectory, times
    stop = braking_to_a_stop(corridor)
    return stop, corridor.cav.times(stop)


def _offers(
    candidates: list[tuple[Trajectory, Floats]], corridor: Corridor
) -> Iterator[tuple[Trajectory, Floats]]:
    for trajectory, times in candidates:
        yield trajectory, times
        slower = eased(corridor, trajectory, times)
        if slower is not None:
            yield slower, corridor.cav.times(slower)
    fresh = draft(corridor)
    yield fresh, corridor.cav.times(fresh)


def _keeps_its_word(drafted: Decision, times: Floats) -> bool:
    cav = drafted.cav
    area = slice(max(cav.hold_edge, cav.cell + 1), cav.clear_edge + 1)
    return bool(np.max(times[area] - drafted.times[area], initial=0.0) <= drafted.spare + 0.1)
