"""Rule 1: whether a trajectory is one that the CAV can drive. It trusts no solver."""

import numpy as np

from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.traffic.cav import Cav

ACCELERATION_TOLERANCE = 0.01  # m/s²
SPEED_TOLERANCE = 0.01  # m/s


def fault(cav: Cav, trajectory: Trajectory, braking: float) -> str | None:
    """What is wrong with the trajectory, if anything, given this braking limit."""
    position, speed = trajectory.position, trajectory.speed
    if not np.isfinite(trajectory.time[-1] + position[-1] + speed.sum()) or speed.min() < 0:
        return "not a motion"
    if abs(position[0] - cav.position) > 1e-6 or abs(speed[0] - cav.speed) > 0.05:
        return "starts elsewhere"
    if trajectory.acceleration.max() > cav.limits.max_acceleration + ACCELERATION_TOLERANCE:
        return "acceleration"
    if -trajectory.acceleration.min() > braking + ACCELERATION_TOLERANCE:
        return "braking"
    top = np.sqrt(cav.squared_ceiling(cav.ahead))
    return "speed" if (trajectory.speed_at(cav.ahead) - top).max() > SPEED_TOLERANCE else None
