"""Writes a comparison into a folder: both files or neither, and never over somebody else's."""

import csv
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import astuple, fields
from pathlib import Path

from cav_coordinator.analysis.comparison.plot import plot_comparison
from cav_coordinator.analysis.comparison.results import Results
from cav_coordinator.analysis.comparison.trials import Outcome, varied
from cav_coordinator.analysis.summary import GENERATOR
from cav_coordinator.analysis.swap import locked, staged, swap
from cav_coordinator.errors import InputError
from cav_coordinator.simulation.scenario import Scenario

TABLE, PLOT = "comparison.csv", "comparison.png"
KEYS = ("rate", "cav_share", "seed", "control")
# What the start of each file holds if a comparison wrote it
MARKS = {TABLE: ",".join(KEYS).encode(), PLOT: f"Software\0{GENERATOR}".encode()}


def check_folder(folder: Path) -> None:
    """Raise `InputError` now if `write_comparison` would refuse it later. Creates nothing."""
    with _named(folder):
        nearest = next(p for p in (folder, *folder.absolute().parents) if os.path.lexists(p))
        if not nearest.is_dir():
            raise InputError(f"--out {folder}: {nearest} is not a folder")
        with suppress(FileNotFoundError):
            folder.stat()  # a name that is too long shows here
        with tempfile.TemporaryFile(dir=nearest):
            _earlier(folder)


def write_comparison(scenario: Scenario, results: Results, folder: Path) -> None:
    with _named(folder):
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
    names = [name for name in MARKS if os.path.lexists(folder / name)]
    for name in names:
        if not _is_ours(folder / name):
            raise InputError(
                f"--out {folder}: it holds {name}, which no earlier comparison wrote; "
                "move that away or choose another folder"
            )
    return names


def _is_ours(file: Path) -> bool:
    if not file.is_file():
        return False
    with file.open("rb") as stream:
        return MARKS[file.name] in stream.read(256)


@contextmanager
def _named(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"--out {folder}: cannot write: {error.strerror or error}") from error
