"""Which scenarios SUMO can play."""

from importlib.util import find_spec

import numpy as np
from shapely.geometry import LineString

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.errors import InputError
from cav_coordinator.road.junction import Junction
from cav_coordinator.simulation.scenario import Human, Obstacle, Scenario
from cav_coordinator.traffic.observations import Kind

INSTALL = 'pip install ".[sumo]" in the checkout'
LIBRARIES = {"libsumo": "libsumo", "sumo": "eclipse-sumo"}  # module, distribution
SUMO_TRAITS = ("speed_factor", "headway", "acceleration", "braking")


def check_for_sumo(scenario: Scenario) -> None:
    """Raise `InputError` for whatever SUMO would have to leave out, or if it is not installed."""
    for k, obstacle in enumerate(scenario.obstacles):
        if not _keeps_to_crosswalks(obstacle, scenario.junction):
            raise InputError(
                f"obstacles[{k}]: SUMO's drivers cannot see them, but for walkers and cyclists "
                "who enter the road only at a crosswalk; use the builtin simulator"
            )
    for k, vehicle in enumerate(scenario.vehicles):
        for trait in vehicle.driver.traits if isinstance(vehicle.driver, Human) else ():
            if trait not in SUMO_TRAITS:
                cause = f"SUMO's drivers have no such trait; they take {', '.join(SUMO_TRAITS)}"
                raise InputError(f"vehicles[{k}].driver.{trait}: {cause}")
    missing = [name for module, name in LIBRARIES.items() if find_spec(module) is None]
    if missing:
        raise InputError(f"simulator: SUMO needs {' and '.join(missing)}: {INSTALL}")


def _keeps_to_crosswalks(obstacle: Obstacle, junction: Junction) -> bool:
    if not junction.crosswalks or obstacle.kind not in (Kind.PEDESTRIAN, Kind.CYCLIST):
        return False
    ground = LineString([row[1:] for row in obstacle.waypoints]).buffer(obstacle.width / 2)
    for crosswalk in junction.crosswalks:
        ground -= crosswalk.outline.buffer(ASSUMED.crosswalk_margin)
    return not any(
        ground.distance(LineString(np.c_[route.x, route.y])) < route.lane_width.min() / 2
        for route in junction.routes.values()
    )
