import numpy as np

from cav_coordinator.road.four_way import four_way
from cav_coordinator.road.off_tracking import steered
from cav_coordinator.traffic.observations import CavState
from cav_coordinator.vehicle.localisation import Localisation


def test_a_bus_whose_centre_swings_through_a_tight_bend_is_believed():
    route = four_way(central_area=10).route("south_right")
    x, y, yaw = steered(route, 18.0).pose(np.arange(60, 130, 0.05))
    rolled = (np.diff(x + 1j * y) * np.exp(-1j * yaw[1:])).real.cumsum()  # as its wheels tell
    rows = zip(rolled / 3, x[1:], y[1:], yaw[1:], strict=True)
    first, *states = (CavState("bus", *row, 3.0, route.name, length=18.0) for row in rows)
    localisation = Localisation(first)
    assert not any(localisation.hear(state) for state in states)
