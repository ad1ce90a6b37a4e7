"""The coordinator of one junction."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare

PACKAGE = "cav_coordinator"


def generate_launch_description() -> LaunchDescription:
    config = PathJoinSubstitution([FindPackageShare(PACKAGE), "config", "coordinator.yaml"])
    arguments = [
        ("scenario", None, "File or bundled scenario whose junction and planner keys are used"),
        ("params_file", config, "The node's parameters"),
        ("namespace", "", "Of the node and its topics; one for each junction"),
        ("use_sim_time", "false", "Take the time from /clock"),
    ]
    coordinator = Node(
        package=PACKAGE,
        executable="coordinator",
        namespace=LaunchConfiguration("namespace"),
        parameters=[
            LaunchConfiguration("params_file"),
            {
                "scenario": ParameterValue(LaunchConfiguration("scenario"), value_type=str),
                "use_sim_time": ParameterValue(
                    LaunchConfiguration("use_sim_time"), value_type=bool
                ),
            },
        ],
        output="screen",
    )
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, default, description in arguments
    ]
    return LaunchDescription([*declarations, coordinator])
