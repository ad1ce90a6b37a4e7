"""A model of a car under Autoware's velocity smoother, with its shipped settings."""

import math
from collections import deque

import numpy as np
from odometry_car import OFFSET, Car

TOP, ACCELERATION, JERK, LATERAL = 4.17, 1.0, 1.0, 1.0
WHEELBASE, STEERING_RATE, SLOWEST = 2.79, math.radians(11.5), 2.0
DELAY = 5  # steps of 0.05 s: the planner's cycle and the controller


def bend_speeds(route):
    """Rear axle positions and speeds. It shares no code with `vehicle/cornering.py`."""
    along = np.arange(0, route.length + 10, 0.1)
    a, b, c = (x + 1j * y for x, y, _ in (route.pose(along + side) for side in (-2, 0, 2)))
    curvature = 2 * ((b - a).conj() * (c - a)).imag / abs((b - a) * (c - b) * (c - a))
    near = [abs(curvature[max(k - 20, 0) : k + 36]).max() for k in range(len(along))]
    by_lateral = np.sqrt(LATERAL / np.maximum(near, 1e-9))
    turned = abs(np.gradient(np.arctan(WHEELBASE * curvature), along)) * (abs(curvature) >= 0.02)
    by_steering = STEERING_RATE / np.maximum(turned, 1e-9)
    return along, np.clip(np.minimum(by_lateral, by_steering), SLOWEST, TOP)


class SmoothedCar(Car):
    """It meets a limit, and each bend ahead, as soon as its acceleration and jerk allow."""

    def __init__(self, route, position=0.0, speed=TOP):
        super().__init__(route, position, speed)
        self._along, self._bends = bend_speeds(route)
        self._planned, self._acceleration = speed, 0.0
        self._on_the_way = deque([speed] * DELAY)

    def advance(self, step):
        ahead = self._along - (self.position - OFFSET + self.speed * DELAY * step)
        room = np.maximum(ahead - self.speed * ACCELERATION / JERK, 0)
        bends = np.sqrt(self._bends**2 + 2 * ACCELERATION * room)[ahead >= 0].min(initial=TOP)
        error = min(bends, TOP if self.limit is None else self.limit) - self._planned
        wanted = min(ACCELERATION, math.sqrt(2 * JERK * abs(error)), abs(error) / (2 * step))
        change = math.copysign(wanted, error) - self._acceleration
        self._acceleration += min(max(change, -JERK * step), JERK * step)
        self._planned = max(self._planned + self._acceleration * step, 0.0)
        self._on_the_way.append(self._planned)
        self.speed = self._on_the_way.popleft()
        self.position += self.speed * step
