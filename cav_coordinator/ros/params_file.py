"""What a ROS parameter file holds for one node. Importing this needs no ROS.

ROS passes over a file that is missing or meant for another node, and may let a section that names
the node beat a later argument. So the launch files read it here, and hand the node one flat set.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml

from cav_coordinator.errors import InputError

PARAMETERS = "ros__parameters"
_WILDCARDS = {"*": "/[^/]+", "**": "(/[^/]+)*"}
_SCALARS = (bool, int, float, str)


class _Loader(yaml.SafeLoader):
    """A YAML loader that reads `1e-3` as a number, as ROS does."""


_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"), "-+.0123456789"
)


def read_params_file(file: Path, node: str, note: Callable[[str], None]) -> dict[str, Any]:
    """The parameters of the node with this full name. `note` hears of sections that are left out.

    A key that is the node's bare name fits in any namespace. A more exact key counts more.
    """
    try:
        sections = list(_sections(yaml.load(file.read_bytes(), _Loader), ""))
        fitting = [section for section in sections if _fits(section[0], node)]
        others = ", ".join(key for key, _ in sections if not _fits(key, node))
        if not fitting:
            raise InputError(f"it is for {others or 'no node'}, and this node is {node}")
        fitting.sort(key=lambda section: len(re.findall(r"\w+", section[0])))
        values = {name: value for _, held in fitting for name, value in _flat(held, "")}
    except OSError as error:
        raise InputError(f"params_file {file}: cannot read: {error.strerror or error}") from None
    except (ValueError, yaml.YAMLError, RecursionError) as error:
        raise InputError(f"params_file {file}: {error}") from None
    if others:
        note(f"params_file {file}: {node} takes nothing from {others}")
    return values


def _sections(content: object, key: str) -> Iterator[tuple[str, Mapping[Any, Any]]]:
    """Each node's section of the file, with nested namespace keys joined."""
    if not isinstance(content, dict) or (not key and PARAMETERS in content):
        raise InputError(f"{key or 'its content'} must be under `/**:` and then `{PARAMETERS}:`")
    for name, inner in content.items():
        if name != PARAMETERS:
            yield from _sections(inner, f"{key.rstrip('/')}/{name}" if key else str(name))
        elif isinstance(inner, dict | None):
            yield key, inner or {}
        else:
            raise InputError(f"{PARAMETERS} of {key} must hold names with their values")


def _fits(key: str, node: str) -> bool:
    parts = filter(None, key.split("/")) if "/" in key else ("**", key)
    pattern = "".join(_WILDCARDS.get(part, f"/{re.escape(part)}") for part in parts)
    return re.fullmatch(pattern, node) is not None


def _flat(values: Mapping[Any, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in values.items():
        items = value if isinstance(value, list) else [value]
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        elif items and all(isinstance(item, _SCALARS) for item in items):
            yield f"{prefix}{key}", value
        else:
            raise InputError(f"{prefix}{key} must be text, a number, true, false or a list of them")
