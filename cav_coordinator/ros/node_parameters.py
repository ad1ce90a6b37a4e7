"""Declares a node's parameters, and judges the values that it was started with."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any, TypeVar

import numpy as np
from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.node import Node
from rclpy.parameter import Parameter

from cav_coordinator.errors import InputError, unknown
from cav_coordinator.messages.frames import Frames
from cav_coordinator.parameters import DECLARATIONS, Declaration, Parameters
from cav_coordinator.planning.qp.solvers import solver_named
from cav_coordinator.ros.tf import tf2_lookup

MOUNTING = "mounting."
Value = TypeVar("Value", bool, float, str)
_TYPE_NAMES = {bool: "true or false", float: "a number", str: "text"}
_BUILT_ON_IT = "the node set itself up from it at the start, and others may rely on that"
_IN_ONE_FRAME = "all that the node has seen so far would be in the wrong place"
_ON_ONE_CLOCK = "all the stamps that the node holds would be of another clock"


class Declarer:
    """Declares the parameters of a `ProcessNode`, and finds overrides that ROS would ignore."""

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
        self._fixed = {"use_sim_time": _ON_ONE_CLOCK}  # each with the reason
        node.add_on_set_parameters_callback(self._refuse_fixed)

    def fixed(self, name: str, default: Value, meaning: str) -> Value:
        """Declare a parameter that can be given only at the start, and return its value."""
        value = self._given.get(name, default)
        if isinstance(default, float) and type(value) is int:
            value = float(value)
        if not isinstance(value, type(default)):
            raise InputError(f"{name} must be {_TYPE_NAMES[type(default)]}, not {value!r}")
        self._fix(name, value, meaning, _BUILT_ON_IT)
        return value

    def frames(self) -> Frames:
        """Declare `frame_id` and each `mounting.FRAME`. Other frames are asked of tf2, if any."""
        name = self.fixed("frame_id", "map", "The frame of the junction's coordinates")
        meaning = "Pose of this frame in frame_id: x, y, yaw or x, y, z, roll, pitch, yaw [m, rad]"
        given = {key: pose for key, pose in self._given.items() if key.startswith(MOUNTING)}
        poses = {key.removeprefix(MOUNTING): pose for key, pose in given.items()}
        frames = Frames.of(name, poses, tf2_lookup(self._node, name))
        for key, pose in given.items():
            self._fix(key, pose, meaning, _IN_ONE_FRAME)
        self._fixed["frame_id"] = _IN_ONE_FRAME
        return frames

    def planning(self, defaults: Parameters) -> None:
        """Declare all of the coordinator's parameters."""
        del self._fixed["use_sim_time"]  # `refusal` judges it, by the lifecycle state
        values = defaults.updated(only_planning(self._given))
        for name, declaration in DECLARATIONS.items():
            self._declare(name, getattr(values, name), _descriptor(declaration))

    def refuse_misspelt(self) -> None:
        """Other unknown names only get a warning: a launch file may set them for all its nodes."""
        for name in sorted(self._given.keys() - self._declared):
            if get_close_matches(name.lower(), self._declared, cutoff=0.8):
                raise unknown("parameter", name, self._declared)
            self._node.get_logger().warning(f"ignoring the unknown parameter {name!r}")

    def _fix(self, name: str, value: object, meaning: str, reason: str) -> None:
        """Declare a fixed parameter. Not `read_only`, or rclpy would refuse without our reason."""
        descriptor = ParameterDescriptor(
            description=meaning,
            additional_constraints="can be given only at the start",
            dynamic_typing=isinstance(value, float),
        )
        self._declare(name, value, descriptor)
        self._fixed[name] = reason

    def _refuse_fixed(self, parameters: list[Parameter]) -> SetParametersResult:
        """Refuse changes to fixed parameters. The same value passes, so a file can be reloaded."""
        reasons = [
            f"{each.name} is read-only while the node runs, because {self._fixed[each.name]}; "
            "start the node again with the new value"
            for each in parameters
            if each.name in self._fixed
            if not np.array_equal(each.value, self._node.get_parameter(each.name).value)
        ]
        return SetParametersResult(successful=not reasons, reason=". ".join(reasons))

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
    if declaration.or_zero and declaration.bounds:
        constraints.append(f"0, or at least {declaration.bounds[0]:g}")
    if not declaration.live:
        constraints.append("changes only while the node is unconfigured")
    descriptor = ParameterDescriptor(
        description=declaration.meaning + unit,
        additional_constraints="; ".join(constraints),
        dynamic_typing=isinstance(declaration.default, float),  # so that 2 serves for 2.0
    )
    if declaration.bounds is not None:
        low, high = declaration.bounds
        low = 0 if declaration.or_zero else low
        if isinstance(declaration.default, float):
            descriptor.floating_point_range = [
                FloatingPointRange(from_value=float(low), to_value=float(high))
            ]
        else:
            descriptor.integer_range = [
                IntegerRange(from_value=int(low), to_value=int(high), step=1)
            ]
    return descriptor
