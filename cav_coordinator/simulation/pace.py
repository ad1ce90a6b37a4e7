"""How long a stretch of road takes."""

import math
from bisect import bisect_left
from functools import lru_cache

import numpy as np

from cav_coordinator.road.route import CELL, Route
from cav_coordinator.road.speed_ceiling import speed_ceiling
from cav_coordinator.traffic.observations import Limits


def travel_time(distance: float, speed: float, acceleration: float, top: float) -> float:
    """At constant acceleration, up to the speed `top`. Infinite if it stops short."""
    if distance <= 0:
        return 0.0
    squared = speed * speed + 2 * acceleration * distance
    if squared <= 1e-9:
        return math.inf
    top = max(top, speed)
    if top <= 0:
        return math.inf
    if acceleration > 0 and squared > top * top:
        return distance / top + (top - speed) ** 2 / (2 * acceleration * top)
    return 2 * distance / (speed + math.sqrt(squared))


class Pace:
    """A vehicle alone on its route, as fast as its limits and `factor` speed limits allow."""

    def __init__(self, route: Route, limits: Limits, factor: float = 1.0) -> None:
        self.limits = limits
        # A faster driver on this road is a gentler one at the speed limit, played faster.
        scale = factor * factor
        ceiling = speed_ceiling.__wrapped__(  # each driver's is different: keep it out of the cache
            route,
            limits.max_speed / factor,
            limits.max_lateral_acceleration / scale,
            limits.max_acceleration / scale,
            limits.max_braking / scale,
        )
        self._edges, self._squared = ceiling.edges, ceiling.squared * scale
        speeds = np.sqrt(self._squared)
        self._speeds: list[float] = speeds.tolist()
        self._times: list[float] = [0.0, *np.cumsum(2 * CELL / (speeds[1:] + speeds[:-1])).tolist()]
        # Where a start from rest, at full acceleration, would meet the ceiling at each edge.
        starts = self._edges - self._squared / (2 * limits.max_acceleration)
        self._starts: list[float] = starts.tolist()

    def speed(self, position: float) -> float:
        return _lookup(self._speeds, min(position, (len(self._speeds) - 1) * CELL))

    def time(self, position: float, speed: float, target: float) -> float:
        """From `position` to `target`, for one that is not above the ceiling. Quick."""
        if target <= position:
            return 0.0
        acceleration = self.limits.max_acceleration
        start = position - speed * speed / (2 * acceleration)
        met = min(max(bisect_left(self._starts, start) * CELL, position), target)
        speeding_up = travel_time(met - position, speed, acceleration, math.inf)
        return speeding_up + _lookup(self._times, target) - _lookup(self._times, met)

    def free_time(self, position: float, speed: float, target: float) -> float:
        """As `time`, but one that starts too fast has to brake first."""
        if target <= position:
            return 0.0
        along = np.linspace(0.0, target - position, math.ceil((target - position) / CELL) + 1)
        squared = np.clip(
            np.interp(position + along, self._edges, self._squared),
            speed * speed - 2 * self.limits.max_braking * along,
            speed * speed + 2 * self.limits.max_acceleration * along,
        )
        speeds = np.sqrt(squared)
        return float((2 * np.diff(along) / (speeds[1:] + speeds[:-1])).sum())


@lru_cache(maxsize=1024)
def common_pace(route: Route, limits: Limits, factor: float = 1.0) -> Pace:
    """A pace that many vehicles share."""
    return Pace(route, limits, factor)


def _lookup(at_edges: list[float], position: float) -> float:
    k = min(int(position / CELL), len(at_edges) - 2)
    return at_edges[k] + (at_edges[k + 1] - at_edges[k]) * (position / CELL - k)
