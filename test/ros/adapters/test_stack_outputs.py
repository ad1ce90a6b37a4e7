"""What the nodes say to each stack, as far as that needs none of the stack's own packages."""

import math
import signal
import sys

import pytest

rclpy = pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from nav_msgs.msg import Odometry  # noqa: E402
from odometry_car import OFFSET, Car  # noqa: E402
from rclpy.parameter import Parameter  # noqa: E402
from std_msgs.msg import Float64  # noqa: E402

from cav_coordinator import InputError, Limits, Parameters, msg  # noqa: E402
from cav_coordinator.road.four_way import four_way  # noqa: E402
from cav_coordinator.ros.adapters.autoware_output import constraints  # noqa: E402
from cav_coordinator.ros.adapters.generic_output import LATCHED  # noqa: E402
from cav_coordinator.ros.adapters.health import messages_with  # noqa: E402
from cav_coordinator.ros.adapters.objects_node import list_type  # noqa: E402
from cav_coordinator.ros.adapters.on_board_parameters import declare_setup  # noqa: E402
from cav_coordinator.ros.process import ProcessNode  # noqa: E402
from cav_coordinator.vehicle.passage import Command  # noqa: E402
from cav_coordinator.vehicle.stacks import STACKS  # noqa: E402

JUNCTION = four_way(control_radius=30)
AUTOWARE = STACKS["autoware"].limits.within(Parameters())
CRUISE_JERK, CRUISE_BRAKING = 1.0, -2.0  # the constraints of obstacle cruise


@pytest.mark.parametrize("jerk", [0.5, 1.0, 2.5, math.inf])
@pytest.mark.parametrize("acceleration", [1.0, 0.0, -1.0])
def test_our_constraints_yield_to_those_of_obstacle_cruise(jerk, acceleration):
    sent = constraints(Command(2.0, acceleration), Limits(4.0, 1.0, 1.0, 1.0, max_jerk=jerk))
    assert 0 < sent.max_jerk < CRUISE_JERK
    assert sent.min_jerk == -min(jerk, 10.0)
    assert (sent.max_acceleration, sent.min_acceleration) == (1.0, -1.0)


@pytest.mark.parametrize("acceleration", [-1.1, -6.0])
def test_in_an_emergency_they_prevail_and_soften_nothing(acceleration):
    sent = constraints(Command(2.0, acceleration), AUTOWARE)
    assert sent.max_jerk == -sent.min_jerk == AUTOWARE.emergency_jerk > CRUISE_JERK
    assert sent.min_acceleration <= min(acceleration, CRUISE_BRAKING)


def pilot(bench, **given):
    given |= {"scenario": str(bench.scenario), "vehicle_id": "a"}
    overrides = [Parameter(name, value=value) for name, value in given.items()]
    node = ProcessNode("on_board", context=bench.context, parameter_overrides=overrides)
    try:
        return declare_setup(node).pilot
    finally:
        node.destroy_node()


def test_a_stack_gives_the_defaults_that_a_car_overrides(bench):
    for given, response in [
        ({}, 1.45),
        ({"actuator_delay": 0.4}, 1.45),
        ({"actuator_delay": 0.2, "actuator_lag": 0.6}, 0.85),
    ]:
        limits = pilot(bench, stack="autoware", **given).limits
        assert (limits.response_time, limits.max_jerk) == pytest.approx((response, 1.0))
    cornering = pilot(bench, stack="autoware", wheelbase=4).vehicle.cornering
    assert (math.degrees(cornering.max_steering_rate), cornering.wheelbase) == (11.5, 4.0)
    assert pilot(bench, stack="carla").vehicle.rear_axle_offset == 0
    with pytest.raises(InputError, match=r"max_steering_rate must be from 0 to 2, not 11\.5"):
        pilot(bench, max_steering_rate=11.5)


def test_messages_come_from_the_first_package_that_has_them():
    packages = ("no_such_msgs", "std_msgs", "nav_msgs")
    assert messages_with("Odometry", packages, "it") is sys.modules["nav_msgs.msg"]
    with pytest.raises(InputError, match=r"no_such_msgs or std_msgs: .*std_msgs has no Odometry"):
        messages_with("Odometry", packages[:2], "it")


def test_a_full_name_chooses_between_autowares_two_packages(monkeypatch):
    for package in ("autoware_perception_msgs", "autoware_auto_perception_msgs"):
        monkeypatch.setitem(sys.modules, f"{package}.msg", None)
    with pytest.raises(InputError, match=r"autoware_perception_msgs or autoware_auto_\w+:"):
        list_type("TrackedObjects")
    with pytest.raises(InputError, match="package autoware_auto_perception_msgs:"):
        list_type("autoware_auto_perception_msgs/msg/PredictedObjects")
    with pytest.raises(InputError, match="unknown type"):
        list_type("derived_object_msgs/msg/TrackedObjects")


def test_carlas_agent_is_held_and_released_by_its_target_speed(bench):
    route = JUNCTION.route("west_right")
    car = Car(route, position=JUNCTION.conflict_area(route).hold, speed=0.0)
    states = bench.listen(msg.CavState, "cav_states")
    own = {"rear_axle_offset": OFFSET, "max_speed": 6.0, "max_steering_rate": 0.2}
    node = bench.start_car("a", car, stack="carla", **own)
    bench.until(lambda: states)
    assert 0.1 < states[-1].limits.max_lateral_acceleration < 0.5
    speeds = bench.listen(Float64, "a/target_speed", LATCHED)  # as the agent subscribes
    bench.until(lambda: speeds and speeds[-1].data == 0)

    # A second car in the domain would publish its odometry on the same topic.
    bench.until(lambda: "holding" in bench.status("a/on_board"))
    assert "another car" not in bench.status("a/on_board")
    bench.node.create_publisher(Odometry, "a/odometry", 1)
    bench.until(lambda: "2 publishers on" in bench.status("a/on_board"))

    node.send_signal(signal.SIGTERM)
    bench.until(lambda: node.poll() is not None and speeds[-1].data == 6.0)
