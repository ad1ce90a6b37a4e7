"""The benchmark's files. A study replaces its own earlier result, and leaves the others'."""

import json
from collections.abc import Sequence
from pathlib import Path

from cav_coordinator.analysis.summary import GENERATOR
from cav_coordinator.analysis.writable import errors_named
from cav_coordinator.errors import InputError
from cav_coordinator.studies.benchmark.pages import MARK, markdown, page
from cav_coordinator.studies.benchmark.plot import plot_charts
from cav_coordinator.studies.benchmark.record import Record
from cav_coordinator.studies.benchmark.results import Chart
from cav_coordinator.studies.benchmark.studies import STUDIES
from cav_coordinator.studies.folder import PNG_MARK, OutputFolder

FORMAT = 1
DATA, TABLES, PAGE = "benchmark.json", "benchmark.md", "benchmark.html"


def check_folder(folder: Path, names: Sequence[str]) -> None:
    """Raise `InputError` now if `write_study` would refuse one of these later."""
    _output(folder, names).check()
    with errors_named(folder):
        _stored(folder)


def write_study(name: str, record: Record, charts: Sequence[Chart], folder: Path) -> None:
    with _output(folder, [name]).replacing() as new:
        stored = _stored(folder) | {name: record}
        records = {each: stored[each] for each in STUDIES if each in stored}
        plot_charts(charts, new / f"{name}.png")
        files = {each: (new if each == name else folder) / f"{each}.png" for each in records}
        pictures = {each: file.read_bytes() for each, file in files.items() if file.is_file()}
        data = {"generator": GENERATOR, "format": FORMAT, "studies": stored}
        (new / DATA).write_text(json.dumps(data, indent=1, allow_nan=False) + "\n", "utf-8")
        (new / TABLES).write_text(markdown(records), "utf-8")
        (new / PAGE).write_text(page(records, pictures), "utf-8")


def _output(folder: Path, names: Sequence[str]) -> OutputFolder:
    marks = {DATA: f'"generator": "{GENERATOR}"', TABLES: MARK, PAGE: MARK}
    return OutputFolder(folder, "benchmark", marks | {f"{name}.png": PNG_MARK for name in names})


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
