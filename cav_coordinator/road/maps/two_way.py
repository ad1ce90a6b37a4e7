"""Lanes that are driven in both directions."""

from collections.abc import Iterable

import numpy as np

from cav_coordinator.road.centre_line import distances
from cav_coordinator.road.maps.lanes import Lane

ROOM_TO_PASS = 4.8  # m of width in which two cars pass each other


def reverse_of(lane: Lane) -> Lane:
    """The other direction, as yet unlinked and on the same line."""
    back = Lane(
        f"{lane.id} reversed",
        lane.points[::-1],
        lane.speed_limit,
        lane.width,
        lane.height,
        connector=lane.connector,
        signed=lane.signed,
        node=lane.node,
        notes=list(lane.notes),
        opposite=lane,
    )
    lane.two_way = back.two_way = True
    return back


def keep_to_side(reverses: Iterable[Lane], keeps_right: bool) -> None:
    """Give each direction its half, where there is room. Elsewhere they share a single track."""
    for back in reverses:
        if back.opposite and back.width >= ROOM_TO_PASS:
            for lane in (back, back.opposite):
                lane.width /= 2
                places, headings = lane.poses(distances(lane.points))
                moved = places + headings * lane.width / 2 * (-1j if keeps_right else 1j)
                lane.reshape(np.column_stack([moved.real, moved.imag]))
        else:
            back.single_track = True
