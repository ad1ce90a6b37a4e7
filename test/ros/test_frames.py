import math

import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from bench_traffic import JUNCTION, cav, human, place, seen
from geometry_msgs.msg import TransformStamped

from cav_coordinator.coordinator import Coordinator
from cav_coordinator.errors import InputError
from cav_coordinator.messages import reading
from cav_coordinator.messages.frames import Frames
from cav_coordinator.ros import writing
from cav_coordinator.ros.diagnostics import ERROR


def pose(body):
    return body.pose.position.x, body.pose.position.y, reading.yaw(body.pose.orientation)


def test_a_sensor_that_hangs_upside_down_mirrors_left_and_right():
    frames = Frames.of("map", {"/lidar": [10, 20, 5, math.pi, 0, math.pi / 2]})
    message = seen(0.0, human(x=3.0, y=1.0, yaw=0.25), frame="lidar")
    frames.bring(message)
    (body,) = message.objects
    assert message.header.frame_id == "map"
    assert pose(body) == pytest.approx((11, 23, math.pi / 2 - 0.25))


@pytest.mark.parametrize(
    "poses",
    [
        {"lidar": [1, 2]},
        {"lidar": "abc"},
        {"lidar": 3},
        {"lidar": [0, 0, math.nan]},
        {"map": [0] * 3},
    ],
)
def test_a_bad_mounting_pose_is_refused_by_name(poses):
    with pytest.raises(InputError, match=next(iter(poses))):
        Frames.of("map", poses)


def test_the_record_holds_mounted_input_in_the_junctions_frame_and_repeats(bench):
    x, y, yaw = place("west_straight", 20.0)
    rig = bench(**{"mounting.pole": [x, y - 2, yaw + math.pi / 2]})
    state = cav(rig.time, frame="pole", x=2.0, y=0.0, yaw=-math.pi / 2)
    cycle = rig.cycle(state, seen(rig.time), seen(rig.time, human(), frame="radar"))
    assert pose(cycle.cav_states[0]) == pytest.approx((x, y, yaw))
    assert (cycle.plan.order, len(cycle.perception)) == (["a"], 1)
    level, message, _ = rig.status("inputs")
    assert level == ERROR
    assert "'radar'" in message

    again = Coordinator(JUNCTION, reading.cycle_parameters(cycle))
    plans = [again.step(*reading.cycle_inputs(each)) for each in rig.heard["cycles"]]
    assert writing.plan(plans[-1], JUNCTION, cycle.header) == cycle.plan


def test_tf2_places_a_frame_as_it_lay_at_the_stamp(bench):
    tf2_ros = pytest.importorskip("tf2_ros", reason="tf2 is not installed", exc_type=ImportError)
    rig = bench()
    broadcaster, frame = tf2_ros.TransformBroadcaster(rig.node), rig.namespace
    rig.until(broadcaster.pub_tf.get_subscription_count)
    for offset in (-1.0, 1.0):
        moving = TransformStamped(header=writing.header(rig.time + offset, "map"))
        moving.child_frame_id, moving.transform.translation.x = frame, 100 + 10 * offset
        broadcaster.sendTransform(moving)
    rig.cycle()
    cycle = rig.cycle(seen(rig.time, human(x=1.0, y=2.0, yaw=0.0), frame=frame))
    assert pose(cycle.perception[0].objects[0]) == pytest.approx((103, 2, 0))

    assert not rig.cycle(seen(rig.time, frame="radar"), cav(-1.0, frame=frame)).perception
    level, message, _ = rig.status("inputs")
    assert level == ERROR
    assert "tf2 says" in message
