"""A vehicle's path against a single box, cell by cell."""

import math

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.compiled import kernel
from cav_coordinator.road.overlap import Box, Sweep, box_in, contact_span, gap_in


@kernel
def clearances(path: Sweep, box: Box, travel: Floats) -> Floats:
    """The `gap` in each cell, once the box has gone that cell's `travel` along its heading."""
    found = np.empty(len(path))
    for cell in range(len(path)):
        found[cell] = gap_in(path, cell, moved(box, travel[cell]))
    return found


def clearances_at_rest(path: Sweep, box: Box) -> Floats:
    return clearances(path, box, np.zeros(len(path)))


@kernel
def touched(path: Sweep, box: Box) -> tuple[int, int]:
    """The first cell that the box touches, and the one after the last; both zero if none."""
    first = end = 0
    for cell in range(len(path)):
        if _is_near(path, cell, box) and gap_in(path, cell, box) <= 0:
            first, end = first if end else cell, cell + 1
    return first, end


def touches(path: Sweep, box: Box) -> bool:
    return touched(path, box)[1] > 0


@kernel
def contact_spans(path: Sweep, box: Box, reach: float) -> tuple[Floats, Floats]:
    """For each cell, between which distances along its heading the box touches it.

    The first is infinite where that is nowhere, behind it, or out of `reach`.
    """
    nearest, farthest = np.full(len(path), math.inf), np.full(len(path), -math.inf)
    for cell in range(len(path)):
        for stance in range(path.shape[1]):
            own = box_in(path, cell, stance)
            aside = abs((own.y - box.y) * box.east - (own.x - box.x) * box.north)
            if aside <= box.half_width + own.half_length + own.half_width:
                near, far = contact_span(own, box)
                if max(near, 0.0) <= far and near <= reach:
                    nearest[cell], farthest[cell] = (
                        min(nearest[cell], near),
                        max(farthest[cell], far),
                    )
    return nearest, farthest


def moved(box: Box, distance: float) -> Box:
    x, y, east, north, half_length, half_width = box
    return Box(x + distance * east, y + distance * north, east, north, half_length, half_width)


def _is_near(path: Sweep, cell: int, box: Box) -> bool:
    """A quick test. No stance is farther from the first than its own length."""
    reach = box.half_length + box.half_width + 3 * path[cell, 0, 4] + path[cell, 0, 5] + 1.0
    return bool(abs(path[cell, 0, 0] - box.x) < reach and abs(path[cell, 0, 1] - box.y) < reach)
