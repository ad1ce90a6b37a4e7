"""The live coordinator on the inputs of a bag, played by `ros2 bag play --clock` on this host."""

import secrets
from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, LogInfo, OpaqueFunction, Shutdown
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare

from cav_coordinator.ros.bags.bag import open_bag
from cav_coordinator.ros.bags.selection import node_inputs

PACKAGE = "cav_coordinator"
CLOCK_RATE = "100"  # Hz; at 1 kHz a Python node spends a third of a core on /clock
THIS_HOST_ONLY = {
    "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
    "ROS_STATIC_PEERS": "",
    "ROS_DISCOVERY_SERVER": "",
}


def play(context: LaunchContext) -> list[Action]:
    """Only the inputs are played, and in a namespace of their own: old plans reach no vehicle."""
    given = context.launch_configurations
    path, warnings = Path(given["bag"]).expanduser().absolute(), []
    with open_bag(path, warnings.append) as bag:
        inputs = node_inputs(bag, [given["topic"]] if given["topic"] else [])
    namespace = f"/{given['namespace'].strip('/')}".rstrip("/")
    command = ["ros2", "bag", "play", str(path), "--clock", CLOCK_RATE]
    command += ["--rate", given["rate"], "--delay", given["delay"], "--disable-keyboard-controls"]
    command += ["--loop"] * IfCondition(given["loop"]).evaluate(context)
    command += ["--topics", *inputs]
    command += ["--remap", *(f"{old}:={namespace}/{new}" for old, new in inputs.items())]
    options = {"additional_env": THIS_HOST_ONLY, "output": "screen"}
    coordinator = Node(
        package=PACKAGE,
        executable="coordinator",
        namespace=namespace or "/",
        parameters=[
            LaunchConfiguration("params_file"),
            {
                "scenario": ParameterValue(LaunchConfiguration("scenario"), value_type=str),
                "use_sim_time": True,
            },
        ],
        remappings=[("/diagnostics", "diagnostics")],
        on_exit=Shutdown(),
        **options,
    )
    player = ExecuteProcess(cmd=command, name="player", on_exit=Shutdown(), **options)
    notes = [*warnings, f"the coordinator publishes {namespace}/plan"]
    return [*(LogInfo(msg=note) for note in notes), coordinator, player]


def generate_launch_description() -> LaunchDescription:
    config = PathJoinSubstitution([FindPackageShare(PACKAGE), "config", "coordinator.yaml"])
    arguments = [
        ("bag", None, "A rosbag2: its folder, or one file"),
        ("scenario", None, "File or bundled scenario whose junction and planner keys are used"),
        ("params_file", config, "The node's parameters"),
        ("topic", "", "The namespace to play, in a bag of several junctions"),
        ("namespace", f"replay_{secrets.token_hex(3)}", "Of the node; new for each launch"),
        ("rate", "1.0", "Speed of the playback"),
        ("loop", "false", "Play the bag again and again"),
        ("delay", "5.0", "Seconds before the playback, for the node to start"),
    ]
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, default, description in arguments
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=play)])
