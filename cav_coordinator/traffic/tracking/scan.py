"""One perception message as a table of usable detections."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from cav_coordinator.arrays import Table
from cav_coordinator.road.junction import Junction
from cav_coordinator.traffic import validation
from cav_coordinator.traffic.matching import UPSTREAM
from cav_coordinator.traffic.observations import PerceivedObject, Perception

MISPLACED = 250.0  # m; a list with nothing nearer than this is in other coordinates

DETECTION = np.dtype(
    [
        ("point", complex),
        ("facing", complex),  # of unit length
        ("speed", float),  # along `facing`
        ("length", float),
        ("width", float),
        ("kind", np.intp),
        ("source", np.intp),  # its index in `Scan.objects`
        ("joined", bool),  # it covers several objects
    ],
    align=True,
)


@dataclass(frozen=True, eq=False)
class Scan:
    """What one message shows near the junction."""

    stamp: float
    objects: Sequence[PerceivedObject]
    detections: Table
    whole: bool  # where it shows nothing, there is nothing
    dropped: Counter[str]


def read(perception: Perception, junction: Junction) -> Scan:
    """Bad objects are dropped. A picture that is mostly bad, or is elsewhere, is not whole.

    One bad object with no good one beside it is still only the odd one. Those that can be kept
    have been through `traffic/mending.py` by now.
    """
    faults = list(map(validation.object_fault, perception.objects))
    dropped = Counter(filter(None, faults))
    objects = [
        seen if seen.length and seen.width else seen.sized()
        for seen, fault in zip(perception.objects, faults, strict=True)
        if not fault
    ]
    whole = len(faults) - len(objects) <= max(len(objects), 1)
    values = [(o.x, o.y, o.yaw, o.speed, o.length, o.width, int(o.kind)) for o in objects]
    x, y, yaw, speed, length, width, kind = np.array(values, float).reshape(-1, 7).T
    detections = np.zeros(len(objects), DETECTION)
    detections["point"], detections["facing"] = x + 1j * y, np.exp(1j * yaw)
    detections["speed"], detections["length"], detections["width"] = speed, length, width
    detections["kind"], detections["source"] = kind, np.arange(len(objects))
    west, south, east, north = _bounds(junction)
    beyond = np.maximum(np.maximum(west - x, x - east), np.maximum(south - y, y - north)) - UPSTREAM
    if objects and beyond.min() > MISPLACED:
        dropped["far_away"] += 1
        whole = False
    return Scan(perception.stamp, objects, detections.compress(beyond <= 0), whole, dropped)


@lru_cache(maxsize=8)
def _bounds(junction: Junction) -> tuple[float, float, float, float]:
    x, y = (np.concatenate([getattr(r, axis) for r in junction.routes.values()]) for axis in "xy")
    return float(x.min()), float(y.min()), float(x.max()), float(y.max())
