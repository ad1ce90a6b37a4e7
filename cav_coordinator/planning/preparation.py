"""Does before the first cycle what a cycle would otherwise do the first time that it needs it."""

from itertools import product

from cav_coordinator.compiled import load_kernels
from cav_coordinator.parameters import Parameters
from cav_coordinator.planning.qp.solvers import solver_named
from cav_coordinator.road.junction import CAR_LENGTH, CAR_WIDTH, Junction
from cav_coordinator.road.speed_ceiling import speed_ceiling
from cav_coordinator.road.zones import cav_body, critical_zone
from cav_coordinator.safety.occupancy.meetings import prepare_meetings
from cav_coordinator.traffic.observations import Limits

MAX_ROUTES = 32  # keeps the start short on a large map


def prepare(junction: Junction, parameters: Parameters) -> None:
    """Load the kernels and the solver, and build the tables of ordinary cars.

    A missing solver is an error now, not in traffic. A vehicle of another size costs its cycle a
    few milliseconds.
    """
    solver_named(parameters.solver)
    load_kernels()
    limits = Limits().within(parameters)
    rates = limits.max_lateral_acceleration, limits.max_acceleration, limits.max_braking
    for route in junction.routes.values():
        junction.conflict_area(route)
        speed_ceiling(route, limits.max_speed, *rates)
    routes = list(junction.routes.values())[:MAX_ROUTES]
    cars = [cav_body(route, CAR_LENGTH, CAR_WIDTH) for route in routes]
    for first, second in product(cars, repeat=2):
        critical_zone(first, second)
    prepare_meetings(routes, cars, junction)
