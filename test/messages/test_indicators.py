"""Indicators reach the scans of their time."""

from types import SimpleNamespace

import pytest

from cav_coordinator import Indicator
from cav_coordinator.messages.frames import Frames
from cav_coordinator.messages.inbox import Delivery, Inbox


def header(time):
    return SimpleNamespace(stamp=SimpleNamespace(sec=int(time), nanosec=round(time % 1 * 1e9)))


def told(time, none=(), left=(), right=()):
    return SimpleNamespace(header=header(time), none=none, left=left, right=right)


def scans(*times):
    objects = [SimpleNamespace(id=name) for name in "abc"]
    return Delivery(perception=[SimpleNamespace(header=header(t), objects=objects) for t in times])


def test_each_scan_takes_the_nearest_message_also_from_an_earlier_cycle():
    inbox = Inbox(Frames("map", {}))
    inbox.add_indicators(told(10.0, none=["a"], left=["b", "c", "gone"], right=["c"]), 10.0)
    inbox.take()
    inbox.add_indicators(told(10.1, right=["a"]), 10.1)
    assert inbox.indicators(scans(10.0, 10.2, 10.5)) == [
        {"a": Indicator.NONE, "b": Indicator.LEFT},
        {"a": Indicator.RIGHT},
        {},
    ]


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        (told(10.0, left=["a", ""]), "bad_id"),
        (told(10.0, left=["a"] * 1001), "too_large"),
        (told(11.0, left=["a"]), "stamp_in_future"),
    ],
)
def test_a_bad_message_is_dropped_and_counted(message, cause):
    inbox = Inbox(Frames("map", {}))
    inbox.add_indicators(message, 10.0)
    assert inbox.indicators(scans(10.0, 11.0)) == [{}, {}]
    assert inbox.take().dropped == {cause: 1}
