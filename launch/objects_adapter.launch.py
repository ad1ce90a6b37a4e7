"""A stack's object list as the perception of one junction."""

from launch import Action, LaunchDescription

from cav_coordinator.ros.launching import PARAMS_FILE, SIM_TIME, Argument, Given, describe

TOPICS = [
    Argument("objects", "The stack's topic", "/perception/object_recognition/tracking/objects"),
    Argument("perception", "The topic to publish; on a car, `obstacles`", "perception"),
]
ARGUMENTS = [
    Argument("type", "TrackedObjects (the default), PredictedObjects, ObjectArray or a full name"),
    *TOPICS,
    PARAMS_FILE,
    Argument("namespace", "The coordinator's"),
    SIM_TIME,
]


def actions(given: Given) -> list[Action]:
    parameters = given.parameters("objects_adapter", ["type", "use_sim_time"])
    remappings = [(topic.name, given[topic.name]) for topic in TOPICS]
    return [given.node("objects_adapter", parameters, remappings=remappings)]


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, actions)
