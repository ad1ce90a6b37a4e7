"""The coordinator of one junction."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration, NotEqualsSubstitution, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare

PACKAGE = "cav_coordinator"


def argument(name: str, kind: type) -> ParameterValue:
    return ParameterValue(LaunchConfiguration(name), value_type=kind)


def generate_launch_description() -> LaunchDescription:
    config = PathJoinSubstitution([FindPackageShare(PACKAGE), "config", "coordinator.yaml"])
    arguments = [
        ("scenario", None, "File or bundled scenario whose junction and planner keys are used"),
        ("params_file", config, "The node's parameters"),
        ("namespace", "", "Of the node and its topics; one for each junction"),
        ("use_sim_time", "false", "Take the time from /clock"),
        ("record", "", "A new folder to record a rosbag2 in; empty: none"),
    ]
    sim_time = {"use_sim_time": argument("use_sim_time", bool)}
    coordinator = Node(
        package=PACKAGE,
        executable="coordinator",
        namespace=LaunchConfiguration("namespace"),
        parameters=[
            LaunchConfiguration("params_file"),
            {"scenario": argument("scenario", str), **sim_time},
        ],
        output="screen",
    )
    recorder = Node(
        package=PACKAGE,
        executable="recorder",
        namespace=LaunchConfiguration("namespace"),
        parameters=[{"bag": argument("record", str), **sim_time}],
        condition=IfCondition(NotEqualsSubstitution(LaunchConfiguration("record"), "")),
        output="screen",
    )
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, default, description in arguments
    ]
    return LaunchDescription([*declarations, recorder, coordinator])
