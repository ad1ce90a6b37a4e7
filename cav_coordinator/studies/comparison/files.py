"""The files of a comparison: a table and two plots."""

import csv
from dataclasses import astuple, fields
from pathlib import Path

from cav_coordinator.simulation.scenario import Scenario
from cav_coordinator.studies.comparison.outcome import Outcome
from cav_coordinator.studies.comparison.plot import DELAYS, OVERVIEW, draw, save
from cav_coordinator.studies.comparison.results import Results, pooled
from cav_coordinator.studies.comparison.trials import varied
from cav_coordinator.studies.comparison.wording import SIMULATORS
from cav_coordinator.studies.folder import PNG_MARK, OutputFolder

TABLE = "comparison.csv"
PLOTS = {"comparison_delay.png": DELAYS, "comparison.png": OVERVIEW}
KEYS = ("rate", "cav_share", "seed", "control")


def comparison_folder(path: Path) -> OutputFolder:
    marks = {TABLE: ",".join(KEYS), **dict.fromkeys(PLOTS, PNG_MARK)}
    return OutputFolder(path, "comparison", marks)


def write_comparison(scenario: Scenario, results: Results, folder: OutputFolder) -> None:
    title = f"{scenario.name} in {SIMULATORS[scenario.simulator]}"
    title += ", which has no signal" * (scenario.simulator != "sumo")
    with folder.replacing() as new:
        _write_table(scenario, results, new / TABLE)
        for name, figures in PLOTS.items():
            save(draw(pooled(results), figures, title), new / name)


def _write_table(scenario: Scenario, results: Results, file: Path) -> None:
    with file.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        measured = [column.name for column in fields(Outcome)]
        writer.writerow([*KEYS, *measured, "right_of_way", "simulator"])
        for trial, outcome in results:
            played, (control, rule) = varied(scenario, trial), trial.regime
            seed = played.traffic.seed if played.traffic else played.seed
            keys = trial.rate, trial.cav_share, seed, control.value
            figures = (round(x, 3) if isinstance(x, float) else x for x in astuple(outcome))
            writer.writerow([*keys, *figures, rule and rule.value, scenario.simulator])
