"""Reads `KEY=VALUE,...`, and puts a value in its place in a scenario."""

import json
import re
import tempfile
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cav_coordinator.errors import InputError, unknown
from cav_coordinator.simulation.document import MAX_DEPTH, Bare, read_document
from cav_coordinator.simulation.section import at, is_null

MAX_POINTS = 1000
_PART = re.compile(r"([^.\[\]]+)((?:\[[0-9]{1,6}\])*)")

Document = dict[str, Any]  # the contents of a scenario file
Place = tuple[str | int, ...]  # keys and list indices, from the top of a document


@dataclass(frozen=True)
class Sweep:
    """The values that one key takes."""

    key: str  # as typed
    place: Place
    values: tuple[Any, ...]


def read_sweep(text: str, document: Document) -> Sweep:
    """Parse one `--sweep`. The scenario reader validates its key and values later."""
    key, equals, values = (part.strip() for part in text.partition("="))
    with at(f"--sweep {key[:80]}"):
        if not (key and equals and values):
            raise InputError("must be KEY=VALUE,..., such as link.loss=0,0.1,0.3")
        return Sweep(key, _place(key, document), _values(values))


def put(document: Document, place: Place, value: object) -> None:
    """Set a key in a scenario, creating the mappings that are missing on its path."""
    holder: Any = document
    for step in place[:-1]:
        holder = holder.setdefault(step, {}) if isinstance(step, str) else holder[step]
    holder[place[-1]] = deepcopy(value)


def label(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _place(key: str, document: Document) -> Place:
    parts = [_PART.fullmatch(part) for part in key.split(".")]
    if not all(parts) or len(parts) > MAX_DEPTH:
        raise InputError("the key must look like link.loss or vehicles[0].speed")
    place: list[str | int] = []
    holder: Any = document
    for part in filter(None, parts):
        for step in (part[1], *map(int, re.findall(r"\d+", part[2]))):
            place.append(found := _step(holder, step))
            holder = holder.get(found, {}) if isinstance(holder, dict) else holder[found]
    return tuple(place)


def _step(holder: object, step: str | int) -> str | int:
    if isinstance(step, int):
        if not isinstance(holder, list) or step >= len(holder):
            raise InputError(f"the scenario has no item [{step}] there; items count from 0")
    elif isinstance(holder, list):
        ids = [item.get("id") if isinstance(item, dict) else None for item in holder]
        if step in ids:
            return ids.index(step)
        cause = unknown("id", step, filter(None, ids)) if any(ids) else "that is a list"
        raise InputError(f"{cause} (an item's index goes in brackets: [0])")
    elif not isinstance(holder, dict):
        raise InputError(f"a single value has no key {step[:80]!r}")
    return step


def _values(text: str) -> tuple[Any, ...]:
    with tempfile.TemporaryDirectory() as folder:  # so that they are read just as a scenario is
        file = Path(folder, "values")
        file.write_bytes(f"[{text}]".encode(errors="surrogateescape"))
        items = read_document(file)
    if not isinstance(items, list) or not items:
        raise InputError("needs values with commas between them")
    if len(items) > MAX_POINTS:
        raise InputError(f"has {len(items):,} values; the most is {MAX_POINTS:,}")
    values = tuple(map(_plain, items))
    for k, value in enumerate(values):
        if value in values[:k]:
            raise InputError(f"the value {label(value)[:80]} is given twice")
    return values


def _plain(value: object) -> Any:
    """A number only where that loses nothing: `007` and `1.10` may be ids."""
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if value != "" and is_null(value):
        return None
    if isinstance(value, Bare) and re.fullmatch(r"-?[0-9.]{1,20}", value):
        with suppress(ValueError):
            if json.dumps(number := json.loads(value)) == value:
                return number
    return str(value)
