"""The outcomes of a comparison, pooled over their seeds."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

from cav_coordinator.road.right_of_way import RightOfWay
from cav_coordinator.studies.comparison.outcome import Outcome
from cav_coordinator.studies.comparison.trials import Regime, Trial

Results = Sequence[tuple[Trial, Outcome]]
Cell = tuple[float | None, float | None]  # rate and CAV share

RULE_NAMES = {
    RightOfWay.PRIORITY: "priority rules",
    RightOfWay.ALL_WAY_STOP: "all-way stop",
    RightOfWay.RIGHT_BEFORE_LEFT: "right before left",
}


@dataclass(frozen=True)
class Pooled:
    """The runs of one regime at one rate and share, by seed. Means are over all their vehicles."""

    runs: Sequence[Outcome]

    @property
    def vehicles(self) -> int:
        return sum(run.vehicles for run in self.runs)

    @property
    def cavs(self) -> int:
        return sum(run.cavs for run in self.runs)

    @property
    def delay(self) -> float | None:
        return _mean([(run.mean_delay, run.vehicles) for run in self.runs])

    @property
    def cav_delay(self) -> float | None:
        return _mean([(run.mean_cav_delay, run.cavs) for run in self.runs])

    @property
    def human_delay(self) -> float | None:
        return _mean([(run.mean_hdv_delay, run.vehicles - run.cavs) for run in self.runs])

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
        return sum(max(run.collisions, run.sumo_collisions or 0) for run in self.runs)

    @property
    def human_collisions(self) -> int:
        """As `collisions`, with no CAV in them."""
        return sum(max(run.human_collisions, run.sumo_human_collisions or 0) for run in self.runs)

    def spread(self, figure: str) -> tuple[float, float] | None:
        """The least and the most of one of these figures in a single run."""
        values = [getattr(Pooled([run]), figure) for run in self.runs]
        defined = [value for value in values if value is not None]
        return (min(defined), max(defined)) if defined else None


Cells = Mapping[Cell, Mapping[Regime, Pooled]]


def comparable(trials: Sequence[Trial], outcomes: Mapping[Trial, Outcome]) -> Results:
    """The results for those arrivals that every regime has had, in the order of `trials`."""
    unfinished = {(t.rate, t.cav_share, t.repeat) for t in trials if t not in outcomes}
    return [(t, outcomes[t]) for t in trials if (t.rate, t.cav_share, t.repeat) not in unfinished]


def pooled(results: Results) -> Cells:
    runs: defaultdict[Cell, defaultdict[Regime, list[Outcome]]]
    runs = defaultdict(lambda: defaultdict(list))
    for trial, outcome in results:
        runs[trial.rate, trial.cav_share][trial.regime].append(outcome)
    return {cell: {key: Pooled(each) for key, each in row.items()} for cell, row in runs.items()}


def names(regimes: Iterable[Regime]) -> dict[Regime, str]:
    """What to call each. The first is the junction as it is, whose rule goes without saying."""
    first, *rest = regimes
    one_rule = all(each.rule is first.rule for each in rest if each.coordinated)
    named = {first: "no coordinator"}
    for each in rest:
        name = RULE_NAMES[each.rule] if each.rule else "actuated signal"
        if each.coordinated:
            name = "coordinator" if one_rule else f"coordinator + {name}"
        named[each] = name
    return named


def _mean(means: Sequence[tuple[float | None, int]]) -> float | None:
    count = sum(count for _, count in means)
    return sum((mean or 0.0) * count for mean, count in means) / count if count else None
