"""Writes a run into a folder: all of it or none, and never over a file that no run wrote."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

import yaml

from cav_coordinator.analysis.audit import audit_run
from cav_coordinator.analysis.episodes import all_episodes
from cav_coordinator.analysis.report import render_report
from cav_coordinator.analysis.summary import GENERATOR, summarise
from cav_coordinator.analysis.swap import (
    RECORDING_PREFIX,
    SEAL,
    locked,
    recording_folder,
    staged,
    swap,
)
from cav_coordinator.analysis.tables import write_cycles, write_profiles, write_reasons, write_trace
from cav_coordinator.analysis.writable import check_writable, errors_named, foreign_file
from cav_coordinator.simulation.records import Run

FILES = ("trace.csv", "cycles.csv", "reasons.csv", "report.html", "scenario.yaml", SEAL)
BAG, PROFILES = "bag", "profiles.csv"  # only some runs have these
MAX_SUMMARY_BYTES = 100_000_000  # a larger summary.json is not one of ours


def check_out(folder: str | os.PathLike[str], bag: bool = False, profiles: bool = False) -> None:
    """Raise `InputError` now if `write_run` would refuse `folder` later. Creates nothing."""
    target = Path(folder)
    with errors_named(target):
        check_writable(target)
        if target.is_dir():
            with locked(target):
                _earlier_run(target, bag, profiles)


def bag_folder(folder: str | os.PathLike[str]) -> Path:
    """A path, not yet there, at which to record the bag that `write_run` will take in.

    It is `recording-*/bag` in `folder`, so that a killed run leaves its bag in plain sight.
    """
    target = Path(folder)
    with errors_named(target):
        target.mkdir(parents=True, exist_ok=True)
        return recording_folder(target) / BAG


def write_run(run: Run, folder: str | os.PathLike[str], bag: Path | None = None) -> dict[str, Any]:
    """Replace the run in `folder`, if any, and return the summary.

    `bag`, from `bag_folder`, becomes the run's bag; after a failure it stays where it was.
    """
    target = Path(folder)
    audit = audit_run(run)
    summary = summarise(run, audit)
    with errors_named(target):
        target.mkdir(parents=True, exist_ok=True)
        with locked(target), staged(target) as new:
            with _text_file(new / "trace.csv") as file:
                write_trace(run.world.trace, file)
            with _text_file(new / "cycles.csv") as file:
                write_cycles(run.cycles, file)
            with _text_file(new / "reasons.csv") as file:
                write_reasons(all_episodes(run, audit), file)
            if run.profiles is not None:
                with _text_file(new / PROFILES) as file:
                    write_profiles(run.profiles, file)
            with _text_file(new / "scenario.yaml") as file:
                source = dict(run.scenario.source)
                yaml.safe_dump(source, file, sort_keys=False, default_flow_style=None)
            with _text_file(new / "report.html") as file:
                file.write(render_report(run, audit, summary))
            with _taken_in(bag, new / BAG):
                summary["files"] = sorted({*_files_in(new, new), SEAL})
                with _text_file(new / SEAL) as file:
                    file.write(json.dumps(summary, indent=2, allow_nan=False) + "\n")
                swap(new, _earlier_run(target, bag is not None, run.profiles is not None))
    return summary


def _earlier_run(folder: Path, with_bag: bool, with_profiles: bool) -> list[str]:
    """The names that an earlier run holds in `folder`. Anything else in our way is refused."""
    ours = _listed_files(folder / SEAL)
    # An earlier bag goes with its run: next to a new trace it would tell another story.
    with_bag = with_bag or any(name.startswith(BAG + "/") for name in ours)
    optional = [BAG] * with_bag + [PROFILES] * (with_profiles or PROFILES in ours)
    names = [name for name in (*FILES, *optional) if os.path.lexists(folder / name)]
    for name in names:
        for file in _files_in(folder / name, folder):
            if file not in ours:
                raise foreign_file(folder, file, "run")
    return names


def _listed_files(path: Path) -> set[str]:
    with suppress(OSError, ValueError, KeyError, TypeError, RecursionError):
        if path.is_file() and path.stat().st_size <= MAX_SUMMARY_BYTES:
            summary = json.loads(path.read_bytes())
            if summary["generator"] == GENERATOR:
                return {str(name) for name in summary["files"]}
    return set()


def _files_in(path: Path, root: Path) -> Iterator[str]:
    if path.is_dir() and not path.is_symlink():
        for child in path.iterdir():
            yield from _files_in(child, root)
    else:
        yield path.relative_to(root).as_posix()


@contextmanager
def _taken_in(bag: Path | None, place: Path) -> Iterator[None]:
    if bag is None:
        yield
        return
    bag.replace(place)
    try:
        yield
    finally:
        if place.exists():
            place.replace(bag)
        elif bag.parent.name.startswith(RECORDING_PREFIX):
            with suppress(OSError):
                bag.parent.rmdir()


def _text_file(path: Path) -> TextIO:
    return path.open("w", encoding="utf-8", errors="backslashreplace", newline="")
