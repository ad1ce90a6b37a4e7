"""A bag's indicators reach the coordinator, from its inputs and from its records."""

import pytest
from bag_making import EPOCH, blank, stamped, write_bag

from cav_coordinator import Indicator, cycle_inputs
from cav_coordinator.bags.bag import open_bag
from cav_coordinator.bags.definitions import CYCLE, INDICATORS, PERCEPTION, typestore
from cav_coordinator.bags.inputs import Inputs
from cav_coordinator.bags.selection import node_inputs, select
from cav_coordinator.messages.frames import Frames


def scan():
    store = typestore(PERCEPTION)
    message = stamped(blank(store, PERCEPTION), EPOCH, "map")
    message.objects = [blank(store, "cav_coordinator/msg/PerceivedObject") for _ in "ab"]
    for name, each in zip("ab", message.objects, strict=True):
        each.id, each.pose.orientation.w = name, 1.0
    return message


def shown(observations):
    return [each.indicator for seen in observations.perception for each in seen.objects]


def test_a_replay_of_the_inputs_joins_them(tmp_path):
    told = stamped(blank(typestore(INDICATORS), INDICATORS), EPOCH, "")
    told.left = ["b"]
    rows = [
        (topic, kind, EPOCH, bytes(typestore(kind).serialize_cdr(message, kind)))
        for topic, kind, message in (("/lamps", INDICATORS, told), ("/seen", PERCEPTION, scan()))
    ]
    with open_bag(write_bag(tmp_path / "bag", rows), print) as bag:
        assert node_inputs(bag) == {"/lamps": "indicators", "/seen": "perception"}
        messages = bag.messages(select(bag).inputs)
        ((_, observations),) = Inputs({}, Frames("map", {}), print).cycles(messages, 0.5)
    assert shown(observations) == [Indicator.UNKNOWN, Indicator.LEFT]


def test_a_record_holds_them_scan_by_scan():
    pytest.importorskip("rclpy", reason="ROS 2 is not installed")
    from cav_coordinator.ros import writing

    cycle = blank(typestore(CYCLE), CYCLE)
    cycle.perception = [scan(), scan()]
    assert writing.seen_indicators([{}, {}]) == []
    assert shown(cycle_inputs(cycle)[1]) == [Indicator.UNKNOWN] * 4
    cycle.status = writing.seen_indicators([{"a": Indicator.NONE}, {"b": Indicator.RIGHT}])
    unknown = [Indicator.UNKNOWN] * 2
    assert shown(cycle_inputs(cycle)[1]) == [Indicator.NONE, *unknown, Indicator.RIGHT]
