"""The `on_board` node's parameters."""

import re
from dataclasses import dataclass, replace

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.errors import InputError, unknown
from cav_coordinator.messages.frames import Frames
from cav_coordinator.messages.reading import LIMIT_FIELDS
from cav_coordinator.profiles.kinematics import response_to_state
from cav_coordinator.road.junction import CAR_LENGTH, CAR_WIDTH
from cav_coordinator.ros.node_parameters import Declarer
from cav_coordinator.simulation.scenario_file import load_site
from cav_coordinator.traffic import validation
from cav_coordinator.traffic.observations import Limits
from cav_coordinator.vehicle.description import Vehicle
from cav_coordinator.vehicle.passage import PERIOD
from cav_coordinator.vehicle.pilot import ACTUATOR_LAG, ODOMETRY_TIMEOUT, Pilot
from cav_coordinator.vehicle.stacks import STACKS

_UNITS = {"max_speed": "m/s", "max_jerk": "m/s³"}
_LEAST = {"max_jerk": ASSUMED.least_jerk}
_CORNERING = {
    "max_steering_rate": ("For which the stack slows in bends [rad/s]; zero is any", 0.0, 2.0),
    "wheelbase": ("From which it works out that rate [m]", 0.1, validation.MAX_LENGTH),
    "min_curve_speed": ("Below which it does not slow for a bend [m/s]", 0.5, validation.MAX_SPEED),
}


@dataclass(frozen=True)
class Setup:
    """The objects and settings built from the parameters."""

    pilot: Pilot
    frames: Frames
    stack: str
    junction_namespace: str


def declare_setup(node: Node) -> Setup:
    """Declare and validate the node's parameters. Raises `InputError`."""
    route = _withdraw_route(node)
    delay_given = node.has_parameter("actuator_delay")
    declare = Declarer(node)
    meaning = "The car's route; with commas between them, one for each lane that it may come by"
    node.declare_parameter("route", route, ParameterDescriptor(description=meaning))

    def number(name: str, default: float, meaning: str, low: float, high: float) -> float:
        value = declare.fixed(name, default, f"{meaning}; from {low:g} to {high:g}")
        if not low <= value <= high:
            raise InputError(f"{name} must be from {low:g} to {high:g}, not {value!r}")
        return value

    def limit(name: str, default: float, unit: str) -> float:
        meaning = f"The car's own [{unit}]; zero leaves it to the coordinator"
        value = number(name, default, meaning, 0.0, validation.MAX_SPEED)
        if 0 < value < (least := _LEAST.get(name, 0.1)):
            raise InputError(f"{name} must be zero or at least {least:g}, not {value!r}")
        return value

    scenario = declare.fixed("scenario", "", "The file that the coordinator was given")
    name = declare.fixed("vehicle_id", "", "Unique at the junction")
    stack = declare.fixed("stack", "generic", f"One of {', '.join(STACKS)}")
    namespace = declare.fixed("junction_namespace", "/", "The coordinator's namespace")
    if stack not in STACKS:
        raise unknown("stack", stack, STACKS)
    usual = STACKS[stack]
    own = {
        each: limit(each, getattr(usual.limits, each), _UNITS.get(each, "m/s²"))
        for each in (*LIMIT_FIELDS, "max_jerk")
    }
    longest = ASSUMED.longest_response
    delay = number("actuator_delay", 0.0, "Dead time before a command acts [s]", 0.0, longest)
    usual_lag = max(usual.response - delay, ACTUATOR_LAG)
    lag = number("actuator_lag", usual_lag, "Of the speed behind its command [s]", 0.0, longest)
    cornering = replace(
        usual.cornering,
        **{
            each: number(each, getattr(usual.cornering, each), *about)
            for each, about in _CORNERING.items()
        },
    )
    length = number("length", CAR_LENGTH, "Of the footprint [m]", 0.1, validation.MAX_LENGTH)
    vehicle = Vehicle(
        name,
        route,
        length,
        number("width", CAR_WIDTH, "Of the footprint [m]", 0.1, validation.MAX_WIDTH),
        number(
            "rear_axle_offset",
            usual.rear_axle_offset,
            "From the odometry's origin ahead to the footprint's centre [m]",
            -length / 2,
            length / 2,
        ),
        limit("reference_speed", 0.0, "m/s"),
        Limits(**own, response_time=_response_time(delay, lag, delay_given)),
        cornering,
    )
    timeout = number("odometry_timeout", ODOMETRY_TIMEOUT, "Age of stale odometry [s]", 0.1, 2.0)
    frames = declare.frames()
    declare.refuse_misspelt()

    if not scenario:
        raise InputError("the parameter scenario must name the file that holds the junction")
    if not 0 < len(name) <= validation.MAX_NAME:
        raise InputError(f"vehicle_id must be 1 to {validation.MAX_NAME} characters long")
    if not re.fullmatch(r"(/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*)?/?", namespace, re.ASCII):
        raise InputError(f"junction_namespace must be a ROS namespace, not {namespace!r}")
    if stack == "autoware" and not delay_given and lag < usual.response / 2:
        node.get_logger().warning(
            f"actuator_lag is {lag:g} s, but Autoware follows a velocity limit in about "
            f"{usual.response:g} s: leave it out until the car is measured"
        )
    site = load_site(scenario)
    pilot = Pilot(site.junction, site.parameters, vehicle, delay + lag, timeout)
    return Setup(pilot, frames, stack, "/" + namespace.strip("/"))


def _response_time(delay: float, lag: float, delay_given: bool) -> float:
    """What the car states. With its dead time unknown, it claims to be no quicker than any car."""
    longest = ASSUMED.longest_response
    if delay + lag > longest + 1e-9:
        raise InputError(
            f"actuator_delay and actuator_lag must add up to at most {longest:g} s, "
            f"not {delay + lag:g}"
        )
    own = response_to_state(delay, lag) + PERIOD
    return min(max(own, 0.0 if delay_given else ASSUMED.response_time), longest)


def _withdraw_route(node: Node) -> str:
    """Undeclare and return `route`, which may change later and so must bypass the `Declarer`."""
    route = node.get_parameter_or("route").value or ""
    if node.has_parameter("route"):
        node.undeclare_parameter("route")
    if not isinstance(route, str):
        raise InputError(f"route must be text, not {route!r}")
    return route
