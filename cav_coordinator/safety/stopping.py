"""Rule 4: where a CAV can stop, given its response time, and what it must be able to stop for."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.compiled import kernel
from cav_coordinator.numerics import interpolate
from cav_coordinator.profiles.kinematics import safe_acceleration, stopping_point
from cav_coordinator.profiles.ramp import Ramp
from cav_coordinator.profiles.reasons import Rule
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.road.route import CELL
from cav_coordinator.traffic.cav import Cav

TOLERANCE = 0.05  # m and m/s


class Limit(NamedTuple):
    """A position that a CAV must remain able to stop at.

    If it no longer can, it brakes as hard as it can; unless the limit is not `urgent`, for which
    its own braking limit will do.
    """

    position: float
    rule: Rule
    road_user: str
    urgent: bool = True

    def braking(self, cav: Cav) -> float:
        return ASSUMED.hard_braking if self.urgent else cav.limits.max_braking


def stop_after(cav: Cav, trajectory: Trajectory, time: float) -> float:
    """Where the CAV comes to rest if it is told at `time` to leave the trajectory and brake hard.

    Its response time counts twice over: it goes on for that long after `time`, and it keeps its
    present acceleration for that long before it takes up a lower one. Only an emergency gets it to
    pass its jerk limit.
    """
    time, planned = time + cav.limits.braking_delay, trajectory.hardest_braking(0.0, time)
    position, speed, _ = trajectory.state(time)
    if not cav.limits.is_emergency(planned):
        distance, slowest = cav.braking_ramp.after(time)
        position, speed = max(position, cav.position + distance), max(speed, slowest)
    return position + _overshoot(cav, cav.speed, cav.acceleration, speed, time)


def stop_along(cav: Cav, ramp: Ramp, time: float) -> float:
    """As `stop_after`, but the distance, from another state of the CAV: the start of `ramp`."""
    time += cav.limits.braking_delay
    distance, speed = ramp.after(time)
    return distance + _overshoot(cav, ramp.speed, ramp.acceleration, speed, time)


def _overshoot(cav: Cav, speed: float, acceleration: float, then: float, time: float) -> float:
    """How far past the place at which it was to have the speed `then` it comes to rest."""
    response = cav.limits.response_time
    surplus = max(acceleration - (then - speed) / time, 0.0) * response
    return stopping_point(surplus * (time - response / 2), then + surplus, ASSUMED.hard_braking)


def overrun(cav: Cav, trajectory: Trajectory, time: float, limits: Sequence[Limit]) -> Limit | None:
    """A limit that the CAV cannot stop within until `time`, and does not brake for as it should."""
    stop = stop_after(cav, trajectory, time) if limits else -math.inf
    for limit in limits:
        within = stop <= limit.position + TOLERANCE
        if not (within or brakes(cav, trajectory, time, limit.braking(cav))):
            return limit
    return None


def brakes(cav: Cav, trajectory: Trajectory, time: float, braking: float) -> bool:
    """Whether the trajectory brakes this hard, as soon as it may, until `time` or a standstill."""
    position, speed, _ = trajectory.state(time)
    return has_braked(cav, position - cav.position, speed, time, braking)


def has_braked(cav: Cav, distance: float, speed: float, time: float, braking: float) -> bool:
    """As `brakes`, of a CAV that at `time` has come this far, and has this speed."""
    shortest, slowest = cav.ramp_to(-braking).after(time)
    return speed <= slowest + TOLERANCE and distance <= shortest + TOLERANCE


def most_acceleration(cav: Cav, position: float, time: float) -> float:
    """The highest constant acceleration with which `stop_after` that `time` is `position`."""
    response, room, hard = cav.limits.response_time, position - cav.position, ASSUMED.hard_braking
    time += cav.limits.braking_delay
    speed = max(cav.speed + cav.acceleration * response, 0.0)
    after = room - (cav.speed + speed) / 2 * response
    delayed = safe_acceleration(after, speed, hard, time - response)
    return min(safe_acceleration(room, cav.speed, hard, time), delayed)


def points_of_no_return(cav: Cav, times: Floats, response: float = 0.0) -> Floats:
    """For each edge, from when a CAV with these `times` can no longer stop before it."""
    return _points_of_no_return(cav.route.edges, times, cav.cell + 1, response)


@kernel
def _points_of_no_return(edges: Floats, times: Floats, first: int, response: float) -> Floats:
    if len(times) - first < 2:
        return np.full(len(edges), -math.inf)
    stops, farthest = np.empty(len(times) - first - 1), -math.inf
    for k in range(first, len(times) - 1):
        speed = CELL / max(times[k + 1] - times[k], 1e-3)
        stop = edges[k] + speed * (response + speed / (2 * ASSUMED.hard_braking))
        stops[k - first] = farthest = max(farthest, stop)
    return interpolate(edges, stops, times[first:-1])
