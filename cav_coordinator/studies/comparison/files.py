"""The files of a comparison: a table and a plot."""

import csv
from dataclasses import astuple, fields
from pathlib import Path

from cav_coordinator.simulation.scenario import Scenario
from cav_coordinator.studies.comparison.plot import plot_comparison
from cav_coordinator.studies.comparison.results import Results
from cav_coordinator.studies.comparison.trials import Outcome, varied
from cav_coordinator.studies.folder import PNG_MARK, OutputFolder

TABLE, PLOT = "comparison.csv", "comparison.png"
KEYS = ("rate", "cav_share", "seed", "control")


def comparison_folder(path: Path) -> OutputFolder:
    return OutputFolder(path, "comparison", {TABLE: ",".join(KEYS), PLOT: PNG_MARK})


def write_comparison(scenario: Scenario, results: Results, folder: OutputFolder) -> None:
    with folder.replacing() as new:
        _write_table(scenario, results, new / TABLE)
        plot_comparison(results, scenario.name, new / PLOT)


def _write_table(scenario: Scenario, results: Results, file: Path) -> None:
    with file.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow([*KEYS, *(column.name for column in fields(Outcome))])
        for trial, outcome in results:
            played = varied(scenario, trial)
            seed = played.traffic.seed if played.traffic else played.seed
            figures = (round(x, 3) if isinstance(x, float) else x for x in astuple(outcome))
            writer.writerow([trial.rate, trial.cav_share, seed, trial.control.value, *figures])
