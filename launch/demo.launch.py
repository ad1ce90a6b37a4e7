"""The coordinator and fake vehicles on this host, until the scenario ends."""

import secrets

from launch import Action, LaunchDescription
from launch.actions import Shutdown

from cav_coordinator.ros.launching import LOCAL_NODE, RECORD, Argument, Given, describe

ARGUMENTS = [
    Argument("scenario", "A scenario file, or a bundled one's name", "scenario_2_speed_tracking"),
    Argument("out", "The run folder", "runs/demo"),
    RECORD,
    Argument("namespace", "Of both nodes; new for each launch", f"demo_{secrets.token_hex(3)}"),
]


def actions(given: Given) -> list[Action]:
    coordinator = given.node(
        "coordinator", given.parameters("coordinator", ["scenario"]), **LOCAL_NODE
    )
    vehicles = given.node(
        "fake_vehicles",
        given.parameters("fake_vehicles", ["scenario", "out", "record"]),
        on_exit=Shutdown(),
        sigterm_timeout="120",  # a long run takes a while to audit and write, also after Ctrl-C
        **LOCAL_NODE,
    )
    return [coordinator, vehicles]


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, actions)
