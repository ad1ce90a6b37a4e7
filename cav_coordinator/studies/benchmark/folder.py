"""The output folder. A study replaces its own earlier result, and leaves the others'."""

import json
from collections.abc import Sequence
from pathlib import Path

from cav_coordinator.analysis.marked_files import check_writable, earlier_files, errors_named
from cav_coordinator.analysis.summary import GENERATOR
from cav_coordinator.analysis.swap import locked, staged, swap
from cav_coordinator.errors import InputError
from cav_coordinator.studies.benchmark.pages import MARK, markdown, page
from cav_coordinator.studies.benchmark.plot import plot_charts
from cav_coordinator.studies.benchmark.record import Record
from cav_coordinator.studies.benchmark.results import Chart
from cav_coordinator.studies.benchmark.studies import STUDIES

FORMAT = 1
DATA, TABLES, PAGE = "benchmark.json", "benchmark.md", "benchmark.html"


def check_folder(folder: Path, names: Sequence[str]) -> None:
    """Raise `InputError` now if `write_study` would refuse one of these later."""
    with errors_named(folder):
        check_writable(folder)
        _earlier(folder, names)
        _stored(folder)


def write_study(name: str, record: Record, charts: Sequence[Chart], folder: Path) -> None:
    with errors_named(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder), staged(folder) as new:
            earlier, stored = _earlier(folder, [name]), _stored(folder) | {name: record}
            records = {each: stored[each] for each in STUDIES if each in stored}
            plot_charts(charts, new / f"{name}.png")
            files = {each: (new if each == name else folder) / f"{each}.png" for each in records}
            pictures = {each: file.read_bytes() for each, file in files.items() if file.is_file()}
            data = {"generator": GENERATOR, "format": FORMAT, "studies": stored}
            (new / DATA).write_text(json.dumps(data, indent=1, allow_nan=False) + "\n", "utf-8")
            (new / TABLES).write_text(markdown(records), "utf-8")
            (new / PAGE).write_text(page(records, pictures), "utf-8")
            swap(new, earlier)


def _earlier(folder: Path, names: Sequence[str]) -> list[str]:
    marks = {DATA: f'"generator": "{GENERATOR}"', TABLES: MARK, PAGE: MARK}
    marks |= {f"{name}.png": f"Software\0{GENERATOR}" for name in names}
    return earlier_files(folder, {name: mark.encode() for name, mark in marks.items()}, "benchmark")


def _stored(folder: Path) -> dict[str, Record]:
    if not (folder / DATA).exists():
        return {}
    try:
        data = json.loads((folder / DATA).read_bytes())
        if data["format"] == FORMAT:
            page(data["studies"], {})  # a record that cannot be shown must not cost a study's run
            return dict(data["studies"])
    except (ValueError, LookupError, TypeError, AttributeError):
        pass
    raise InputError(
        f"--out {folder}: {DATA} is damaged or of another format; "
        "move that away or choose another folder"
    )
