"""Converts an OpenDRIVE map to a SUMO net, with netconvert."""

import atexit
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from cav_coordinator.errors import InputError
from cav_coordinator.road.maps.map_file import library, parse

TIMEOUT = 120  # s
OPTIONS = (
    *("--offset.disable-normalization", "--no-turnarounds", "--no-warnings"),
    *("--opendrive.internal-shapes", "--opendrive.curve-resolution", "1"),
    *("--xml-validation", "never", "--precision", "3"),
)


def converted(file: Path) -> Path:
    """The path of the converted net, in the map's coordinates. It is deleted at exit."""
    parse(file, lambda _name, _attributes: None)  # names a broken file better than netconvert does
    home = Path(library("sumo", "eclipse-sumo").SUMO_HOME)
    folder = Path(tempfile.mkdtemp(prefix="cav_coordinator_"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    # netconvert would split the map's own name at a comma.
    shutil.copyfile(file, folder / "map.xodr")
    command = [str(home / "bin" / "netconvert"), "--opendrive", "map.xodr", "-o", "map.net.xml"]
    try:
        done = subprocess.run(
            [*command, *OPTIONS],
            cwd=folder,
            env=os.environ | {"SUMO_HOME": str(home)},
            capture_output=True,
            text=True,
            errors="replace",
            timeout=TIMEOUT,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"netconvert did not convert it within {TIMEOUT} s") from None
    except OSError as error:
        raise InputError(f"netconvert cannot be run: {error.strerror}") from None
    if done.returncode:
        cause = done.stderr.strip().partition("\n")[0].removeprefix("Error: ")[:300]
        raise InputError(f"netconvert cannot read it: {cause or f'exit status {done.returncode}'}")
    return folder / "map.net.xml"
