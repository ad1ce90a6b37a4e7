"""Rule 2: a profile expires while the CAV can still do what its fallback asks."""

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
    time = parameters.validity
    while time > shortest_life(parameters):
        holds = can_hold_after(cav, trajectory, time, stop_position)
        if holds and not overrun(cav, trajectory, time, limits):
            return time
        time -= STEP
    return shortest_life(parameters)
