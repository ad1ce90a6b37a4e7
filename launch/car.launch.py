"""A car with a network of its own: the on_board node, and its link to the roadside."""

from pathlib import Path

from launch import Action, LaunchDescription

from cav_coordinator import link
from cav_coordinator.errors import InputError
from cav_coordinator.ros.launching import LINK_PARAMS_FILE, Argument, Given, Included, describe

ON_BOARD = Included(Path(__file__).with_name("on_board.launch.py"))
ARGUMENTS = [
    Argument("keys", "The car's folder from `cav-coordinator keys enrol`"),
    Argument("roadside", "The roadside's address, as HOST:PORT"),
    LINK_PARAMS_FILE,
    *ON_BOARD.arguments,
]


def actions(given: Given) -> list[Action]:
    link.require()
    from cav_coordinator.link.credentials import keys_folder, read_car
    from cav_coordinator.link.sessions import endpoint

    required = ["keys", "roadside"]
    parameters = given.parameters("car_link", required, required, LINK_PARAMS_FILE)
    parameters |= given.shared("on_board", ["junction_namespace", "use_sim_time"])
    endpoint(str(parameters["roadside"]))
    vehicle = read_car(keys_folder(str(parameters["keys"]))).vehicle
    if (named := given.shared("on_board", ["vehicle_id"]).get("vehicle_id", vehicle)) != vehicle:
        raise InputError(f"vehicle_id is {named!r}, but the keys are those of {vehicle!r}")
    given["vehicle_id"] = vehicle
    node = given.node("car_link", parameters, respawn=True, respawn_delay=1.0)
    return [*ON_BOARD.actions(given), node]


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, actions)
