"""The nodes against the message packages of Autoware and CARLA, where those are installed."""

import math
import signal
from importlib.util import find_spec

import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from geometry_msgs.msg import Point, Pose, Quaternion, Vector3
from odometry_car import OFFSET, Car

from cav_coordinator import msg
from cav_coordinator.messages import reading
from cav_coordinator.road.four_way import four_way
from cav_coordinator.ros import writing
from cav_coordinator.ros.adapters.autoware_output import LIMIT_PACKAGES, TRAJECTORY_PACKAGES
from cav_coordinator.ros.adapters.generic_output import LATCHED

JUNCTION = four_way(control_radius=30)
FACING_NORTH = Pose(position=Point(x=10.0, y=20.0), orientation=Quaternion(w=0.5**0.5, z=0.5**0.5))


def upstream(*packages):
    package = next(filter(find_spec, packages), packages[0])
    return pytest.importorskip(f"{package}.msg", reason=f"{package} is not installed")


def autoware_list(name, prefix):
    types = upstream("autoware_perception_msgs", "autoware_auto_perception_msgs")
    each = getattr(types, name[:-1])()
    each.object_id.uuid[15] = 7
    label = types.ObjectClassification
    each.classification = [label(label=label.BUS, probability=1.0)]
    getattr(each.kinematics, f"{prefix}pose_with_covariance").pose = FACING_NORTH
    getattr(each.kinematics, f"{prefix}twist_with_covariance").twist.linear.x = 5.0
    each.shape = types.Shape(type=types.Shape.BOUNDING_BOX, dimensions=Vector3(x=9.0, y=2.5))
    return getattr(types, name)(objects=[each])


def carla_list():
    types = upstream("derived_object_msgs")
    each = types.Object(id=7, pose=FACING_NORTH, classification=types.Object.CLASSIFICATION_TRUCK)
    each.twist.linear.y = 5.0
    each.shape.type, each.shape.dimensions = each.shape.BOX, [9.0, 2.5, 3.0]
    return types.ObjectArray(objects=[each])


LISTS = {
    "TrackedObjects": lambda: autoware_list("TrackedObjects", ""),
    "PredictedObjects": lambda: autoware_list("PredictedObjects", "initial_"),
    "ObjectArray": carla_list,
}


@pytest.mark.parametrize("name", LISTS)
def test_an_object_list_becomes_perception(bench, name):
    listed, frame = LISTS[name](), ["pole"]
    publisher = bench.node.create_publisher(type(listed), "objects", 1)
    stamps = []

    def send(now, _):
        listed.header = writing.header(now, frame[0])
        stamps.append(listed.header.stamp)
        publisher.publish(listed)

    bench.each_step.append(send)
    heard = bench.listen(msg.Perception, "perception")
    bench.start("objects_adapter", type=name, **{"mounting.pole": [1.0, 2.0, -math.pi / 2]})
    bench.until(lambda: heard and bench.status("/objects_adapter") == "ok")
    (seen,) = reading.perception(heard[-1]).objects
    numbers = seen.x, seen.y, seen.yaw, seen.speed, seen.length, seen.width
    assert numbers == pytest.approx((21, -8, 0, 5, 9, 2.5), abs=1e-6)
    assert (int(seen.id, 16), seen.kind) == (7, msg.PerceivedObject.KIND_VEHICLE)
    assert heard[-1].header.frame_id == "map"
    assert heard[-1].header.stamp in stamps

    frame[0], good = "radar", len(stamps)
    wanted = ("frame 'radar'", "nothing usable")
    bench.until(lambda: all(text in bench.status("/objects_adapter") for text in wanted))
    assert heard[-1].header.stamp in stamps[:good]


def test_a_car_crosses_by_its_velocity_limit_which_is_then_cleared(bench):
    internal = upstream(*LIMIT_PACKAGES)
    car = Car(JUNCTION.route("west_right"), position=12.0, speed=0.0)
    limits = {}  # by sender, as Autoware's selector keeps them

    def note(change):
        change()
        car.limit = min(limits.values(), default=None)

    bench.node.create_subscription(
        internal.VelocityLimit,
        "a/velocity_limit",
        lambda each: note(lambda: limits.update({each.sender: each.max_velocity})),
        LATCHED,
    )
    bench.node.create_subscription(
        internal.VelocityLimitClearCommand,
        "a/clear_velocity_limit",
        lambda each: note(lambda: each.command and limits.pop(each.sender, None)),
        LATCHED,
    )
    trajectories = bench.listen(upstream(*TRAJECTORY_PACKAGES).Trajectory, "a/trajectory")
    sent = bench.listen(internal.VelocityLimit, "a/velocity_limit", LATCHED)
    node = bench.start_car("a", car, stack="autoware", max_speed=6.0, actuator_lag=car.lag)
    hold = JUNCTION.conflict_area(car.route).hold

    def first_stop():
        points = trajectories[-1].points
        return next((p.pose.position.x for p in points if not p.longitudinal_velocity_mps), None)

    bench.until(lambda: trajectories and car.limit is not None)
    assert first_stop() == pytest.approx(car.route.x[0] + hold - OFFSET, abs=0.4)

    assert 0 < sent[-1].constraints.max_jerk < 1

    speeds, car.driving = [], True
    bench.each_step.append(lambda *_: speeds.append(car.speed))
    coordinator = bench.start_coordinator()
    bench.until(lambda: car.position > hold + 1)
    assert first_stop() is None
    times = [
        p.time_from_start.sec + p.time_from_start.nanosec / 1e9 for p in trajectories[-1].points
    ]
    assert times == sorted(times)
    assert times[-1] > 3
    coordinator.kill()
    bench.until(lambda: car.position > car.route.length - 1)
    assert max(speeds) < 6.01
    bench.until(lambda: not limits)

    # A second pass is limited again, and a shutdown leaves nothing behind.
    car.driving, car.position, car.speed = False, hold, 0.0
    bench.until(lambda: car.limit == 0)
    node.send_signal(signal.SIGTERM)
    bench.until(lambda: node.poll() is not None and not limits)
    assert node.returncode == 0
    bench.until(lambda: sent[-1].max_velocity > 50)  # harmless if it is read after the clear


@pytest.mark.skipif(bool(find_spec("derived_object_msgs")), reason="the package is installed")
def test_a_missing_package_is_named(bench):
    node = bench.start("objects_adapter", type="ObjectArray")
    output = node.communicate(timeout=60)[0].decode()
    assert node.returncode == 2
    assert "needs the ROS package derived_object_msgs" in output
