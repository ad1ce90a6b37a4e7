"""Saves a junction as a scenario with `paths`, which loads without any map library."""

import textwrap
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from cav_coordinator.arrays import Floats
from cav_coordinator.errors import InputError
from cav_coordinator.road.junction import Junction
from cav_coordinator.road.maps.map_junction import MapJunction
from cav_coordinator.road.paths import PathJunction
from cav_coordinator.road.right_of_way import RightOfWay
from cav_coordinator.simulation.junction_spec import FORMAT
from cav_coordinator.simulation.scenario import Scenario

MAX_BYTES = 50_000_000
SUFFIXES = (".yaml", ".yml")


class _Dumper(yaml.SafeDumper):
    """Lists go in brackets, so that a copy that was cut short in one is no valid file."""

    def represent_sequence(self, tag: str, sequence: Any, flow_style: Any = None) -> Any:  # noqa: ARG002
        return super().represent_sequence(tag, sequence, flow_style=True)


def check_target(file: Path) -> None:
    """Only an unedited saved junction is replaced, so that a slip cannot cost anyone's work."""
    if file.suffix.lower() not in SUFFIXES:
        raise InputError(f"--save {file}: the name must end in .yaml or .yml")
    try:
        with file.open(encoding="utf-8", errors="replace") as existing:
            heading, rest = existing.readline(200), existing.read(MAX_BYTES)
    except FileNotFoundError:
        return
    except OSError as error:
        raise _unwritable(file, error) from None
    if heading and heading != _heading(rest):
        cause = "is not a saved junction, or has been edited"
        raise InputError(f"--save {file}: exists, and {cause}; choose another name")


def _heading(text: str) -> str:
    return f"# Saved by `cav-coordinator junction --save` ({zlib.crc32(text.encode()):08x}).\n"


def save_junction(site: Scenario, file: Path) -> None:
    """Write the junction and the parameters: all that the coordinator reads of a scenario."""
    check_target(file)
    junction, source = site.junction, site.source
    if isinstance(junction, PathJunction):
        content: Mapping[str, Any] = {"paths": _paths(junction)}
    else:
        content = {"four_way": source.get("junction", {}).get("four_way", {})}
    document = {key: source[key] for key in ("description", "planner") if source.get(key)}
    if junction.right_of_way is not RightOfWay.PRIORITY:
        content = {"right_of_way": junction.right_of_way.value, **content}
    document["junction"] = {"format": FORMAT, **content}
    if junction.coverage is not None:
        document["junction"]["coverage"] = source["junction"]["coverage"]
    if junction.crosswalks:
        document["junction"]["crosswalks"] = [
            {"points": [list(point) for point in each.points], "width": each.width}
            for each in junction.crosswalks
        ]
    text = yaml.dump(document, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=90)
    text = _comments(junction) + text
    draft = file.with_name(f".{file.name}.part")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_text(_heading(text) + text, encoding="utf-8")
            draft.replace(file)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise _unwritable(file, error) from None


def _comments(junction: Junction) -> str:
    """How the map was read, which the paths no longer show."""
    if not isinstance(junction, MapJunction):
        return ""
    lines = [*str(junction.reading).split("\n"), *(f"warning: {note}" for note in junction.notes)]
    printable = ("".join(c if c.isprintable() else "?" for c in line) for line in lines)
    return "".join(f"# {part}\n" for line in printable for part in textwrap.wrap(line, 90))


def _paths(junction: PathJunction) -> dict[str, Any]:
    return {
        line.name: {
            "yields_to": [name for name in junction.routes if (line.name, name) in junction.stated],
            "speed_limit": _one_or_each(line.speed_limit),
            "lane_width": _one_or_each(line.lane_width),
            **({"stop_line": line.stop_line} if np.isfinite(line.stop_line) else {}),
            "points": line.points.tolist(),
        }
        for line in junction.polylines
    }


def _one_or_each(values: Floats) -> Any:
    return values.tolist() if np.ptp(values) else float(values[0])


def _unwritable(file: Path, error: OSError) -> InputError:
    return InputError(f"--save {file}: cannot write: {error.strerror or error}")
