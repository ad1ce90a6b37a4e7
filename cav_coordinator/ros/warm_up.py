"""A warm-up cycle on synthetic traffic, so that the first real one is as quick as the rest."""

from cav_coordinator.coordinator import Coordinator
from cav_coordinator.parameters import Parameters
from cav_coordinator.road.junction import Junction
from cav_coordinator.road.route import Route
from cav_coordinator.traffic.observations import CavState, Observations, PerceivedObject, Perception

MAX_ROUTES = 16  # keeps the start short on a large map
SPACING = 8.0  # m between the vehicles of one entry
SPEED = 5.0  # m/s


def warm_up(junction: Junction, parameters: Parameters) -> None:
    """Load the solver and fill the zone tables of cars, which a cycle otherwise does on demand.

    That takes longer than `lead_time`, and the first plan would be withheld.
    """
    cavs, humans = [], []
    places = [(route, k, len(entry)) for entry in junction.entries for k, route in enumerate(entry)]
    for route, k, queue in places[:MAX_ROUTES]:
        name = route.name
        humans.append(PerceivedObject(f"h {name}", *_pose(route, SPACING * k), SPEED, route=name))
        cavs.append(CavState(f"c {name}", 0.0, *_pose(route, SPACING * (queue + k)), SPEED, name))
    observations = Observations(tuple(cavs), (Perception(0.0, tuple(humans)),))
    Coordinator(junction, parameters, first=True).step(0.0, observations)


def _pose(route: Route, position: float) -> tuple[float, float, float]:
    x, y, yaw = route.pose(position)
    return float(x), float(y), float(yaw)
