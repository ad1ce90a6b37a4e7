"""The node that a car carries for one junction."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare

PACKAGE = "cav_coordinator"
PLANNING = "/planning/scenario_planning"

# Name, default and description of the arguments that are parameters, and of those that are topics
PARAMETERS = [
    ("scenario", None, "The file that the coordinator was given"),
    ("vehicle_id", None, "Unique at the junction"),
    ("route", "", "The car's route, or one for each lane that it may come by"),
    ("stack", "generic", "generic or autoware"),
    ("junction_namespace", "/", "The coordinator's namespace"),
]
TOPICS = [
    ("odometry", "/localization/kinematic_state", "The car's nav_msgs/Odometry"),
    ("velocity_limit", f"{PLANNING}/max_velocity_candidates", "Where Autoware takes limits"),
    ("clear_velocity_limit", f"{PLANNING}/clear_velocity_limit", "Where Autoware clears them"),
]


def generate_launch_description() -> LaunchDescription:
    config = PathJoinSubstitution([FindPackageShare(PACKAGE), "config", "on_board.yaml"])
    arguments = [
        *PARAMETERS,
        *TOPICS,
        ("params_file", config, "The node's parameters, such as the car's size and limits"),
        ("namespace", "", "The car's; one for each car and junction in a DDS domain"),
        ("use_sim_time", "false", "Take the time from /clock"),
    ]
    types = {name: str for name, _, _ in PARAMETERS} | {"use_sim_time": bool}
    on_board = Node(
        package=PACKAGE,
        executable="on_board",
        namespace=LaunchConfiguration("namespace"),
        parameters=[
            LaunchConfiguration("params_file"),
            {
                name: ParameterValue(LaunchConfiguration(name), value_type=kind)
                for name, kind in types.items()
            },
        ],
        remappings=[(topic, LaunchConfiguration(topic)) for topic, _, _ in TOPICS],
        output="screen",
    )
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, default, description in arguments
    ]
    return LaunchDescription([*declarations, on_board])
