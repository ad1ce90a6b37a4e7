"""Problems taken from a running coordinator, so that rival solvers all get the very same ones."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from statistics import median
from time import process_time
from typing import Any

from cav_coordinator import coordinator
from cav_coordinator.arrays import Floats
from cav_coordinator.parameters import Parameters
from cav_coordinator.planning.decisions import Decision
from cav_coordinator.planning.qp.assembly import assemble, can_optimise
from cav_coordinator.planning.qp.problem import Problem
from cav_coordinator.planning.qp.sampling import resampled
from cav_coordinator.planning.qp.solvers import solver_named
from cav_coordinator.studies.benchmark.cases import FINE_GRID, bundled, played

HORIZONS = tuple(range(100, 900, 100))  # samples of all CAVs together


@dataclass(frozen=True)
class Snapshot:
    """One cycle's drafts, and the problem that was made of them."""

    drafts: list[Decision]
    problem: Problem

    @property
    def planned(self) -> list[Decision]:
        """The drafts of the problem's CAVs, in its order."""
        return [draft for draft in self.drafts if can_optimise(draft)]

    @property
    def samples(self) -> int:
        return len(self.problem.samples)


def one_iteration(problem: Problem, repeats: int) -> tuple[Floats | None, float]:
    """The speeds after one QP step, and its median CPU time in ms, linearising included."""
    solve, times = solver_named(problem.parameters.solver), []
    for _ in range(repeats):
        began = process_time()
        speed = solve(problem, problem.speed)
        times.append(1e3 * (process_time() - began))
    return speed, median(times)


@contextmanager
def spying_on(module: Any, name: str, listen: Callable[..., None]) -> Iterator[None]:
    """Within the block, `listen` hears the result and the arguments of each call of a function."""
    function = getattr(module, name)

    def heard(*arguments: Any) -> Any:
        result = function(*arguments)
        listen(result, *arguments)
        return result

    setattr(module, name, heard)
    try:
        yield
    finally:
        setattr(module, name, function)


def snapshots(cost: str, horizons: Sequence[int], **settings: Any) -> list[Snapshot]:
    """The cycles of Scenario 2 on the 1 m grid that are nearest to these horizons.

    The horizon shrinks as the CAVs drive on. The first cycle is left out: it is no real-time
    iteration, as there is no earlier plan to start from.
    """
    taken: list[Snapshot] = []

    def take(_: object, drafts: list[Decision], parameters: Parameters) -> None:
        guesses = resampled(list(filter(can_optimise, drafts)), parameters)
        if guesses:
            taken.append(Snapshot(drafts, assemble(drafts, guesses, parameters)))

    with spying_on(coordinator, "optimise", take):
        played(bundled(f"scenario_2_{cost}", **FINE_GRID, **settings))
    return [min(taken[1:], key=lambda each: abs(each.samples - wanted)) for wanted in horizons]
