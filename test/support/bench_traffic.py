"""Messages for a `Bench`, on the paper's junction."""

from dataclasses import replace

from cav_coordinator.ros import writing
from cav_coordinator.simulation.scenario_file import load_site
from cav_coordinator.traffic.observations import CavState, PerceivedObject, Perception

JUNCTION = load_site("scenario_1").junction


def place(route, position):
    return tuple(map(float, JUNCTION.routes[route].pose(position)))


def cav(time, name="a", route="west_straight", position=20.0, frame="map", **more):
    state = CavState(name, time, *place(route, position), 8.0, route)
    return writing.cav_state(replace(state, **more), frame)


def human(name="h", route="north_straight", position=50.0, **more):
    return replace(PerceivedObject(name, *place(route, position), 8.0, route=route), **more)


def seen(time, *objects, frame="map"):
    return writing.perception(Perception(time, objects), frame)
