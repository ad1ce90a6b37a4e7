import signal

import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from geometry_msgs.msg import TransformStamped, TwistStamped
from nav_msgs.msg import Odometry, Path
from odometry_car import OFFSET, Car
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter

from cav_coordinator import cycle_inputs, msg
from cav_coordinator.road.four_way import four_way
from cav_coordinator.ros import writing

JUNCTION = four_way(control_radius=30)
START = JUNCTION.route("west_straight").x[0]


def take_orders(bench, name, car):
    """A stack that obeys the speed command until the path is emptied."""

    def hear_path(path):
        car.path = path
        if not path.poses:
            car.limit = None

    def hear_speed(command):
        if car.path is None or car.path.poses or car.position < car.route.length:
            car.limit = command.twist.linear.x

    car.path = None
    bench.node.create_subscription(TwistStamped, f"{name}/speed_command", hear_speed, 1)
    bench.node.create_subscription(Path, f"{name}/path", hear_path, 1)


def test_two_cars_that_speak_only_odometry_hold_and_then_cross(bench):
    cars = {"a": Car(JUNCTION.route("west_straight")), "b": Car(JUNCTION.route("south_straight"))}
    states = bench.listen(msg.CavState, "cav_states")
    for name, car in cars.items():
        car.position, car.speed = 12.0, 0.0
        take_orders(bench, name, car)
        bench.start_car(name, car, max_acceleration=1.8)
    a, b = cars.values()
    bench.until(lambda: all(car.limit is not None and car.path for car in cars.values()))

    # With no coordinator, they move up to their hold points and no farther.
    a.driving = b.driving = True
    holds = {car: JUNCTION.conflict_area(car.route).hold for car in cars.values()}
    bench.until(lambda: all(c.position > h - 0.5 and c.speed < 0.01 for c, h in holds.items()))
    assert all(car.position < hold + 0.4 for car, hold in holds.items())
    assert a.path.poses[-1].pose.position.x == pytest.approx(START + holds[a] - OFFSET, abs=0.5)
    assert "holding" in bench.status("a/on_board")
    own = next(state for state in reversed(states) if state.id == "a")
    assert own.pose.position.x == pytest.approx(START + a.position, abs=0.05)
    assert (own.route, own.limits.max_acceleration) == ("west_straight", 1.8)

    gaps = []
    bench.each_step.append(lambda *_: gaps.append(a.footprint().distance(b.footprint())))
    bench.start_coordinator()
    bench.until(lambda: all(car.limit is None for car in cars.values()))
    assert min(gaps) > 1.0
    assert all(car.position > car.route.length for car in cars.values())
    tracked = {s.id for s in states if s.commitment and s.mode == msg.CavState.MODE_TRACKING}
    assert tracked == {"a", "b"}
    values = {pair.key: pair.value for pair in bench.heard["a/on_board"][-1].status[0].values}
    assert values["interventions"] == "0"


def test_bad_input_is_named_and_stops_the_car_but_not_the_node(bench):
    car = Car(JUNCTION.route("west_straight"), speed=0.0)
    take_orders(bench, "a", car)
    node = bench.start_car("a", car, **{"mounting.odom": [5.0, 0.0, 0.0]})
    states = bench.listen(msg.CavState, "cav_states")
    car.frame = "odom"
    bench.until(lambda: states and car.limit and car.path and car.path.poses)
    assert states[-1].header.frame_id == "map"
    assert states[-1].pose.position.x == pytest.approx(START + 5)
    assert car.path.header.frame_id == "odom"
    assert car.path.poses[3].pose.position.x == pytest.approx(START - OFFSET, abs=0.1)

    client = bench.node.create_client(SetParameters, "a/on_board/set_parameters")
    bench.until(client.service_is_ready)
    changes = [Parameter("route", value=name).to_parameter_msg() for name in ("wst", "west_left")]
    answer = client.call_async(SetParameters.Request(parameters=changes))
    bench.until(answer.done)
    assert "unknown route 'wst'" in answer.result().results[0].reason
    bench.until(lambda: states[-1].route == "west_left")

    obstacles = bench.node.create_publisher(msg.Perception, "a/obstacles", 1)
    unplaced = msg.Perception(header=writing.header(bench.now(), "radar"))
    bench.each_step.append(lambda *_: obstacles.publish(unplaced))
    bench.until(lambda: "no fresh, whole list" in bench.status("a/on_board") and car.limit == 0)
    bench.each_step.pop()

    car.frame = "gps"
    junk = bench.node.create_publisher(Odometry, "a/odometry", 1)
    bench.each_step.append(lambda *_: junk.publish(b"\0\1\0\0junk"))
    wanted = ("frame 'gps'", "malformed", "no fresh odometry")
    bench.until(lambda: all(text in bench.status("a/on_board") for text in wanted))
    bench.until(lambda: car.limit == 0)

    node.send_signal(signal.SIGINT)
    bench.until(lambda: car.limit is None and node.poll() is not None)
    assert node.returncode == 0


def test_odometry_is_placed_by_a_transform_that_lags_behind_it(bench):
    tf2 = pytest.importorskip("tf2_ros", reason="tf2 is not installed")
    broadcaster = tf2.TransformBroadcaster(bench.node)

    def broadcast(now, _):
        moved = TransformStamped(header=writing.header(now - 0.2, "map"), child_frame_id="drifting")
        moved.transform.translation.x = 5.0
        broadcaster.sendTransform(moved)

    bench.each_step.append(broadcast)
    car = Car(JUNCTION.route("west_straight"), speed=0.0)
    bench.start_car("a", car)
    car.frame = "drifting"
    states = bench.listen(msg.CavState, "cav_states")
    bench.until(lambda: states)
    assert states[-1].pose.position.x == pytest.approx(START + 5)


@pytest.mark.parametrize(
    ("parameters", "stated"),
    [
        ({}, (0.6, 2.5)),
        ({"actuator_delay": 0}, (0.35, 2.5)),
        ({"actuator_delay": 0.4, "actuator_lag": 0.8, "max_jerk": 1.5}, (1.25, 1.5)),
        ({"actuator_lag": 2.0}, (2.0, 2.5)),
    ],
)
def test_the_car_states_its_response_to_a_coordinator_that_starts_later(bench, parameters, stated):
    states, cycles = bench.listen(msg.CavState, "cav_states"), bench.listen(msg.Cycle, "cycles")
    bench.start_car("a", Car(JUNCTION.route("west_straight"), speed=0.0), **parameters)
    bench.until(lambda: states)
    bench.start_coordinator()

    def heard():
        cavs = cycle_inputs(cycles[-1])[1].cavs if cycles else ()
        return next((each.limits for each in cavs if each.limits.response_time), None)

    limits = bench.until(heard)
    assert (limits.response_time, limits.max_jerk) == pytest.approx(stated)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"actuator_delay": 1.8}, "must add up to at most 2 s, not 2.1"),
        ({"max_jerk": 0.3}, "max_jerk must be zero or at least 0.5, not 0.3"),
        ({"rear_axle_offset": 13.5}, "rear_axle_offset must be from -2.4 to 2.4"),
        ({"route": "west_lft"}, "did you mean 'west_left'"),
    ],
)
def test_a_bad_parameter_ends_the_node_with_its_cause(bench, parameters, message):
    good = {"scenario": str(bench.scenario), "vehicle_id": "a"}
    node = bench.start("on_board", **good | parameters)
    output = node.communicate(timeout=60)[0].decode()
    assert node.returncode == 2
    assert message in output
    assert "Traceback" not in output
