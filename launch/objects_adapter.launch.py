"""A stack's object list as the perception of one junction."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare

PACKAGE = "cav_coordinator"


def generate_launch_description() -> LaunchDescription:
    config = PathJoinSubstitution([FindPackageShare(PACKAGE), "config", "objects_adapter.yaml"])
    arguments = [
        ("type", "TrackedObjects", "TrackedObjects, PredictedObjects or ObjectArray"),
        ("objects", "/perception/object_recognition/tracking/objects", "The stack's topic"),
        ("perception", "perception", "The topic to publish; on a car, `obstacles`"),
        ("params_file", config, "The node's parameters, such as mounting poses"),
        ("namespace", "", "The coordinator's"),
        ("use_sim_time", "false", "Take the time from /clock"),
    ]
    adapter = Node(
        package=PACKAGE,
        executable="objects_adapter",
        namespace=LaunchConfiguration("namespace"),
        parameters=[
            LaunchConfiguration("params_file"),
            {
                name: ParameterValue(LaunchConfiguration(name), value_type=kind)
                for name, kind in (("type", str), ("use_sim_time", bool))
            },
        ],
        remappings=[(topic, LaunchConfiguration(topic)) for topic in ("objects", "perception")],
        output="screen",
    )
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, default, description in arguments
    ]
    return LaunchDescription([*declarations, adapter])
