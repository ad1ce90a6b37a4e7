"""Sightings as arrays, and when one is a part of another."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cav_coordinator.arrays import Bools, Complexes, Floats, Ints
from cav_coordinator.traffic.tracking.table import is_small
from cav_coordinator.traffic.tracks import Sighting

SAME_SPEED = 1.5  # m/s


class Footprints(NamedTuple):
    """The fields of several sightings."""

    point: Complexes
    heading: Complexes
    stamp: Floats
    speed: Floats
    length: Floats
    width: Floats
    position_error: Floats
    speed_error: Floats
    small: Bools

    @classmethod
    def of(cls, sightings: Iterable[Sighting]) -> "Footprints":
        rows = [
            (s.point, s.yaw, s.stamp, s.speed, s.length, s.width, s.position_error, s.speed_error)
            for s in sightings
        ]
        columns = np.array(rows, complex).reshape(-1, 8).T
        yaw, stamp, speed, length, width, position_error, speed_error = columns[1:].real
        size, errors = (length, width), (position_error, speed_error)
        return cls(columns[0], np.exp(1j * yaw), stamp, speed, *size, *errors, is_small(*size))

    def take(self, indices: Ints) -> "Footprints":
        return Footprints._make([column[indices] for column in self])


def is_part_of(
    part: Footprints, whole: Footprints, miss: Complexes, change: Floats, slack: Floats | float = 0
) -> Bools:
    """Whether `part`, `miss` from the centre of `whole`, is where nothing else can be.

    Anything as small as a walker can be right beside a vehicle. So it gets no benefit of the
    doubt: it must be inside for sure, and its speed must not differ by a `change` either.
    """
    beside = part.small & ~whole.small
    doubt = (part.position_error + whole.position_error) / 2
    along = whole.length / 2 + np.where(beside, -doubt, slack)
    across = np.where(beside, whole.width / 2 - doubt, 0.75 * whole.width + slack / 4)
    inside = (np.abs(miss.real) < along) & (np.abs(miss.imag) < across)
    return np.asarray(inside & np.where(part.small, change < SAME_SPEED, ~whole.small))
