"""Problems taken from a running coordinator, so that rival solvers all get the very same ones."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from time import perf_counter, process_time
from typing import Any, Generic, TypeVar

from cav_coordinator import coordinator
from cav_coordinator.analysis.benchmark.cases import FINE_GRID, bundled, played
from cav_coordinator.parameters import Parameters
from cav_coordinator.planning.decisions import Decision
from cav_coordinator.planning.problem import Problem, assemble, can_optimise, resampled

HORIZONS = tuple(range(100, 900, 100))  # samples of all CAVs together

Value = TypeVar("Value")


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
        return len(self.problem.position)


@dataclass(frozen=True)
class Clocked(Generic[Value]):
    """What a call returned, and how long it took."""

    value: Value
    wall_ms: float
    cpu_ms: float


def clocked(call: Callable[..., Value], *arguments: Any, repeats: int = 1) -> Clocked[Value]:
    """The median by wall time of so many calls."""
    calls = []
    for _ in range(repeats):
        wall, cpu = perf_counter(), process_time()
        value = call(*arguments)
        calls.append(Clocked(value, 1e3 * (perf_counter() - wall), 1e3 * (process_time() - cpu)))
    return sorted(calls, key=lambda each: each.wall_ms)[repeats // 2]


@contextmanager
def tapped(module: Any, name: str, listen: Callable[..., None]) -> Iterator[None]:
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


def snapshots(cost: str, horizons: Sequence[int]) -> list[Snapshot]:
    """The cycles of Scenario 2 on the 1 m grid that are nearest to these horizons.

    The horizon shrinks as the CAVs drive on. The first cycle is left out: it is no real-time
    iteration, as there is no earlier plan to start from.
    """
    taken: list[Snapshot] = []

    def take(_: object, drafts: list[Decision], parameters: Parameters) -> None:
        guesses = {d.cav.id: resampled(d, parameters) for d in drafts if can_optimise(d)}
        if guesses:
            taken.append(Snapshot(drafts, assemble(drafts, guesses, parameters)))

    with tapped(coordinator, "optimise", take):
        played(bundled(f"scenario_2_{cost}", **FINE_GRID))
    return [min(taken[1:], key=lambda each: abs(each.samples - wanted)) for wanted in horizons]
