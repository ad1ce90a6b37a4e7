"""The conversions, on plain objects with the stacks' field names. They need no ROS."""

import math
import subprocess
import sys
from types import SimpleNamespace as Fields

import numpy as np
import pytest
from transforms3d.euler import euler2quat

from cav_coordinator.messages import objects, odometry, poses
from cav_coordinator.messages.frames import mounting_pose
from cav_coordinator.traffic.observations import Kind, Limits
from cav_coordinator.traffic.validation import MAX_OBJECTS, bad_fields, object_fault
from cav_coordinator.vehicle.description import Vehicle

NORTH = math.pi / 2


def xyz(x=0.0, y=0.0, z=0.0):
    return Fields(x=x, y=y, z=z)


def pose(x=10.0, y=20.0, z=0.0, yaw=NORTH, pitch=0.0):
    turn = dict(zip("wxyz", euler2quat(0, pitch, yaw), strict=True))
    return Fields(position=xyz(x, y, z), orientation=Fields(**turn))


def header(time=5.0, frame="map"):
    return Fields(stamp=Fields(sec=int(time), nanosec=round(time % 1 * 1e9)), frame_id=frame)


def tracked(velocity=(5, 0), labels=((1, 1.0),), shape=0, size=(4, 2), corners=(), **more):
    return Fields(
        object_id=Fields(uuid=np.arange(16, dtype=np.uint8)),
        classification=[Fields(label=label, probability=chance) for label, chance in labels],
        kinematics=Fields(
            pose_with_covariance=Fields(pose=more.get("at", pose())),
            twist_with_covariance=Fields(twist=Fields(linear=xyz(*velocity))),
            orientation_availability=more.get("availability", 2),
        ),
        shape=Fields(
            type=shape, dimensions=xyz(*size), footprint=Fields(points=[xyz(*c) for c in corners])
        ),
    )


def derived(velocity=(0, 5), label=6, shape=1, size=(4, 2, 1.5), frame="map"):
    return Fields(
        header=header(frame=frame),
        id=7,
        classification=label,
        pose=pose(),
        twist=Fields(linear=xyz(*velocity)),
        shape=Fields(type=shape, dimensions=size),
    )


def convert(*listed, transform=poses.SAME_FRAME):
    return objects.perception(Fields(header=header(), objects=listed), transform).objects


def numbers(each):
    return pytest.approx((each.x, each.y, each.yaw, each.speed, each.length, each.width), abs=1e-9)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        pytest.param(tracked(), (10, 20, NORTH, 5, 4, 2), id="Autoware's twist is the object's"),
        pytest.param(derived(), (10, 20, NORTH, 5, 4, 2), id="CARLA's twist is the world's"),
        pytest.param(tracked((-5, 0), availability=1), (10, 20, NORTH, -5, 4, 2), id="flipped"),
        pytest.param(tracked((0, 0.6)), (10, 20, NORTH, 0, 4, 2), id="noise at rest"),
        pytest.param(tracked((0, -3)), (10, 20, 0, 3, 2, 4), id="sideways"),
        pytest.param(
            tracked((0, -0.6), [(7, 1)], 1, (0.7, 0.7)), (10, 20, 0, 0.6, 0.7, 0.7), id="cylinder"
        ),
        pytest.param(
            tracked((0, 0), shape=2, corners=[(0, 0), (4, 0), (0, 2)]),
            (9, 22, NORTH, 0, 4, 2),
            id="polygon off its origin",
        ),
        pytest.param(tracked(size=(0, 0)), (10, 20, NORTH, 5, 4.8, 1.9), id="no size"),
        pytest.param(derived(shape=3, size=(1.8, 0.4)), (10, 20, NORTH, 5, 0.8, 0.8), id="radius"),
        pytest.param(derived(label=4, size=()), (10, 20, NORTH, 5, 1, 1), id="small, no size"),
    ],
)
def test_an_object_becomes_a_box_along_its_motion(given, expected):
    (seen,) = convert(given)
    assert numbers(seen) == expected


def test_an_empty_orientation_is_taken_from_the_motion():
    empty = Fields(position=xyz(10, 20), orientation=Fields(w=0, x=0, y=0, z=0))
    (seen,) = convert(tracked((0, 5), size=(2, 4), at=empty, availability=0))
    assert numbers(seen) == (10, 20, NORTH, 5, 4, 2)


def test_the_likeliest_label_counts_and_what_is_drivable_is_left_out():
    guesses = [[(1, 0.2), (7, 0.8)], [(6, 1)], [(5, 1)], [], [(9, 1)], [(10, 1)], [(11, 1)]]
    kinds = [each.kind for each in convert(*(tracked(labels=each) for each in guesses))]
    assert kinds == [Kind.PEDESTRIAN, Kind.CYCLIST, Kind.VEHICLE, Kind.UNKNOWN, Kind.UNKNOWN]


def test_a_sensor_that_looks_down_is_placed_in_three_dimensions():
    pitch = math.atan2(6, 8)
    transform = poses.matrix(mounting_pose("pole", [1, 2, 6, 0, pitch, NORTH]))
    (seen,) = convert(tracked(at=pose(10, 0, yaw=0, pitch=-pitch)), transform=transform)
    assert numbers(seen) == (1, 10, NORTH, 5, 4, 2)
    (seen,) = convert(derived(), transform=poses.matrix(mounting_pose("turned", [0, 0, -NORTH])))
    assert numbers(seen) == (20, -10, 0, 5, 4, 2)


def test_a_hedge_is_split_into_boxes_that_the_coordinator_accepts():
    tiles = convert(tracked((0, 0), [(0, 1)], size=(60, 12)))
    assert [object_fault(each) for each in tiles] == [None] * 4
    assert sorted({(round(t.x), round(t.y), t.length, t.width) for t in tiles}) == [
        (x, y, 30, 6) for x in (7, 13) for y in (5, 35)
    ]


@pytest.mark.parametrize("bad", [math.nan, math.inf, 1e300])
def test_a_bad_number_leaves_a_hole_that_the_coordinator_sees(bad):
    unturned = pose()
    unturned.orientation.w = bad
    listed = [
        tracked((bad, 0)),
        tracked(size=(bad, 2)),
        tracked(shape=1, size=(bad, bad)),
        tracked(shape=2, corners=[(0, 0), (bad, 1), (1, 1)]),
        tracked(at=pose(x=bad)),
        tracked(at=unturned),
        derived((0, bad)),
    ]
    seen = convert(*listed)
    assert len(seen) == len(listed)
    assert all(map(object_fault, seen))


def test_a_bad_number_spoils_no_other():
    unturned = pose()
    unturned.orientation.w = math.nan
    no_speed, no_size, no_yaw = convert(
        tracked((math.nan, 0), size=(12, 2.5)),
        tracked(size=(math.nan, 2)),
        tracked(size=(12, 2.5), at=unturned),
    )
    assert (no_speed.length, no_size.speed, no_yaw.length) == pytest.approx((12, 5, 12))
    flaws = [bad_fields(each) for each in (no_speed, no_size, no_yaw)]
    assert flaws == [["speed"], ["length", "width"], ["yaw", "speed"]]


def test_a_list_that_cannot_be_read_whole_is_refused():
    with pytest.raises(ValueError, match="frame 'radar'"):
        convert(derived(), derived(frame="radar"))
    with pytest.raises(ValueError, match="over 1000 objects"):
        convert(*[derived()] * (MAX_OBJECTS + 1))


def moving(time, speed):
    twist = Fields(twist=Fields(linear=xyz(speed)))
    return Fields(header=header(time), pose=Fields(pose=pose()), twist=twist)


def test_odometry_of_the_rear_axle_becomes_the_centres_state():
    vehicle = Vehicle("a", "west_left", 6.0, 2.2, 2.0, limits=Limits(max_speed=4.0))
    state = odometry.cav_state(moving(5.5, 3.0), vehicle)
    assert numbers(state) == (10, 22, NORTH, 3, 6, 2.2)
    assert (state.id, state.stamp, state.route) == ("a", 5.5, "west_left")
    assert state.limits.max_speed == 4


def test_the_acceleration_comes_from_the_speeds_and_survives_a_bad_one():
    vehicle, state = Vehicle("a"), None
    for k in range(100):
        speed = math.nan if k == 20 else 10 - 0.03 * k
        state = odometry.cav_state(moving(k / 50, speed), vehicle, state)
    assert state.acceleration == pytest.approx(-1.5, abs=0.01)


def test_the_conversions_import_without_ros():
    code = (
        "import sys; sys.modules.update(dict.fromkeys(['rclpy', 'cav_coordinator.msg']));"
        "import cav_coordinator.messages.objects, cav_coordinator.messages.odometry"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
