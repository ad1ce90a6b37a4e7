import math
from dataclasses import replace

import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from geometry_msgs.msg import Quaternion

from cav_coordinator import msg
from cav_coordinator.messages import inbox
from cav_coordinator.messages.frames import Frames
from cav_coordinator.ros import writing
from cav_coordinator.traffic.observations import CavState, PerceivedObject, Perception

NOW = 1_800_000_000.25
STATE = CavState("a", NOW, 1.0, -2.0, 0.0, 9.0, "west_left")
CAR = PerceivedObject("7", 3.0, 4.0, 0.0, 1.0)


@pytest.fixture
def box():
    return inbox.Inbox(Frames.of("map"))


def seen(*objects, stamp=NOW):
    return writing.perception(Perception(stamp, objects), "map")


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda m: setattr(m.header, "frame_id", "odom"), "unknown_frame"),
        (lambda m: setattr(m.header, "frame_id", ""), "unknown_frame"),
        (lambda m: setattr(m.header.stamp, "sec", 2**31 - 1), "stamp_in_future"),
        (lambda m: setattr(m.header.stamp, "sec", 0), "stamp_too_old"),
        (lambda m: setattr(m, "id", "x" * 1000), "bad_id"),
        (lambda m: setattr(m, "mode", 9), "unknown_mode"),
        (lambda m: setattr(m, "speed", math.nan), "not_finite"),
        (lambda m: setattr(m, "speed", 1e9), "out_of_range"),
        (lambda m: setattr(m.pose, "orientation", Quaternion(w=0.0)), "bad_orientation"),
        (lambda m: setattr(m.pose, "orientation", Quaternion(z=math.nan)), "bad_orientation"),
    ],
)
def test_bad_states_are_counted_and_push_out_no_good_one(box, spoil, cause):
    good, bad = (writing.cav_state(STATE, "/map") for _ in range(2))
    spoil(bad)
    box.add_cav_state(good, NOW)
    for _ in range(50):
        box.add_cav_state(bad, NOW)
    delivery = box.take()
    assert (delivery.cav_states, delivery.dropped) == ([good], {cause: 50})
    assert not box.take().dropped


def test_the_states_are_bounded_and_keep_room_for_known_cavs(box):
    box.planned_cavs = {"a"}
    for k in range(inbox.MAX_CAVS + 5):
        box.add_cav_state(writing.cav_state(replace(STATE, id=str(k)), "map"), NOW)
    for k in range(50):
        box.add_cav_state(writing.cav_state(replace(STATE, speed=k), "map"), NOW)
    delivery = box.take()
    assert len(delivery.cav_states) == inbox.MAX_CAVS + inbox.STATES_KEPT
    assert delivery.cav_states[-1].speed == 49
    assert delivery.dropped == {"inbox_full": 5}
    assert len(delivery.leads) == inbox.MAX_CAVS


def test_bad_perception_pushes_out_no_good_one_and_its_good_objects_are_not_lost(box):
    good, flawed = seen(CAR), seen(CAR, replace(CAR, x=math.inf))
    box.add_perception(good, NOW)
    for _ in range(100):
        for bad in (flawed, seen(stamp=NOW + 60), seen(stamp=NOW - 60)):
            box.add_perception(bad, NOW)
    delivery = box.take()
    assert delivery.perception == [good] + [flawed] * inbox.FLAWED_KEPT
    assert delivery.dropped == {
        "inbox_full": 100 - inbox.FLAWED_KEPT,
        "stamp_in_future": 100,
        "stamp_too_old": 100,
    }


def test_perception_is_bounded_by_its_objects_and_the_latest_stays(box):
    crowd, last = seen(*[CAR] * (inbox.OBJECTS_KEPT // 4)), seen(CAR)
    for message in [crowd] * 5 + [last]:
        box.add_perception(message, NOW)
    delivery = box.take()
    assert [len(each.objects) for each in delivery.perception] == [inbox.OBJECTS_KEPT // 4] * 3 + [
        1
    ]
    assert delivery.dropped == {"inbox_full": 2}


def test_an_order_that_is_too_large_leaves_the_last_one(box):
    box.add_crossing_order(msg.CrossingOrder(ids=["a"]))
    box.add_crossing_order(msg.CrossingOrder(ids=["a"] * (inbox.MAX_CAVS + 1)))
    box.add_crossing_order(msg.CrossingOrder(ids=["a" * 1000]))
    delivery = box.take()
    assert (delivery.crossing_order[0].ids, delivery.dropped) == (["a"], {"too_large": 2})


def test_an_object_of_no_known_kind_is_kept_and_counted(box):
    message = seen(CAR, CAR)
    message.objects[0].kind = 99
    box.add_perception(message, NOW)
    delivery = box.take()
    assert (delivery.perception, delivery.mended, delivery.dropped) == ([message], 1, {})
