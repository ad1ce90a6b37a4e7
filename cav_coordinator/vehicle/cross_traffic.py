"""Tells cross traffic from an obstacle, for a sensor that gives only a gap and a speed."""

import math
from dataclasses import replace

from cav_coordinator.road.junction import CAR_LENGTH, ConflictArea
from cav_coordinator.vehicle.last_resort import Leader

CROSSING_TIME = 0.45  # s in the path, of a vehicle too fast for rule 4 to keep a stop's room behind
SAME_THING = 3.0  # m that a leader's place may jump


class CrossTraffic:
    """To such a sensor, a vehicle that crosses a time gap ahead looks like one that stands there.

    So on a valid commitment, what has just entered the path inside the conflict area counts only
    once it has stayed longer than crossing takes, and is not taken to keep coming.
    """

    def __init__(self, area: ConflictArea) -> None:
        self._area = area
        self._place, self._seen_for = math.inf, 0.0

    def sift(
        self, leader: Leader | None, elapsed: float, position: float, committed: bool
    ) -> Leader | None:
        """The leader that counts. Call it at every step."""
        place = position + leader.gap if leader else math.inf
        same = abs(place - self._place) < SAME_THING
        self._place, self._seen_for = place, (self._seen_for + elapsed) * same
        inside = self._area.hold - CAR_LENGTH < place < self._area.clear
        if leader is None or leader.stays or not (committed and inside):
            return leader
        stayed = self._seen_for >= CROSSING_TIME
        return replace(leader, speed=max(leader.speed, 0.0)) if stayed else None
