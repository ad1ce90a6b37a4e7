"""Replaces some files of a folder all together, and leaves the others alone.

The folder itself is never renamed: it may be a mount point or somebody's working directory. New
files are written to a hidden stage inside it. Then every old file moves out before any new one
moves in, so the two sets never mix, and `settle` finishes or undoes a swap that was killed.
"""

import os
import shutil
import signal
import sys
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

STAGE_PREFIX = ".cav-coordinator-stage-"
RECORDING_PREFIX = "recording-"
SEAL = "summary.json"  # moves out first and in last: where it is, the whole set is


def lock(descriptor: int, *, wait: bool) -> bool:
    """Lock an open file until it is closed. False if another process has it, unless we `wait`."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
        except OSError as error:  # some network file systems have no locks
            return not isinstance(error, BlockingIOError)
    return True


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other writers out of `folder`, and clear up after any that died."""
    with _opened(folder) as descriptor:
        if descriptor is not None:
            lock(descriptor, wait=True)
        for stage in folder.glob(STAGE_PREFIX + "*"):
            if stage.is_dir() and not stage.is_symlink():
                settle(stage)
        yield


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """An empty folder for the new files. They are thrown away unless `swap` is called on it."""
    stage = Path(tempfile.mkdtemp(prefix=STAGE_PREFIX, dir=folder))
    try:
        (stage / "new").mkdir()
        yield stage / "new"
    finally:
        with signals_deferred():
            settle(stage)


def swap(new: Path, old_names: Iterable[str]) -> None:
    """Put the files staged in `new` in the place of `old_names`."""
    stage = new.parent
    for path in [*new.rglob("*"), new]:
        _flush(path)
    with signals_deferred():
        (stage / "leaving").mkdir()
        for name in sorted(old_names, key=lambda name: name != SEAL):
            (stage.parent / name).replace(stage / "leaving" / name)
        (stage / "leaving").replace(stage / "left")  # from here on, the new files win
        _flush(stage)
        _move_in(new, stage.parent)


def settle(stage: Path) -> None:
    """Bring the folder around `stage` to one whole set of files, and remove the stage."""
    source = stage / ("new" if (stage / "left").is_dir() else "leaving")
    if source.is_dir():
        _move_in(source, stage.parent)
    for recording in (path for path in stage.glob("new/*") if path.is_dir()):  # cannot be redone
        recording.replace(recording_folder(stage.parent) / recording.name)
    shutil.rmtree(stage, ignore_errors=True)


def recording_folder(folder: Path) -> Path:
    """A new folder in `folder` that no swap ever clears away."""
    return Path(tempfile.mkdtemp(prefix=RECORDING_PREFIX, dir=folder))


@contextmanager
def signals_deferred() -> Iterator[None]:
    """Hold back Ctrl-C and a request to terminate until the block is over."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    before = {
        number: signal.signal(number, lambda received, _: caught.append(received))
        for number in (signal.SIGINT, signal.SIGTERM)
        if signal.getsignal(number) is not None  # None: set from C, and we could not put it back
    }
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
    if caught:
        signal.raise_signal(caught[0])


def _move_in(source: Path, folder: Path) -> None:
    for path in sorted(source.iterdir(), key=lambda path: path.name == SEAL):
        if os.path.lexists(folder / path.name):
            raise FileExistsError(f"{folder / path.name} is in the way of {path}")
        path.replace(folder / path.name)
    _flush(folder)


def _flush(path: Path) -> None:
    """A full disk may show only now. Some file systems cannot sync a folder."""
    with _opened(path) as descriptor:
        try:
            if descriptor is not None:
                os.fsync(descriptor)
        except OSError:
            if not path.is_dir():
                raise


@contextmanager
def _opened(path: Path) -> Iterator[int | None]:
    if sys.platform == "win32":  # it opens no folders, and syncs no file opened for reading
        yield None
        return
    descriptor = os.open(path, os.O_RDONLY)
    try:
        yield descriptor
    finally:
        os.close(descriptor)
