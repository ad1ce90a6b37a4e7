"""The live coordinator on the inputs of a bag, played by `ros2 bag play --clock` on this host."""

import secrets
from pathlib import Path

from launch import Action, LaunchDescription
from launch.actions import ExecuteProcess, LogInfo, Shutdown

from cav_coordinator.bags.bag import open_bag
from cav_coordinator.bags.selection import node_inputs
from cav_coordinator.ros.launching import (
    LOCAL_NODE,
    LOCAL_PROCESS,
    PARAMS_FILE,
    SCENARIO,
    Argument,
    Given,
    describe,
)

CLOCK_RATE = "100"  # Hz; at 1 kHz a Python node spends a third of a core on /clock
ARGUMENTS = [
    Argument("bag", "A rosbag2: its folder, or one file", None),
    SCENARIO,
    PARAMS_FILE,
    Argument("topic", "The namespace to play, in a bag of several junctions"),
    Argument("namespace", "Of the node; new for each launch", f"replay_{secrets.token_hex(3)}"),
    Argument("rate", "Speed of the playback", "1.0"),
    Argument("loop", "true: play the bag again and again", "false", bool),
    Argument("delay", "Seconds before the playback, for the node to start", "5.0"),
]


def actions(given: Given) -> list[Action]:
    """Only the inputs are played, and in a namespace of their own: old plans reach no vehicle."""
    path, warnings = Path(given["bag"]).expanduser().absolute(), []
    with open_bag(path, warnings.append) as bag:
        inputs = node_inputs(bag, [given["topic"]] if given["topic"] else [])
    command = ["ros2", "bag", "play", str(path), "--clock", CLOCK_RATE]
    command += ["--rate", given["rate"], "--delay", given["delay"], "--disable-keyboard-controls"]
    command += ["--loop"] if given["loop"] else []
    command += ["--topics", *inputs]
    command += ["--remap", *(f"{old}:={given.namespace}/{new}" for old, new in inputs.items())]
    parameters = given.parameters("coordinator", ["scenario"], ["scenario"])
    parameters["use_sim_time"] = True
    coordinator = given.node("coordinator", parameters, on_exit=Shutdown(), **LOCAL_NODE)
    player = ExecuteProcess(
        cmd=command, name="player", on_exit=Shutdown(), output="screen", **LOCAL_PROCESS
    )
    notes = [*warnings, f"the coordinator publishes {given.namespace}/plan"]
    return [*(LogInfo(msg=note) for note in notes), coordinator, player]


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, actions)
