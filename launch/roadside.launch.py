"""The roadside of a site whose cars have their own networks: the coordinator and its link."""

from pathlib import Path

from launch import Action, LaunchDescription

from cav_coordinator import link
from cav_coordinator.ros.launching import LINK_PARAMS_FILE, Argument, Given, Included, describe

COORDINATOR = Included(Path(__file__).with_name("coordinator.launch.py"))
ARGUMENTS = [
    Argument("keys", "The roadside's folder from `cav-coordinator keys init`"),
    Argument("listen", "Where cars connect, as HOST:PORT"),
    LINK_PARAMS_FILE,
    *COORDINATOR.arguments,
]


def actions(given: Given) -> list[Action]:
    link.require()
    from cav_coordinator.link.credentials import keys_folder, read_roadside
    from cav_coordinator.link.sessions import endpoint

    required = ["keys", "listen"]
    parameters = given.parameters("roadside_link", required, required, LINK_PARAMS_FILE)
    parameters |= given.shared("coordinator", ["use_sim_time"])
    endpoint(str(parameters["listen"]))
    read_roadside(keys_folder(str(parameters["keys"])))
    node = given.node("roadside_link", parameters, respawn=True, respawn_delay=1.0)
    return [*COORDINATOR.actions(given), node]


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, actions)
