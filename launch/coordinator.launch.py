"""The coordinator of one junction."""

from pathlib import Path

from launch import Action, LaunchDescription

from cav_coordinator.analysis.writable import check_writable
from cav_coordinator.errors import InputError
from cav_coordinator.ros.launching import (
    PARAMS_FILE,
    RECORD,
    SCENARIO,
    SIM_TIME,
    Argument,
    Given,
    describe,
)

ARGUMENTS = [
    SCENARIO,
    PARAMS_FILE,
    Argument("namespace", "Of the node and its topics; one for each junction"),
    SIM_TIME,
    RECORD,
    Argument("out", "The folder in which each start with record:=true makes a new bag", "bags"),
]


def actions(given: Given) -> list[Action]:
    parameters = given.parameters("coordinator", ["scenario", "use_sim_time"], ["scenario"])
    coordinator = given.node("coordinator", parameters)
    if not given["record"]:
        return [coordinator]
    out = Path(given["out"]).expanduser()
    try:  # now, or the site would run unrecorded
        check_writable(out, "out")
    except OSError as error:
        raise InputError(f"out {out}: cannot write: {error.strerror or error}") from None
    clock = {name: value for name, value in parameters.items() if name == "use_sim_time"}
    return [given.node("recorder", {"out": str(out), **clock}), coordinator]


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, actions)
