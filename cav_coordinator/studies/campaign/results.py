"""What became of each run, and results.csv."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TextIO

from scipy.special import gammaincinv

from cav_coordinator.analysis.tables import text_cell
from cav_coordinator.studies.campaign.plan import Campaign, Key
from cav_coordinator.studies.campaign.sweeps import label

FORMAT = 1  # of the campaign folder; it rises when a key or a column changes its meaning
FAILURES, EXCUSED = "failures", "excused"
LEADING = ("format", "point", "seed", "outcome")
FIGURES = (  # keys of summary.json
    *("vehicles", "cavs", "stranded", "collisions", "collisions_at_fault", "sumo_collisions"),
    *("human_contacts", "emergency_brakes", "fallbacks", "min_time_gap", "min_cav_time_gap"),
    *("mean_delay", "mean_cav_delay", "mean_hdv_delay", "max_delay", "travel_time_sum", "stops"),
    *("collisions_not_at_fault", "interventions", "own_brakes", "input_faults"),
    *("end_time", "cycle_ms_p50", "cycle_ms_p99"),
    *("peak_jerk", "median_peak_jerk", "firm_brakes", "max_tracking_error", "locks"),
)


@dataclass(frozen=True)
class Result:
    """One run. One that ended in an error has no figures."""

    outcome: str  # passed, collision, stranded or error
    figures: Mapping[str, float | None]
    error: str = ""

    @property
    def failed(self) -> bool:
        return self.outcome != "passed"

    @property
    def kept_in(self) -> str | None:
        """The folder that its scenario is written to, if any."""
        return FAILURES if self.failed else EXCUSED if self.figures.get("collisions") else None


Results = Mapping[Key, Result]


def judge(campaign: Campaign, reply: Mapping[str, Any]) -> Result:
    if "error" in reply:
        return Result("error", {}, reply["error"])
    figures = {name: reply["summary"].get(name) for name in FIGURES}
    collisions = max(figures["collisions"], figures["sumo_collisions"] or 0)
    if campaign.source is None:  # nobody vouches for a drawn scenario's humans
        collisions -= figures["collisions"] - figures["collisions_at_fault"]
    outcome = "collision" if collisions else "stranded" if figures["stranded"] else "passed"
    return Result(outcome, figures)


def evidence(results: Iterable[Result]) -> list[tuple[str, str]]:
    """The totals that a safety argument quotes, each with its name."""
    runs = [result.figures for result in results if result.figures]
    sound = [run for run in runs if run.get("input_faults") == 0]

    def total(name: str, among: list[Mapping[str, float | None]] = runs) -> int:
        return int(sum(run.get(name) or 0 for run in among))

    vehicles, cavs = (total("vehicles"), "vehicles"), (total("cavs"), "CAVs")
    sound_cavs = total("cavs", sound), f"CAVs in {len(sound):,} runs"
    return [
        ("collisions that a CAV is to blame for", _rate(total("collisions_at_fault"), *cavs)),
        ("collisions that no CAV is to blame for", _rate(total("collisions_not_at_fault"), *cavs)),
        ("locks", _rate(total("locks"), *vehicles)),
        ("stranded", _rate(total("stranded"), *vehicles)),
        ("interventions", _rate(total("interventions"), *cavs)),
        ("interventions with sound inputs", _rate(total("interventions", sound), *sound_cavs)),
        ("emergency brakes", _rate(total("emergency_brakes"), *cavs)),
    ]


def _rate(count: int, among: int, unit: str) -> str:
    """With the exact 95 % interval of a Poisson count."""
    if not among:
        return f"{count:,}"
    low, high = gammaincinv(count, 0.025) if count else 0.0, gammaincinv(count + 1, 0.975)
    mean, least, most = (f"{100 * each / among:.3g}" for each in (count, low, high))
    return f"{count:,} among {among:,} {unit}: {mean} in 100 ({least} to {most})"


def failure_file(campaign: Campaign, key: Key, folder: str = FAILURES) -> str:
    """Relative to the campaign's folder."""
    return f"{folder}/point-{key.point}-seed-{campaign.seed(key)}.yaml"


def write_table(campaign: Campaign, results: Results, file: TextIO) -> None:
    swept = [text_cell(f"sweep.{sweep.key}") for sweep in campaign.sweeps]
    file.write(",".join([*LEADING, *swept, *FIGURES, "scenario_file", "error"]) + "\n")
    for key, result in sorted(results.items()):
        row = [
            *(FORMAT, key.point, campaign.seed(key), result.outcome),
            *(label(value) if value is None else value for value in campaign.points[key.point]),
            *(result.figures.get(name) for name in FIGURES),
            result.kept_in and failure_file(campaign, key, result.kept_in),
            result.error or None,
        ]
        file.write(",".join(map(_cell, row)) + "\n")


def _cell(value: object) -> str:
    if value is None:
        return ""
    return str(value) if isinstance(value, int | float) else text_cell(label(value))
