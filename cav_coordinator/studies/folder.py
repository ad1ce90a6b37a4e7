"""The output folder of every study. It never replaces a file that no such study wrote."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from cav_coordinator.analysis.summary import GENERATOR
from cav_coordinator.analysis.swap import locked, staged, swap
from cav_coordinator.analysis.writable import check_writable, errors_named, foreign_file

PNG_MARK = f"Software\0{GENERATOR}"


class OutputFolder:
    """`marks` holds, for each file name, text in the first 256 bytes of a file that we wrote."""

    def __init__(self, path: Path, study: str, marks: Mapping[str, str]) -> None:
        self.path, self._study, self._marks = path, study, marks

    def check(self) -> None:
        """Raise `InputError` now if writing would be refused later. Creates nothing."""
        with errors_named(self.path):
            check_writable(self.path)
            self._earlier_files()

    @contextmanager
    def replacing(self) -> Iterator[Path]:
        """A folder for new files, which then replace the earlier ones all together."""
        with errors_named(self.path):
            self.path.mkdir(parents=True, exist_ok=True)
            with locked(self.path), staged(self.path) as new:
                yield new
                swap(new, self._earlier_files())

    def _earlier_files(self) -> list[str]:
        names = [name for name in self._marks if os.path.lexists(self.path / name)]
        for name in names:
            if self._marks[name].encode() not in _start(self.path / name):
                raise foreign_file(self.path, name, self._study)
        return names


def _start(file: Path) -> bytes:
    if not file.is_file():
        return b""
    with file.open("rb") as stream:
        return stream.read(256)
