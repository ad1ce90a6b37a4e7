"""The campaign's folder. Its journal names the campaign, and then has a line for each run."""

import io
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any, BinaryIO

import yaml

from cav_coordinator import __version__
from cav_coordinator.analysis.summary import GENERATOR
from cav_coordinator.analysis.swap import lock
from cav_coordinator.analysis.writable import errors_named
from cav_coordinator.errors import InputError
from cav_coordinator.studies.campaign.plan import Campaign, Key
from cav_coordinator.studies.campaign.results import (
    EXCUSED,
    FAILURES,
    FIGURES,
    FORMAT,
    LEADING,
    Result,
    failure_file,
    write_table,
)
from cav_coordinator.studies.folder import OutputFolder

JOURNAL, TABLE = "campaign.jsonl", "results.csv"
_MARK = json.dumps({"generator": GENERATOR}).encode()[:-1]
_DIFFERENCES = {
    "format": "in another format",
    "scenario": "of another scenario",
    "sweeps": "with other sweeps",
    "maps": "on another map",
    "first_seed": "with another first seed",
    "code": "that other code ran (cav_coordinator has changed since)",
}


class Folder:
    """An open campaign folder, with the results that it holds."""

    def __init__(self, path: Path, campaign: Campaign, journal: BinaryIO) -> None:
        self.path, self.campaign, self._journal = path, campaign, journal
        self.results: dict[Key, Result] = {}

    def pending(self) -> list[Key]:
        """The runs still to do, including those that ended in an error."""
        settled = {key for key, result in self.results.items() if result.outcome != "error"}
        return [key for key in self.campaign.runs if key not in settled]

    def add(self, key: Key, result: Result) -> None:
        with errors_named(self.path):
            if not result.failed and key in self.results:
                (self.path / failure_file(self.campaign, key)).unlink(missing_ok=True)
            if result.kept_in:
                self._keep(key, result.kept_in)
            self._append(key._asdict() | asdict(result))
        self.results[key] = result

    def finish(self) -> None:
        """Write the table, and any failing scenario that has gone missing."""
        table = io.StringIO()
        write_table(self.campaign, self.results, table)
        with errors_named(self.path):
            for key, result in self.results.items():
                if result.failed:
                    self._keep(key)
            _replace(self.path / TABLE, table.getvalue())

    def resume(self, header: dict[str, Any]) -> None:
        """Read the journal, or begin it. One that is refused is left as it is."""
        self._journal.seek(0)
        content = self._journal.read()
        *lines, torn = content.split(b"\n")
        if not (content.startswith(_MARK) or _MARK.startswith(content)):
            raise self._refusal(f"{JOURNAL}, which no earlier campaign wrote")
        if lines:
            self._check_same(lines[0], header)
        for line in lines[1:]:
            with suppress(ValueError, KeyError, TypeError):  # a damaged line: that run is redone
                record = json.loads(line)
                key = Key(int(record["point"]), int(record["repeat"]))
                if 0 <= key.point < len(self.campaign.points) and key.repeat >= 0:
                    figures = record["figures"] and {k: record["figures"].get(k) for k in FIGURES}
                    self.results[key] = Result(record["outcome"], figures, record["error"])
        seeds = 1 + max((key.repeat for key in self.results), default=0)
        if seeds > self.campaign.seeds:
            raise InputError(f"--out {self.path}: it holds {seeds} seeds; give at least as many")
        self._journal.truncate(len(content) - len(torn))
        if not lines:
            self._append(header)

    def _check_same(self, line: bytes, header: dict[str, Any]) -> None:
        try:
            earlier = json.loads(line)
        except ValueError:
            raise self._refusal(f"a {JOURNAL} whose first line is damaged") from None
        for key, difference in _DIFFERENCES.items():
            if earlier.get(key) != header[key]:
                raise self._refusal(f"a campaign {difference}")

    def _refusal(self, held: str) -> InputError:
        return InputError(f"--out {self.path}: it holds {held}; choose another folder")

    def _append(self, record: dict[str, Any]) -> None:
        self._journal.write(json.dumps(record).encode() + b"\n")
        self._journal.flush()
        os.fsync(self._journal.fileno())

    def _keep(self, key: Key, folder: str = FAILURES) -> None:
        file = self.path / failure_file(self.campaign, key, folder)
        if not file.exists():  # somebody may be at work on it
            file.parent.mkdir(exist_ok=True)
            document = self.campaign.document(key)
            _replace(file, yaml.safe_dump(document, sort_keys=False, default_flow_style=None))


@contextmanager
def open_folder(path: Path, campaign: Campaign, code: str) -> Iterator[Folder]:
    """Open or resume a campaign. Refuses a folder in use, another campaign, or foreign files."""
    header = {"generator": GENERATOR, "format": FORMAT, "version": __version__, "code": code}
    OutputFolder(path, "campaign", {TABLE: ",".join(LEADING)}).check()
    with errors_named(path):
        for name in (TABLE, FAILURES, EXCUSED):
            if os.path.lexists(path / name) and not (path / JOURNAL).exists():
                raise InputError(f"--out {path}: it holds {name} but no {JOURNAL}; move that away")
        path.mkdir(parents=True, exist_ok=True)
        journal = (path / JOURNAL).open("a+b")
    try:
        folder = Folder(path, campaign, journal)
        with errors_named(path):
            if not lock(journal.fileno(), wait=False):
                raise InputError(f"--out {path}: another campaign is running in it")
            folder.resume(header | campaign.identity())
        yield folder
    finally:
        with suppress(OSError):  # a full disk, which has been reported
            journal.close()


def _replace(file: Path, text: str) -> None:
    draft = file.with_name(f".{file.name}.part")
    try:
        with draft.open("wb") as stream:
            stream.write(text.encode(errors="backslashreplace"))
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)
