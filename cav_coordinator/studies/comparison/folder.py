"""Writes a comparison into a folder: both files or neither, and never over somebody else's."""

import csv
from dataclasses import astuple, fields
from pathlib import Path

from cav_coordinator.analysis.marked_files import check_writable, earlier_files, errors_named
from cav_coordinator.analysis.summary import GENERATOR
from cav_coordinator.analysis.swap import locked, staged, swap
from cav_coordinator.simulation.scenario import Scenario
from cav_coordinator.studies.comparison.plot import plot_comparison
from cav_coordinator.studies.comparison.results import Results
from cav_coordinator.studies.comparison.trials import Outcome, varied

TABLE, PLOT = "comparison.csv", "comparison.png"
KEYS = ("rate", "cav_share", "seed", "control")
# What the start of each file holds if a comparison wrote it
MARKS = {TABLE: ",".join(KEYS).encode(), PLOT: f"Software\0{GENERATOR}".encode()}


def check_folder(folder: Path) -> None:
    """Raise `InputError` now if `write_comparison` would refuse it later. Creates nothing."""
    with errors_named(folder):
        check_writable(folder)
        _earlier(folder)


def write_comparison(scenario: Scenario, results: Results, folder: Path) -> None:
    with errors_named(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder), staged(folder) as new:
            _write_table(scenario, results, new / TABLE)
            plot_comparison(results, scenario.name, new / PLOT)
            swap(new, _earlier(folder))


def _write_table(scenario: Scenario, results: Results, file: Path) -> None:
    with file.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow([*KEYS, *(column.name for column in fields(Outcome))])
        for trial, outcome in results:
            played = varied(scenario, trial)
            seed = played.traffic.seed if played.traffic else played.seed
            figures = (round(x, 3) if isinstance(x, float) else x for x in astuple(outcome))
            writer.writerow([trial.rate, trial.cav_share, seed, trial.control.value, *figures])


def _earlier(folder: Path) -> list[str]:
    return earlier_files(folder, MARKS, "comparison")
