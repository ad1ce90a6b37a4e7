"""Finds routes that share an entry, part, and meet again. Nothing orders them where they do."""

import numpy as np
from shapely.geometry import LineString

from cav_coordinator.arrays import Floats
from cav_coordinator.road.centre_line import distances, points_at
from cav_coordinator.road.junction import CAR_WIDTH, SAME_ENTRY
from cav_coordinator.road.shapes import distances_to

STEP = 2.0  # m
PARTED = 3 * CAR_WIDTH  # m between centre lines, which is more than a lane


def rejoin(line: Floats, other: Floats) -> bool:
    """Of the points of two routes."""
    if np.hypot(*(line[0] - other[0])) >= SAME_ENTRY:
        return False
    samples = points_at(line, np.arange(0.0, distances(line)[-1], STEP))
    apart = distances_to(LineString(other), samples)
    return bool((apart[np.maximum.accumulate(apart) > PARTED] < CAR_WIDTH).any())
