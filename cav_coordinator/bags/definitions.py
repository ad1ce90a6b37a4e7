"""Message definitions: from the bag where it holds them, or else from .msg or .idl files."""

import os
import re
import sys
from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

from rosbags.interfaces import Nodetype
from rosbags.typesys import (
    Stores,
    TypesysError,
    get_types_from_idl,
    get_types_from_msg,
    get_typestore,
)
from rosbags.typesys.store import Typestore

from cav_coordinator.errors import InputError

PACKAGE = "cav_coordinator"
CAV_STATE, PERCEPTION, CROSSING_ORDER, PLAN, CYCLE = (
    f"{PACKAGE}/msg/{name}" for name in ("CavState", "Perception", "CrossingOrder", "Plan", "Cycle")
)
CAV_RESPONSE = f"{PACKAGE}/msg/CavResponse"
INDICATORS = f"{PACKAGE}/msg/Indicators"
_IDL_PART = re.compile(r"^={80}\nIDL: .*\n", re.MULTILINE)
_INCLUDE = re.compile(r"^\s*#include.*$", re.MULTILINE)


def typestore(kind: str, definition: str = "", folders: Sequence[Path] = ()) -> Typestore:
    """A store that can decode the type `kind`. `folders` are searched first for missing parts."""
    standard = get_typestore(Stores.ROS2_JAZZY).fielddefs
    store = get_typestore(Stores.EMPTY)
    try:
        known = dict(_parsed(definition, kind)) if definition.strip() else {}
        needed, missing = {}, [kind]
        while missing:
            name = missing.pop()
            if name not in known:
                known |= {name: standard[name]} if name in standard else _from_file(name, folders)
            if name not in needed:
                needed[name] = known[name]
                missing += _parts(known[name][1])
        store.register(needed)
        store.get_msgdef(kind)
    except (TypesysError, KeyError, SyntaxError, RecursionError, UnicodeError, OSError) as error:
        reason = str(error).partition("\n")[0][:200]
        raise InputError(f"the definition of {kind} cannot be read: {reason}") from error
    return store


@lru_cache(maxsize=64)  # parsing takes longer than a short replay
def _parsed(definition: str, kind: str) -> dict[str, Any]:
    if not _IDL_PART.match(definition):
        return dict(get_types_from_msg(definition, kind))
    parts = (_INCLUDE.sub("", part) for part in _IDL_PART.split(definition)[1:])
    return {name: each for part in parts for name, each in get_types_from_idl(part).items()}


def _parts(fields: Any) -> Iterator[str]:
    """The message types among these fields."""
    for _, (node, detail) in fields:
        inner, name = detail[0] if node in (Nodetype.ARRAY, Nodetype.SEQUENCE) else (node, detail)
        if inner == Nodetype.NAME:
            yield name


def _from_file(kind: str, folders: Sequence[Path]) -> dict[str, Any]:
    # The older packages of Autoware are written in IDL alone.
    for suffix, heading in ((".msg", ""), (".idl", f"{'=' * 80}\nIDL: {kind}\n")):
        for path in _places(kind + suffix, folders):
            if path.is_file():
                return _parsed(heading + path.read_text(encoding="utf-8"), kind)
    raise InputError(
        f"the bag holds no definition of {kind}; source a workspace that has its package, or give "
        f"--definitions a folder with {kind}.msg below it, or its .idl"
    )


def _places(file: str, folders: Sequence[Path]) -> Iterator[Path]:
    for folder in folders:
        yield folder.absolute().parent / file
        yield from sorted(folder.rglob(file))
    above = Path(__file__).absolute().parents
    if file.startswith(f"{PACKAGE}/"):
        yield above[2] / "msg" / Path(file).name  # in a checkout
    sourced = filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep))
    for prefix in (*above, *map(Path, sourced), Path(sys.prefix)):
        yield prefix / "share" / file
