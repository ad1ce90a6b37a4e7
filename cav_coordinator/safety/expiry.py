"""Rule 2: a profile expires while the CAV can still do what its fallback asks."""

import math
from bisect import bisect_left

from cav_coordinator.parameters import Parameters
from cav_coordinator.profiles.kinematics import stopping_point
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.safety.stopping import TOLERANCE, Limit, brakes, overrun
from cav_coordinator.traffic.cav import Cav

LINK_MARGIN = 0.15  # s for which a profile must stay safe after the next one is due
AT_ONCE = 1e-3  # s of life: the profile is its own fallback, and the CAV drives on sight
STEP = 0.1  # s


def shortest_life(parameters: Parameters) -> float:
    """Until the next profile has surely started."""
    return parameters.period + LINK_MARGIN


def can_hold_after(cav: Cav, trajectory: Trajectory, time: float, stop_position: float) -> bool:
    """Whether at `time` it can stop there within its braking limit, or is braking at that."""
    if stop_position == math.inf:
        return True
    position, speed, _ = trajectory.state(time)
    braking = cav.limits.max_braking
    holds = stopping_point(position, speed, braking) <= stop_position + TOLERANCE
    return holds or brakes(cav, trajectory, time, braking)


def life(
    cav: Cav,
    trajectory: Trajectory,
    limits: list[Limit],
    stop_position: float,
    parameters: Parameters,
) -> float:
    """For how long the trajectory leaves the CAV able to stop wherever it may have to."""
    shortest = shortest_life(parameters)

    def is_safe(steps: int) -> bool:
        time = parameters.validity - steps * STEP
        holds = can_hold_after(cav, trajectory, time, stop_position)
        return holds and not overrun(cav, trajectory, time, limits)

    steps = range(math.ceil((parameters.validity - shortest) / STEP - 1e-6))
    less = 0 if is_safe(0) else bisect_left(steps, True, 1, key=is_safe)
    return parameters.validity - less * STEP if less in steps else shortest
