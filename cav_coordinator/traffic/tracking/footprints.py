"""Sightings as a table, and when one is a part of another."""

import cmath
from collections.abc import Iterable
from typing import Annotated

import numpy as np

from cav_coordinator.arrays import Row, Table
from cav_coordinator.traffic.tracking.table import is_small
from cav_coordinator.traffic.tracks import Sighting

SAME_SPEED = 1.5  # m/s

_SIZES = ("stamp", "speed", "length", "width", "position_error", "speed_error")
FOOTPRINT = np.dtype(
    [("point", complex), ("heading", complex), *((n, float) for n in _SIZES), ("small", bool)],
    align=True,
)
Footprints = Annotated[Table, FOOTPRINT]


def footprints(sightings: Iterable[Sighting]) -> Footprints:
    rows = [
        (
            *(s.point, cmath.rect(1.0, s.yaw), s.stamp, s.speed, s.length, s.width),
            *(s.position_error, s.speed_error, is_small(s.length, s.width)),
        )
        for s in sightings
    ]
    return np.array(rows, FOOTPRINT)


def is_part_of(part: Row, whole: Row, miss: complex, change: float, slack: float) -> bool:
    """Whether `part`, `miss` from the centre of `whole`, is where nothing else can be.

    Anything as small as a walker can be right beside a vehicle. So it gets no benefit of the
    doubt: it must be inside for sure, and its speed must not differ by a `change` either.
    """
    along, across = whole["length"] / 2 + slack, 0.75 * whole["width"] + slack / 4
    if part["small"] and not whole["small"]:
        doubt = (part["position_error"] + whole["position_error"]) / 2
        along, across = whole["length"] / 2 - doubt, whole["width"] / 2 - doubt
    inside = abs(miss.real) < along and abs(miss.imag) < across
    return bool(inside and (change < SAME_SPEED if part["small"] else not whole["small"]))
