"""How a stack slows for bends of its own accord, and how the car tells the coordinator of that.

A car's state has no steering rate. So on each route it states a lower lateral acceleration, with
which its profile asks for hardly more than the stack will do.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.ndimage import maximum_filter1d

from cav_coordinator.arrays import Floats
from cav_coordinator.road.route import Route
from cav_coordinator.road.speed_ceiling import reachable, stoppable
from cav_coordinator.traffic.observations import Limits

CHORD = 2.0  # m to each side of a point, over which the stack measures curvature
STRAIGHT = 0.02  # 1/m below which it ignores the steering rate
LOST_TIME = 0.3  # s that it may lose on a profile, over what it loses on the slowest
LEAST_LATERAL = 0.1  # m/s² that a car may state
CANDIDATES = 48


@dataclass(frozen=True)
class Cornering:
    """The rules of Autoware's velocity smoother. By default, none applies."""

    max_steering_rate: float = 0.0  # rad/s of the front wheels; zero: any
    wheelbase: float = 2.79  # m
    min_curve_speed: float = 2.0  # m/s below which it does not slow for a bend
    early: float = 0.0  # m before a bend, from which it keeps to that bend's speed
    late: float = 0.0  # m after it, likewise

    def top_speed(self, route: Route, lateral: float, rear_axle_offset: float) -> Floats:
        """The most that the stack drives with the car's centre at each of the route's samples."""
        along = route.position
        axle, step = along - rear_axle_offset, along[1]
        ahead, behind = (route.pose(axle + side)[2] for side in (CHORD / 2, -CHORD / 2))
        curvature = (ahead - behind) / CHORD
        before, after = round(self.early / step), round(self.late / step)
        window = before + after + 1
        sharpest = maximum_filter1d(np.abs(curvature), window, origin=after - window // 2)
        speed = np.sqrt(lateral / np.maximum(sharpest, 1e-9))
        if self.max_steering_rate:
            steering = np.abs(np.gradient(np.arctan(self.wheelbase * curvature), step))  # rad/m
            steering[np.abs(curvature) < STRAIGHT] = 0.0
            speed = np.minimum(speed, self.max_steering_rate / np.maximum(steering, 1e-9))
        return np.asarray(np.maximum(speed, self.min_curve_speed))


@lru_cache(maxsize=256)
def lateral_to_state(
    route: Route, limits: Limits, cornering: Cornering, rear_axle_offset: float
) -> float:
    """The highest lateral acceleration whose profiles the stack drives within `LOST_TIME`.

    The wheels turn fastest where a bend has hardly begun, so some time is lost with any value.
    """
    own, along = limits.max_lateral_acceleration, route.position
    if not (cornering.max_steering_rate or cornering.early or cornering.late):
        return own

    def lethargy(top: Floats) -> Floats:
        squared = reachable(along, np.minimum(top, limits.max_speed) ** 2, limits.max_acceleration)
        return stoppable(along, squared, limits.max_braking) ** -0.5

    candidates = np.geomspace(own, LEAST_LATERAL, CANDIDATES)
    planned = np.array([lethargy(route.top_speed(each)) for each in candidates])
    driven = lethargy(cornering.top_speed(route, own, rear_axle_offset))
    lost = np.maximum(driven - planned, 0.0).sum(axis=1) * along[1]
    return float(candidates[lost <= lost.min() + LOST_TIME].max())
