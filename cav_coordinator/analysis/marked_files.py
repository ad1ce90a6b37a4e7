"""Files that say in their first bytes what wrote them, so that nobody else's are replaced."""

import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from cav_coordinator.errors import InputError


def check_writable(folder: Path, option: str = "--out") -> None:
    """Whether `folder` is one that takes files, or can be made. Creates nothing."""
    nearest = next(p for p in (folder, *folder.absolute().parents) if os.path.lexists(p))
    if not nearest.is_dir():
        raise InputError(f"{option} {folder}: {nearest} is not a folder")
    with suppress(FileNotFoundError):
        folder.stat()  # a name that is too long shows here
    with tempfile.TemporaryFile(dir=nearest) as probe:
        probe.write(b"\n")


def earlier_files(folder: Path, marks: Mapping[str, bytes], writer: str) -> list[str]:
    """Those of these names that are there. One without its mark raises `InputError`."""
    names = [name for name in marks if os.path.lexists(folder / name)]
    for name in names:
        if marks[name] not in _start(folder / name):
            raise InputError(
                f"--out {folder}: it holds {name}, which no earlier {writer} wrote; "
                "move that away or choose another folder"
            )
    return names


@contextmanager
def errors_named(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"--out {folder}: cannot write: {error.strerror or error}") from error


def _start(file: Path) -> bytes:
    if not file.is_file():
        return b""
    with file.open("rb") as stream:
        return stream.read(256)
