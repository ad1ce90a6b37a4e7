"""Makes a failing scenario smaller, for as long as it fails in the same way."""

import math
from collections.abc import Iterator
from copy import deepcopy
from typing import Any

from cav_coordinator.errors import InputError
from cav_coordinator.simulation.scenario_file import ACTUATOR_KEYS
from cav_coordinator.studies.search.dials import Document
from cav_coordinator.studies.search.probe import Probe, probe

MAX_RUNS = 60
AFTERMATH = 3.0  # s kept after a collision, which blame looks at
ROAD_USERS = ("vehicles", "obstacles")
OPTIONAL = ("limits", "silent", "own_brakes", "occluded")  # of a road user
# A script's speeds and a way's points are not rounded, as that could break the assumptions.
ROUNDED = ("depart", "speed", "limits", "silent", "own_brakes", "occluded")
SETTINGS = (*ACTUATOR_KEYS, "reports_response_time", "order", "seed")

Place = tuple[str | int, ...]


def shrink(failed: Probe, runs: int = MAX_RUNS) -> tuple[Probe, int]:
    """The smallest that was found, and the runs that this took."""
    best, used = failed, 0

    def attempt(document: Document) -> None:
        nonlocal best, used
        if used < runs and document != best.scenario:
            used += 1
            try:
                tried = probe(document)
            except InputError:  # such as no vehicle left
                return
            best = tried if tried.failure == failed.failure else best

    attempt(_without_blanks(best.scenario))
    if failed.failure == "collision":  # a shorter run would strand anybody
        attempt(_shortened(best))
    # From the back, so that dropping one does not move those yet to be tried
    for place in reversed(list(_road_users(best.scenario))):
        attempt(_changed(best.scenario, place, None))
    for place in list(_faults(best.scenario)):
        attempt(_without_blanks(_changed(best.scenario, place, None)))
    for digits in (0, 1):
        for place in list(_numbers(best.scenario)):
            attempt(_changed(best.scenario, place, _rounded(_at(best.scenario, place), digits)))
    if failed.failure == "collision":
        attempt(_shortened(best))
    return best, used


def _shortened(failed: Probe) -> Document:
    duration = min(math.ceil(failed.time + AFTERMATH), failed.scenario["duration"])
    due = [each for each in failed.scenario["vehicles"] if each.get("depart", 0) < duration]
    return _changed(failed.scenario | {"duration": duration}, ("vehicles",), due)


def _road_users(document: Document) -> Iterator[Place]:
    return ((key, k) for key in ROAD_USERS for k in range(len(document.get(key, ()))))


def _faults(document: Document) -> Iterator[Place]:
    yield from ((key,) for key in SETTINGS if key in document)
    yield from ((key, fault) for key in ("link", "perception") for fault in document.get(key, ()))
    for place in _road_users(document):
        yield from ((*place, key) for key in OPTIONAL if key in _at(document, place))


def _numbers(document: Document) -> Iterator[Place]:
    yield from ((key,) for key in (*ACTUATOR_KEYS, "link", "perception") if key in document)
    for place in _road_users(document):
        yield from ((*place, key) for key in ROUNDED if key in _at(document, place))


def _at(document: Document, place: Place) -> Any:
    value: Any = document
    for step in place:
        value = value[step]
    return value


def _changed(document: Document, place: Place, value: object) -> Document:
    """A copy with another value there; None drops it. The order names only those who are left."""
    document = deepcopy(document)
    holder = _at(document, place[:-1])
    if value is None:
        del holder[place[-1]]
    else:
        holder[place[-1]] = value
    if "order" in document:
        left = {vehicle["id"] for vehicle in document["vehicles"]}
        document["order"] = [name for name in document["order"] if name in left]
    return document


def _rounded(value: Any, digits: int) -> Any:
    """No number becomes zero, and a small one, such as a lag, keeps a decimal."""
    if isinstance(value, dict):
        return {key: _rounded(each, digits) for key, each in value.items()}
    if isinstance(value, list):
        return [_rounded(each, digits) for each in value]
    if not isinstance(value, float):
        return value
    return round(value, (digits if value >= 1 else 1) or None) or value


def _without_blanks(document: Document) -> Document:
    """Without faults of size zero, and keys that hold nothing."""
    kept = dict(document)
    for key in ("link", "perception"):
        kept[key] = {fault: size for fault, size in kept.get(key, {}).items() if size}
    return {key: value for key, value in kept.items() if value or value is False}
