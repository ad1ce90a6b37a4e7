"""The runs of a comparison, pooled over their seeds."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from cav_coordinator.simulation.sumo.network import Control
from cav_coordinator.studies.comparison.trials import Outcome, Trial

Results = Sequence[tuple[Trial, Outcome]]
Cell = tuple[float | None, float | None]  # rate and CAV share

NAMES = {
    Control.PRIORITY: "priority rules",
    Control.ALL_WAY_STOP: "all-way stop",
    Control.SIGNAL: "actuated signal",
    Control.COORDINATOR: "coordinator",
}


@dataclass(frozen=True)
class Pooled:
    """The runs of one control at one rate and share. Means are over all their vehicles."""

    runs: Sequence[Outcome]

    @property
    def vehicles(self) -> int:
        return sum(run.vehicles for run in self.runs)

    @property
    def delay(self) -> float | None:
        total = sum((run.mean_delay or 0.0) * run.vehicles for run in self.runs)
        return total / self.vehicles if self.vehicles else None

    @property
    def flow(self) -> float:
        return fmean(run.flow for run in self.runs)

    @property
    def stops(self) -> float | None:
        """The mean number of stops of a vehicle."""
        return sum(run.stops for run in self.runs) / self.vehicles if self.vehicles else None

    @property
    def time_gap(self) -> float | None:
        gaps = [run.min_time_gap for run in self.runs if run.min_time_gap is not None]
        return min(gaps, default=None)

    @property
    def stranded(self) -> int:
        return sum(run.stranded for run in self.runs)

    @property
    def collisions(self) -> int:
        """Collisions with a CAV: in each run SUMO's count or the audit's, whichever is higher."""
        return sum(max(run.collisions, run.sumo_collisions) for run in self.runs)

    def spread(self, figure: str) -> tuple[float, float] | None:
        """The least and the most of one of these figures in a single run."""
        values = [getattr(Pooled([run]), figure) for run in self.runs]
        defined = [value for value in values if value is not None]
        return (min(defined), max(defined)) if defined else None


def pooled(results: Results) -> dict[Cell, dict[Control, Pooled]]:
    runs: defaultdict[Cell, defaultdict[Control, list[Outcome]]]
    runs = defaultdict(lambda: defaultdict(list))
    for trial, outcome in results:
        runs[trial.rate, trial.cav_share][trial.control].append(outcome)
    return {cell: {key: Pooled(each) for key, each in row.items()} for cell, row in runs.items()}


def against_the_best(controls: dict[Control, Pooled]) -> tuple[float, Control] | None:
    """The coordinator's delay over that of SUMO's best control, and which control that is."""
    delays = {control: each.delay or 0.0 for control, each in controls.items()}
    own = delays.pop(Control.COORDINATOR)
    best = min(delays, key=delays.__getitem__)
    return (own / delays[best], best) if delays[best] >= 0.05 else None
