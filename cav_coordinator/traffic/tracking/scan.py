"""One perception message as a table of usable detections."""

import cmath
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from cav_coordinator.arrays import Matrix, Table
from cav_coordinator.compiled import kernel
from cav_coordinator.road.junction import Junction
from cav_coordinator.traffic import validation
from cav_coordinator.traffic.matching import UPSTREAM
from cav_coordinator.traffic.observations import PerceivedObject, Perception
from cav_coordinator.traffic.tracking.table import DETECTION, Detections

MISPLACED = 250.0  # m; a list with nothing nearer than this is in other coordinates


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
    detections = np.zeros(len(objects), DETECTION)
    count, nearest = _fill(detections, np.array(values, float).reshape(-1, 7), *_bounds(junction))
    if objects and nearest > MISPLACED:
        dropped["far_away"] += 1
        whole = False
    return Scan(perception.stamp, objects, detections[:count], whole, dropped)


@kernel
def _fill(
    detections: Detections, values: Matrix, west: float, south: float, east: float, north: float
) -> tuple[int, float]:
    """Returns how many are near the junction, and how far from being so the nearest is."""
    count, nearest = 0, math.inf
    for k in range(len(values)):
        x, y = values[k, 0], values[k, 1]
        beyond = max(west - x, x - east, south - y, y - north) - UPSTREAM
        nearest = min(nearest, beyond)
        if beyond <= 0:
            seen, count = detections[count], count + 1
            seen["point"], seen["facing"] = complex(x, y), cmath.rect(1.0, values[k, 2])
            seen["speed"], seen["length"], seen["width"] = values[k, 3], values[k, 4], values[k, 5]
            seen["kind"], seen["source"] = int(values[k, 6]), k
    return count, nearest


@lru_cache(maxsize=8)
def _bounds(junction: Junction) -> tuple[float, float, float, float]:
    x, y = (np.concatenate([getattr(r, axis) for r in junction.routes.values()]) for axis in "xy")
    return float(x.min()), float(y.min()), float(x.max()), float(y.max())
