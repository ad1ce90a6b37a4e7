"""Ages and offsets, on clocks that only the test moves."""

import math
import random
from types import SimpleNamespace

import pytest

from cav_coordinator.link import channel
from cav_coordinator.link.envelope import Content, Standing, unpack
from cav_coordinator.link.limits import LEASE, CarLimits
from cav_coordinator.link.timing import Timing


class Ends:
    """A roadside's channel and a car, whose steady clocks have nothing in common."""

    def __init__(self, monkeypatch):
        self.now, self.offset, self.suspended, self.delivered = 1000.0, 0.0, 0.0, []
        monkeypatch.setattr(channel, "time", SimpleNamespace(monotonic=lambda: self.now))
        self.channel = channel.Channel("a", CarLimits(), self.ns, self.delivered.append)
        self.channel.timing = Timing(self.ns, self.ns)
        self.restart_car()

    def ns(self, ahead=0.0):
        return round((self.now + ahead) * 1e9)

    def restart_car(self):
        self.car = Timing(lambda: self.ns(self.offset), lambda: self.ns(777 - self.suspended))

    def state(self):
        return self.car.wrap(Content.STATE, b"state", Standing.LINKED)

    def up(self, delay=0.01):
        data = self.state()
        self.now += delay
        self.channel.hear(data)

    def down(self, delay=0.01):
        """The age that the car finds."""
        data = self.channel.timing.wrap(Content.PLAN, b"plan", Standing.LINKED)
        self.now += delay
        return self.car.age(unpack(data))

    def settle(self):
        for _ in range(3):
            self.up()
            self.down()
        self.delivered.clear()


@pytest.fixture
def ends(monkeypatch):
    return Ends(monkeypatch)


def test_an_age_is_never_too_low_and_the_offset_is_within_its_uncertainty(ends):
    draw, ends.offset = random.Random(1), -3600.0
    ends.settle()
    for _ in range(500):
        ends.up(draw.expovariate(5))
        delay = draw.expovariate(2)
        assert delay - 1e-6 <= ends.down(delay) < delay + 0.05
        assert abs(ends.car.offset - 3600) <= ends.car.uncertainty + 1e-6


def test_nothing_is_delivered_before_its_age_is_known(ends):
    ends.up()
    assert (ends.delivered, ends.channel.standing) == ([], Standing.CONNECTING)
    assert ends.channel.plan(b"plan") is None
    ends.settle()
    ends.restart_car()
    assert ends.down() == math.inf


def test_a_backlog_is_dropped_but_for_its_fresh_end_and_is_no_flood(ends):
    ends.settle()
    backlog = []
    for _ in range(round(LEASE * 20)):
        backlog.append(ends.state())
        ends.now += 0.05
    for data in backlog:
        ends.channel.hear(data)
    assert len(ends.delivered) == 9
    assert (ends.channel.refused["stale"], ends.channel.standing) == (71 + 1, Standing.LINKED)


def test_a_slow_way_is_not_taken_for_a_wrong_clock(ends):
    ends.up()
    for _ in range(20):
        ends.down(0.001)
        ends.up(0.45)
        assert ends.channel.standing is Standing.LINKED
    assert ends.channel.timing.round_trip == pytest.approx(0.451)


@pytest.mark.parametrize("offset", [0.15, -0.15, 30.0, -1000.0])
def test_a_clock_that_jumps_is_found_at_once_and_gets_no_plan_until_it_is_back(ends, offset):
    ends.settle()
    ends.offset = offset
    ends.up()
    assert ends.delivered[-1].clock_error == pytest.approx(offset, abs=1e-3)
    assert ends.channel.plan(b"plan") is None
    assert unpack(ends.channel.heartbeat()).standing is Standing.CLOCK_OFF
    ends.offset = 0.05
    ends.up()
    assert (ends.delivered[-1].clock_error, ends.channel.standing) == (0, Standing.LINKED)


def test_a_suspended_car_finds_its_timing_again(ends):
    ends.settle()
    ends.now, ends.suspended = ends.now + 100, 100
    ends.settle()
    ends.up()
    assert [each.clock_error for each in ends.delivered] == [0]
    assert ends.down() < 0.05


def test_two_cars_with_the_same_keys_are_cut_off_until_one_has_gone(ends):
    ends.settle()
    first = ends.car
    ends.restart_car()
    ends.settle()
    assert ends.channel.standing is Standing.LINKED
    ends.car = first
    ends.down()
    ends.delivered.clear()
    ends.up()
    assert (ends.channel.cut_off_for, ends.delivered) == ("shared_keys", [])
    assert ends.channel.plan(b"plan") is None
    ends.now += CarLimits.cut_off_time
    ends.settle()
    assert (ends.channel.standing, ends.channel.refused["shared_keys"]) == (Standing.LINKED, 1)


def test_a_late_message_from_before_a_restart_is_not_a_second_car(ends):
    ends.settle()
    late = ends.state()
    ends.now += 1
    ends.restart_car()
    ends.settle()
    ends.channel.hear(late)
    ends.up()
    assert (ends.channel.standing, len(ends.delivered)) == (Standing.LINKED, 1)


def test_any_bytes_are_refused_without_harm(ends):
    ends.settle()
    draw, sound = random.Random(2), ends.state()
    wrong_kinds = [sound[:1] + bytes([kind]) + sound[2:] for kind in (Content.PLAN, 9)]
    junk = [b"", sound[:20], *wrong_kinds, *(b"\7" + draw.randbytes(80) for _ in range(20))]
    for data in junk:
        ends.channel.hear(data)
    assert (ends.channel.refused["malformed"], ends.delivered) == (len(junk), [])
