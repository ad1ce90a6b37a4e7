"""Whose turn it is at an all-way stop. A CAV need not stop, but takes no waiting driver's turn."""

import math

from cav_coordinator.arrays import Floats
from cav_coordinator.safety.occupancy.base import Occupancy
from cav_coordinator.safety.occupancy.on_route import OnRoute
from cav_coordinator.traffic.cav import Cav
from cav_coordinator.traffic.stops import AT_THE_LINE
from cav_coordinator.traffic.tracks import STANDING

LATE_BRAKING = 4.5  # m/s² of the driver who is at rest soonest
MOVING_UP = 2.0  # s from the head of a queue leaving to the next one's stop, at the least
IN_SIGHT = 1.0  # s before a driver stops by which a CAV must be in the junction


def stops_first(other: Occupancy, cav: Cav, times: Floats) -> bool:
    """Whether the driver is at its line before a CAV with these `times` is at its own."""
    if not isinstance(other, OnRoute) or other.same_lane or other.waits:
        return False
    if cav.speed < STANDING and cav.position > cav.waiting_point - AT_THE_LINE:
        return _stops_at(other) < -cav.stood
    return _stops_at(other) < float(times[cav.hold_edge]) + IN_SIGHT


def _stops_at(other: OnRoute) -> float:
    """Negative if it has stopped already."""
    human, envelope, speed = other.human, other.envelope, other.human.sighting.speed
    if human.holds or human.behind:
        return math.inf
    if human.stopped < math.inf:
        return human.stopped
    arrives = float(envelope.earliest[envelope.route.cell(other.waiting_point)])
    return max(arrives + speed / (2 * LATE_BRAKING), MOVING_UP * bool(human.queued_at))
