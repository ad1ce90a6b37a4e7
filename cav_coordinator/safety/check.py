"""The check that every trajectory passes before it is published. It trusts no solver."""

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.profiles.kinematics import stopping_point
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.road.route import CELL
from cav_coordinator.safety.corridor import Corridor

TIME_TOLERANCE = 0.02  # s; less than what the cells add to every gap
ACCELERATION_TOLERANCE = 0.01  # m/s²
SPEED_TOLERANCE = 0.01  # m/s
EXPIRY_STEP = 0.1  # s
AT_ONCE = 1e-3  # s of life: the profile is its own fallback


def fault(corridor: Corridor, trajectory: Trajectory, times: Floats) -> str | None:
    """What is wrong with a trajectory that passes the route's edges at `times`, if anything."""
    cav = corridor.cav
    position, speed = trajectory.position, trajectory.speed
    if not np.isfinite(trajectory.time[-1] + speed.sum()) or speed.min() < 0:
        return "not a motion"
    if abs(position[0] - cav.position) > 1e-6 or abs(speed[0] - cav.speed) > 0.05:
        return "starts elsewhere"
    if broken := _broken_limit(corridor, trajectory):
        return broken
    if (corridor.earliest - times[cav.cell + 1 :]).max() > TIME_TOLERANCE:
        return "time gap"
    return None if _slow_enough(corridor, trajectory) else "cannot stop"


def life(corridor: Corridor, trajectory: Trajectory) -> float:
    """For how long the trajectory leaves the CAV able to stop where it may have to."""
    cav, braking = corridor.cav, corridor.cav.limits.max_braking
    # In an emergency the predicted start may be what is wrong, and the CAV must not chase it.
    too_close = cav.hard_stop > min(corridor.authority, corridor.spacing + CELL)
    emergency = too_close or corridor.first_acceleration < -braking or corridor.hopeless
    if cav.on_sight or (emergency and cav.guessed):
        return AT_ONCE
    time = corridor.parameters.validity
    while time > corridor.reaction:
        position, speed, _ = trajectory.state(time)
        hard = stopping_point(position, speed, ASSUMED.hard_braking)
        holds = stopping_point(position, speed, braking) <= corridor.stop_position + 0.05
        if speed == 0 or (holds and hard <= min(corridor.authority, corridor.spacing)):
            return time
        time -= EXPIRY_STEP
    return corridor.reaction


def _broken_limit(corridor: Corridor, trajectory: Trajectory) -> str | None:
    cav, acceleration = corridor.cav, trajectory.acceleration
    if acceleration.max() > cav.limits.max_acceleration + ACCELERATION_TOLERANCE:
        return "acceleration"
    braking = max(corridor.braking, -corridor.first_acceleration)
    if -acceleration.min() > braking + ACCELERATION_TOLERANCE:
        return "braking"
    top = np.sqrt(corridor.squared_ceiling(cav.ahead))
    return "speed" if (trajectory.speed_at(cav.ahead) - top).max() > SPEED_TOLERANCE else None


def _slow_enough(corridor: Corridor, trajectory: Trajectory) -> bool:
    """Whether, when the next profile is due, the CAV could stop as soon as the corridor asks."""
    cav, acceleration = corridor.cav, corridor.first_acceleration
    if acceleration >= cav.limits.max_acceleration:
        return True
    braking = max(cav.limits.max_braking, -acceleration)
    allowed_speed = max(cav.speed + acceleration * corridor.reaction, 0.0)
    allowed = stopping_point(cav.position + corridor.first_stretch, allowed_speed, braking)
    position, speed, _ = trajectory.state(corridor.reaction)
    return stopping_point(position, speed, braking) <= allowed + 0.05
