"""Runs SUMO's netconvert under a cap on memory and time, and keeps what it has converted."""

import atexit
import hashlib
import os
import resource
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from cav_coordinator.errors import InputError
from cav_coordinator.road.maps.map_file import chunks, library

MAX_MEMORY = 2 << 30  # bytes
MAX_SECONDS = 120
MAX_KEPT = 20  # conversions; those that were used longest ago go
ADVICE = "cut the junction's surroundings out of the map"
# A shell sets the limits, as Python cannot safely do that between fork and exec. The one on
# processor time ends a converter whose parent has died.
_CAPPED = 'ulimit -c 0; ulimit -v "$1"; ulimit -t "$2"; shift 2; exec "$@"'
_OUT_OF_MEMORY = ("bad_alloc", "failed to map segment", "allocate memory", "out of memory")


def netconvert(folder: Path, options: Iterable[str]) -> None:
    """Run it in `folder`."""
    home = Path(library("sumo", "eclipse-sumo").SUMO_HOME)
    own = resource.getrlimit(resource.RLIMIT_AS)[0]
    memory = MAX_MEMORY if own == resource.RLIM_INFINITY else min(own, MAX_MEMORY)
    limits = str(memory >> 10), str(int(MAX_SECONDS) + 5)
    command = [str(home / "bin" / "netconvert"), *options, "--xml-validation=never", "-W"]
    try:
        done = subprocess.run(
            ["/bin/sh", "-c", _CAPPED, "sh", *limits, *command],
            cwd=folder,
            env=os.environ | {"SUMO_HOME": str(home)},
            capture_output=True,
            text=True,
            errors="replace",
            timeout=MAX_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"netconvert takes over {MAX_SECONDS:g} s on it; {ADVICE}") from None
    except OSError as error:
        raise InputError(f"netconvert cannot be run: {error.strerror}") from None
    if not done.returncode:
        return
    if any(words in done.stderr for words in _OUT_OF_MEMORY):
        raise InputError(f"netconvert needs over {memory >> 20} MB of memory for it; {ADVICE}")
    if done.returncode < 0:
        ended = f"{signal.strsignal(-done.returncode)}, with {memory >> 20} MB of memory allowed"
        raise InputError(f"netconvert crashed on it ({ended}); {ADVICE}")
    errors = [line for line in done.stderr.splitlines() if line.startswith("Error: ")]
    cause = next(iter(errors), done.stderr.strip()).removeprefix("Error: ")[:300]
    raise InputError(f"netconvert cannot read it: {cause or f'exit status {done.returncode}'}")


def converted(file: Path, recipe: str, names: Iterable[str], make: Callable[[Path], None]) -> Path:
    """The folder in which `make` has written the files `names`, for this content and recipe."""
    library("sumo", "eclipse-sumo")
    digest = hashlib.sha256(f"{recipe} {version('eclipse-sumo')}".encode())
    for chunk in chunks(file):
        digest.update(chunk)
    folder = _cache() / digest.hexdigest()[:32]
    if not all((folder / name).is_file() for name in names):
        try:
            with tempfile.TemporaryDirectory(prefix=".", dir=folder.parent) as draft:
                make(Path(draft))
                folder.mkdir(exist_ok=True)
                for name in names:  # whole or not at all, as other processes may be reading
                    Path(draft, name).replace(folder / name)
        except OSError as error:
            raise InputError(f"cannot be converted in {folder.parent}: {error.strerror}") from None
    with suppress(OSError):
        os.utime(folder)
        kept = sorted(folder.parent.glob("[0-9a-f]" * 32), key=lambda each: -each.stat().st_mtime)
        for stale in kept[MAX_KEPT:]:
            shutil.rmtree(stale)
    return folder


def _cache() -> Path:
    with suppress(OSError, RuntimeError):
        base = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        (folder := base.absolute() / "cav_coordinator" / "maps").mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            return folder
    return _cache_of_this_process()


@cache
def _cache_of_this_process() -> Path:
    folder = Path(tempfile.mkdtemp(prefix="cav_coordinator_"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
