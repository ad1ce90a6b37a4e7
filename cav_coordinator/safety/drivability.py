"""Rule 1: whether a trajectory is one that the CAV can drive. It trusts no solver."""

import math

from cav_coordinator.arrays import Floats
from cav_coordinator.compiled import kernel
from cav_coordinator.profiles.ramp import Ramp
from cav_coordinator.profiles.trajectory import Trajectory, speeds_at, step_acceleration
from cav_coordinator.traffic.cav import Cav, squared_ceiling

ACCELERATION_TOLERANCE = 0.01  # m/s²
SPEED_TOLERANCE = 0.01  # m/s


def fault(cav: Cav, trajectory: Trajectory, braking: float) -> str | None:
    """What is wrong with the trajectory, if anything, given this braking limit."""
    samples = trajectory.time, trajectory.position, trajectory.speed
    lowest, highest = _accelerations(*samples)
    if math.isnan(lowest):
        return "not a motion"
    if abs(samples[1][0] - cav.position) > 1e-6 or abs(samples[2][0] - cav.speed) > 0.05:
        return "starts elsewhere"
    if highest > cav.limits.max_acceleration + ACCELERATION_TOLERANCE:
        return "acceleration"
    if -lowest > braking + ACCELERATION_TOLERANCE:
        return "braking"
    over = _speeding(*samples[1:], cav.ahead, cav.ceiling.squared, cav.braking_ramp)
    return "speed" if over > SPEED_TOLERANCE else None


@kernel
def _accelerations(time: Floats, position: Floats, speed: Floats) -> tuple[float, float]:
    """The lowest and the highest; NaN if the samples are no motion."""
    lowest = highest = 0.0
    for k in range(len(time)):
        if not math.isfinite(time[k] + position[k] + speed[k]) or speed[k] < 0:
            return math.nan, math.nan
        acceleration = step_acceleration(time, speed, k)
        lowest, highest = min(lowest, acceleration), max(highest, acceleration)
    return lowest, highest


@kernel
def _speeding(
    position: Floats, speed: Floats, ahead: Floats, ceiling: Floats, braking: Ramp
) -> float:
    driven, top = speeds_at(position, speed, ahead), squared_ceiling(ceiling, braking, ahead)
    most = 0.0
    for k in range(len(ahead)):
        most = max(most, driven[k] - math.sqrt(top[k]))
    return most
