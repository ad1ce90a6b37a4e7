"""Finds the routes on which perception sees too little for a CAV ever to commit."""

import math
from collections.abc import Iterator

from cav_coordinator.coordinator import Coordinator
from cav_coordinator.parameters import Parameters
from cav_coordinator.profiles.plan import Plan
from cav_coordinator.road.junction import Junction
from cav_coordinator.road.route import Route
from cav_coordinator.safety.occupancy.blind_spot import NAMED
from cav_coordinator.traffic.observations import CavState, Observations, Perception


def blind_routes(junction: Junction, parameters: Parameters) -> Iterator[tuple[str, str]]:
    """Each route on which a car that has stopped holds for good, and an approach that it fears.

    The coordinator itself is asked, about a default car that is alone at the junction.
    """
    for route in junction.routes.values() if junction.coverage is not None else ():
        if not 0 <= junction.conflict_area(route).hold < math.inf:
            continue
        for told in _plan_alone(junction, parameters, route, 0.0).profiles:
            if told.commitment:
                continue
            for reason in _plan_alone(
                junction, parameters, route, told.stop_position
            ).status.reasons:
                if reason.road_user.startswith(NAMED):
                    yield route.name, reason.road_user.removeprefix(NAMED)


def _plan_alone(junction: Junction, parameters: Parameters, route: Route, position: float) -> Plan:
    x, y, yaw = map(float, route.pose(position))
    car = CavState("car", 0.0, x, y, yaw, 0.0, route.name)
    coordinator = Coordinator(junction, parameters, first=True)
    return coordinator.step(0.0, Observations((car,), (Perception(0.0),)))
