"""The actuators that the campaign and the search give their CAVs."""

from random import Random
from typing import Any

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.parameters import Parameters
from cav_coordinator.profiles.kinematics import response_to_state
from cav_coordinator.simulation.actuator import Response
from cav_coordinator.simulation.road_users import STEP

SLOWEST = Response(delay=0.4, lag=0.8, jerk=1.5)  # of a car that states its response
LOOSEST_JERK = 5.0  # m/s³


def car(states: bool, delay: float, lag: float, jerk: float) -> dict[str, Any]:
    """The scenario's keys. Each share runs from 0, an ideal car, to 1, the slowest allowed.

    A car that does not state its response keeps within what the coordinator assumes.
    """
    delay, lag, tightest = delay * SLOWEST.delay, lag * SLOWEST.lag, SLOWEST.jerk
    if not states:
        most = ASSUMED.response_time - STEP
        scale = most / max(response_to_state(delay, lag), most)
        delay, lag, tightest = scale * delay, scale * lag, Parameters().max_jerk
    limit = LOOSEST_JERK + jerk * (tightest - LOOSEST_JERK) if jerk else 0.0
    return {
        "actuator_delay": _down(delay),
        "actuator_lag": _down(lag),
        "actuator_jerk": round(limit, 2),
        "reports_response_time": states,
    }


def draw_car(random: Random, states: bool) -> dict[str, Any]:
    """Each of the three is at its slowest in a fifth of the draws."""
    return car(states, *(min(max(random.uniform(-0.2, 1.3), 0.0), 1.0) for _ in range(3)))


def _down(time: float) -> float:
    return int(1000 * time + 1e-6) / 1000
