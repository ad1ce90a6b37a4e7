"""Which scenarios SUMO can play."""

from importlib.util import find_spec

from cav_coordinator.errors import InputError
from cav_coordinator.simulation.scenario import Human, Scenario

INSTALL = 'pip install ".[sumo]" in the checkout'
LIBRARIES = {"libsumo": "libsumo", "sumo": "eclipse-sumo"}  # module, distribution
SUMO_TRAITS = ("speed_factor", "headway", "acceleration", "braking")


def check_for_sumo(scenario: Scenario) -> None:
    """Raise `InputError` for whatever SUMO would have to leave out, or if it is not installed."""
    if scenario.obstacles:
        raise InputError("obstacles: SUMO's drivers cannot see them; use the builtin simulator")
    for k, vehicle in enumerate(scenario.vehicles):
        for trait in vehicle.driver.traits if isinstance(vehicle.driver, Human) else ():
            if trait not in SUMO_TRAITS:
                cause = f"SUMO's drivers have no such trait; they take {', '.join(SUMO_TRAITS)}"
                raise InputError(f"vehicles[{k}].driver.{trait}: {cause}")
    missing = [name for module, name in LIBRARIES.items() if find_spec(module) is None]
    if missing:
        raise InputError(f"simulator: SUMO needs {' and '.join(missing)}: {INSTALL}")
