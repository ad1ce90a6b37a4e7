"""Declares a node's parameters, and judges the values that it was started with."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any, TypeVar

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.node import Node

from cav_coordinator.errors import InputError, unknown
from cav_coordinator.parameters import DECLARATIONS, Declaration, Parameters
from cav_coordinator.planning.solvers import solver_named
from cav_coordinator.ros.frames import Frames
from cav_coordinator.ros.tf import tf2_lookup

MOUNTING = "mounting."
Value = TypeVar("Value", bool, float, str)
_TYPE_NAMES = {bool: "true or false", float: "a number", str: "text"}


class Declarer:
    """For a node made with `automatically_declare_parameters_from_overrides`.

    That is how a node learns of overrides that it does not know, which ROS would ignore.
    """

    def __init__(self, node: Node) -> None:
        self._node = node
        self._declared: list[str] = []
        self._given: dict[str, Any] = {
            name: parameter.value
            for name, parameter in node.get_parameters_by_prefix("").items()
            if name not in {"use_sim_time", "start_type_description_service"}
        }
        for name in self._given:
            node.undeclare_parameter(name)

    def fixed(self, name: str, default: Value, meaning: str) -> Value:
        """Declare a parameter that can be given only at the start, and return its value."""
        value = self._given.get(name, default)
        if isinstance(default, float) and type(value) is int:
            value = float(value)
        if not isinstance(value, type(default)):
            raise InputError(f"{name} must be {_TYPE_NAMES[type(default)]}, not {value!r}")
        self._declare(name, value, ParameterDescriptor(description=meaning, read_only=True))
        return value

    def frames(self) -> Frames:
        """Declare `frame_id` and each `mounting.FRAME`. Other frames are asked of tf2, if any."""
        name = self.fixed("frame_id", "map", "The frame of the junction's coordinates")
        meaning = "Pose of this frame in frame_id: x, y, yaw or x, y, z, roll, pitch, yaw [m, rad]"
        given = {key: pose for key, pose in self._given.items() if key.startswith(MOUNTING)}
        poses = {key.removeprefix(MOUNTING): pose for key, pose in given.items()}
        frames = Frames.of(name, poses, tf2_lookup(self._node, name))
        for key, pose in given.items():
            self._declare(key, pose, ParameterDescriptor(description=meaning, read_only=True))
        return frames

    def planning(self, defaults: Parameters) -> None:
        """Declare all of the coordinator's parameters."""
        values = defaults.updated(only_planning(self._given))
        for name, declaration in DECLARATIONS.items():
            self._declare(name, getattr(values, name), _descriptor(declaration))

    def refuse_misspelt(self) -> None:
        """Other unknown names only get a warning: a launch file may set them for all its nodes."""
        for name in sorted(self._given.keys() - self._declared):
            if get_close_matches(name.lower(), self._declared, cutoff=0.8):
                raise unknown("parameter", name, self._declared)
            self._node.get_logger().warning(f"ignoring the unknown parameter {name!r}")

    def _declare(self, name: str, value: object, descriptor: ParameterDescriptor) -> None:
        self._node.declare_parameter(name, value, descriptor, ignore_override=True)
        self._declared.append(name)


def only_planning(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if name in DECLARATIONS}


def planning_parameters(node: Node) -> Parameters:
    """The values in force."""
    return Parameters(**{name: node.get_parameter(name).value for name in DECLARATIONS})


def refusal(node: Node, changes: Mapping[str, Any], configured: bool) -> str:
    """Why the coordinator's parameters cannot take these values now; empty if they can."""
    planning = only_planning(changes)
    try:
        solver_named(planning_parameters(node).updated(planning).solver)
    except InputError as error:
        return str(error)
    fixed = [
        name
        for name, value in changes.items()
        if name == "use_sim_time" or (name in planning and not DECLARATIONS[name].live)
        if value != node.get_parameter(name).value  # so that a whole file can be loaded again
    ]
    if fixed and configured:
        return (
            f"{', '.join(fixed)} cannot change while vehicles may rely on it; "
            "deactivate and clean up the node first"
        )
    return ""


def _descriptor(declaration: Declaration) -> ParameterDescriptor:
    unit = f" [{declaration.unit}]" if declaration.unit else ""
    constraints = [f"one of {', '.join(declaration.choices)}"] if declaration.choices else []
    if not declaration.live:
        constraints.append("changes only while the node is unconfigured")
    descriptor = ParameterDescriptor(
        description=declaration.meaning + unit,
        additional_constraints="; ".join(constraints),
        dynamic_typing=isinstance(declaration.default, float),  # so that 2 serves for 2.0
    )
    if declaration.bounds is not None:
        low, high = declaration.bounds
        if isinstance(declaration.default, float):
            descriptor.floating_point_range = [
                FloatingPointRange(from_value=float(low), to_value=float(high))
            ]
        else:
            descriptor.integer_range = [
                IntegerRange(from_value=int(low), to_value=int(high), step=1)
            ]
    return descriptor
