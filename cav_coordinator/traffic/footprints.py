"""The ground that a road user covers."""

import cmath

from cav_coordinator.road.overlap import Box
from cav_coordinator.traffic.tracks import Sighting


def footprint(seen: Sighting, duration: float = 0.0, margin: float = 0.0) -> Box:
    """Its box, widened by its position's error and `margin`, and carried on for `duration`."""
    travel, margin = seen.speed * duration, margin + seen.position_error
    middle = seen.point + cmath.rect(travel / 2, seen.yaw)
    halves = (seen.length + travel) / 2 + margin, seen.width / 2 + margin
    return Box.at(middle, seen.yaw, *halves)
