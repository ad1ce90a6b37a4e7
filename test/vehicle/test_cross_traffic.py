"""What a sensor that gives only a gap and a speed may overlook on a commitment."""

import pytest

from cav_coordinator.road.junction import ConflictArea
from cav_coordinator.vehicle.cross_traffic import CROSSING_TIME, CrossTraffic
from cav_coordinator.vehicle.last_resort import Leader

AREA, STEP = ConflictArea(45.0, 78.0), 0.05


def sifted(places, speed=0.0, committed=True, stays=False):
    """At each step of a car that drives up at 10 m/s. A place of None is a clear path."""
    traffic, found = CrossTraffic(AREA), []
    for k, place in enumerate(places):
        position = 20 + 10 * STEP * k
        leader = place and Leader(place - position, speed, stays=stays)
        found.append(traffic.sift(leader, STEP, position, committed))
    return found


def test_what_stays_longer_than_crossing_takes_is_a_leader():
    found = sifted([60.0] * 20)
    first = next(k for k, each in enumerate(found) if each)
    assert first * STEP == pytest.approx(CROSSING_TIME, abs=1.01 * STEP)
    assert all(found[first:])


@pytest.mark.parametrize("then", [[None] + [60.0] * 8, [66.0] * 8], ids=["later", "elsewhere"])
def test_the_times_of_two_crossing_vehicles_do_not_add_up(then):
    assert not any(sifted([60.0] * 8 + then))


@pytest.mark.parametrize(
    ("place", "keys"),
    [(60.0, {"committed": False}), (60.0, {"stays": True}), (35.0, {}), (80.0, {})],
    ids=["not committed", "known to stay", "before the area", "past the area"],
)
def test_all_else_counts_at_once_and_as_it_is(place, keys):
    (leader,) = sifted([place], -2.0, **keys)
    assert (leader.gap, leader.speed) == (place - 20, -2.0)


@pytest.mark.parametrize(("speed", "taken"), [(-3.0, 0.0), (3.0, 3.0)])
def test_inside_the_area_nothing_is_taken_to_keep_coming(speed, taken):
    assert sifted([60.0] * 12, speed)[-1].speed == taken
