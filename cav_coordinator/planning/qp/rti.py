"""The real-time iteration: one QP step from the drafts, and more only with no warm start."""

from dataclasses import dataclass, field
from time import perf_counter

import numpy as np

from cav_coordinator.parameters import Parameters
from cav_coordinator.planning.decisions import Decision
from cav_coordinator.planning.qp.assembly import assemble, can_optimise
from cav_coordinator.planning.qp.sampling import FEW, resampled
from cav_coordinator.planning.qp.solvers import solver_named
from cav_coordinator.profiles.trajectory import Trajectory

FAR_OFF = 0.5  # s by which a step must move such a CAV to be worth another
MAX_STEPS = 3


@dataclass
class Optimised:
    """The solver's trajectories by CAV, not yet checked."""

    trajectories: dict[str, Trajectory] = field(default_factory=dict)
    solve_ms: float = 0.0
    failed: bool = False


def optimise(drafts: list[Decision], parameters: Parameters) -> Optimised:
    chosen = [draft for draft in drafts if can_optimise(draft)]
    if len(chosen) > parameters.max_optimised:
        due = sorted(chosen, key=lambda draft: draft.times[draft.cav.hold_edge])
        chosen = [draft for draft in chosen if draft in due[: parameters.max_optimised]]
    guesses = resampled(chosen, parameters)
    solve, result = solver_named(parameters.solver), Optimised()
    new = [d.cav.id for d in drafts if d.cav.id in guesses and _starts_afresh(d)]
    if len(guesses) > FEW:  # further steps would make some cycles twice as long as the others
        new = []
    for _ in range(MAX_STEPS if guesses else 0):
        problem = assemble(drafts, guesses, parameters)
        began = perf_counter()
        speed = solve(problem, problem.speed)
        result.solve_ms += 1000 * (perf_counter() - began)
        if speed is None or not np.isfinite(speed).all():
            result.failed = not result.trajectories
            break
        result.trajectories = dict(zip(guesses, problem.trajectories(speed), strict=True))
        moved = [abs(result.trajectories[name].time - guesses[name].time).max() for name in new]
        if max(moved, default=0.0) < FAR_OFF:
            break
        guesses = result.trajectories
    return result


def _starts_afresh(draft: Decision) -> bool:
    """Whether it is new, or its draft is far from its previous plan, and so no warm start."""
    planned = draft.cav.planned
    return planned is None or abs(draft.times[-1] - planned[-1]) > FAR_OFF
