"""An obstacle on its way from waypoint to waypoint."""

import cmath
import math
from bisect import bisect_right
from itertools import pairwise

from cav_coordinator.simulation.road_users import STEP, RoadUser, Vehicle
from cav_coordinator.simulation.scenario import Obstacle

QUEUE_GAP, HEADWAY = 1.0, 0.5  # m and s that it leaves to a vehicle ahead
PULLING_AWAY, BRAKING = 1.0, 3.0  # m/s²
IN_LINE = 0.98  # cosine of the angle up to which a vehicle goes its way


class Roamer(RoadUser):
    """It heads the way that it moves. It is blind, but for the queue in its lane if it `queues`."""

    __slots__ = ("_late", "_queues", "_times", "_waypoints")

    def __init__(self, spec: Obstacle) -> None:
        super().__init__(spec.id, "hdv", spec.length, spec.width, category=spec.kind)
        self._waypoints, self._queues = spec.waypoints, spec.queues
        self._times = [time for time, _, _ in spec.waypoints]
        self._late = 0.0  # s behind its waypoints
        legs = ((b[2] - a[2], b[1] - a[1]) for a, b in pairwise(spec.waypoints) if a[1:] != b[1:])
        ahead = math.atan2(*next(legs, (0.0, 1.0)))
        self.yaw = ahead if spec.yaw is None else math.remainder(spec.yaw, math.tau)

    def place(self, now: float, vehicles: list[Vehicle]) -> bool:
        """Set the state for `now`, a step after the last call; false if it is not there then."""
        now -= self._late
        if not self._times[0] <= now <= self._times[-1]:
            return False
        k = min(bisect_right(self._times, now), len(self._times) - 1)
        (start, x, y), (end, to_x, to_y) = self._waypoints[k - 1], self._waypoints[k]
        east, north = (to_x - x) / (end - start), (to_y - y) / (end - start)
        self.x, self.y = x + east * (now - start), y + north * (now - start)
        speed = wish = math.hypot(east, north)
        if wish:
            self.yaw = math.atan2(north, east)
        if wish and self._queues:
            speed = min([wish, *(self._speed_behind(vehicle) for vehicle in vehicles)])
            if self._late:
                speed = min(speed, self.speed + PULLING_AWAY * STEP)
            speed = min(max(speed, self.speed - BRAKING * STEP), wish)
            self._late += STEP * (1 - speed / wish)
        self.speed = speed
        return True

    def _speed_behind(self, vehicle: Vehicle) -> float:
        """Infinite unless the vehicle is ahead in its lane. One that has cut in is not seen."""
        turn, here = cmath.rect(1, -self.yaw), complex(self.x, self.y)
        apart, route = (complex(vehicle.x, vehicle.y) - here) * turn, vehicle.spec.route
        came_from = (complex(route.x[0], route.y[0]) - here) * turn
        gap = apart.real - (self.length + vehicle.length) / 2
        in_line = math.cos(vehicle.yaw - self.yaw) > IN_LINE and gap > 0
        in_lane = abs(came_from.imag) < route.lane_width[0] / 2
        if not (in_line and in_lane and abs(apart.imag) < (self.width + vehicle.width) / 2):
            return math.inf
        room = max(gap - QUEUE_GAP + vehicle.speed**2 / (4 * BRAKING), 0.0)
        return math.sqrt((BRAKING * HEADWAY) ** 2 + 2 * BRAKING * room) - BRAKING * HEADWAY
