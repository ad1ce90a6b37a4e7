"""The node that a car carries for one junction."""

from launch import Action, LaunchDescription

from cav_coordinator.ros.launching import PARAMS_FILE, SIM_TIME, Argument, Given, describe

PLANNING = "/planning/scenario_planning"
PARAMETERS = [
    Argument("scenario", "The file that the coordinator was given"),
    Argument("vehicle_id", "Unique at the junction"),
    Argument("route", "The car's route, or one for each lane that it may come by"),
    Argument("stack", "generic (the node's default), autoware or carla"),
    Argument("junction_namespace", "The coordinator's namespace"),
    SIM_TIME,
]
TOPICS = [
    Argument("odometry", "The car's nav_msgs/Odometry", "/localization/kinematic_state"),
    Argument(
        "velocity_limit", "Where Autoware takes limits", f"{PLANNING}/max_velocity_candidates"
    ),
    Argument("clear_velocity_limit", "Where it clears them", f"{PLANNING}/clear_velocity_limit"),
    Argument("target_speed", "Where CARLA's agent takes it", "/carla/ego_vehicle/target_speed"),
]
ARGUMENTS = [
    *PARAMETERS,
    *TOPICS,
    PARAMS_FILE,
    Argument("namespace", "The car's; one for each junction that it passes"),
]


def actions(given: Given) -> list[Action]:
    names = [each.name for each in PARAMETERS]
    parameters = given.parameters("on_board", names, required=["scenario", "vehicle_id"])
    remappings = [(topic.name, given[topic.name]) for topic in TOPICS]
    return [given.node("on_board", parameters, remappings=remappings)]


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, actions)
