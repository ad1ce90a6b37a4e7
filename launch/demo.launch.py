"""The coordinator and fake vehicles on this host, until the scenario ends."""

import secrets

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, Shutdown
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare

PACKAGE = "cav_coordinator"
THIS_HOST_ONLY = {
    "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
    "ROS_STATIC_PEERS": "",
    "ROS_DISCOVERY_SERVER": "",
}


def node(name: str, arguments: dict[str, type], **options: object) -> Node:
    return Node(
        package=PACKAGE,
        executable=name,
        namespace=LaunchConfiguration("namespace"),
        parameters=[
            PathJoinSubstitution([FindPackageShare(PACKAGE), "config", f"{name}.yaml"]),
            {
                key: ParameterValue(LaunchConfiguration(key), value_type=kind)
                for key, kind in arguments.items()
            },
        ],
        remappings=[("/diagnostics", "diagnostics")],
        additional_env=THIS_HOST_ONLY,
        output="screen",
        **options,
    )


def generate_launch_description() -> LaunchDescription:
    arguments = [
        ("scenario", "scenario_2_speed_tracking", "A scenario file, or a bundled scenario's name"),
        ("out", "runs/demo", "The run folder"),
        ("record", "false", "Add a rosbag2 to the run folder, as `bag`"),
        ("namespace", f"demo_{secrets.token_hex(3)}", "Of both nodes; new for each launch"),
    ]
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, default, description in arguments
    ]
    # A long run takes a while to audit and write, also after Ctrl-C.
    vehicles = node(
        "fake_vehicles",
        {"scenario": str, "out": str, "record": bool},
        on_exit=Shutdown(),
        sigterm_timeout="120",
    )
    return LaunchDescription([*declarations, node("coordinator", {"scenario": str}), vehicles])
