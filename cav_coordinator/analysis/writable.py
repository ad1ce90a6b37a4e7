"""Checks that an output folder can be written, with errors that name it."""

import os
import tempfile
from collections.abc import Iterator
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


def foreign_file(folder: Path, name: str, writer: str) -> InputError:
    return InputError(
        f"--out {folder}: it holds {name}, which no earlier {writer} wrote; "
        "move that away or choose another folder"
    )


@contextmanager
def errors_named(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"--out {folder}: cannot write: {error.strerror or error}") from error
