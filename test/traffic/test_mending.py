"""An object with a place but a bad field is no all clear."""

import math
from dataclasses import replace

import pytest
from sightings import JUNCTION

from cav_coordinator import CavState, Coordinator, Observations, PerceivedObject, Perception
from cav_coordinator.traffic.mending import Mender

NAN = math.nan
FLAWS = [
    *({key: bad} for key in ("length", "width") for bad in (NAN, 1e-300, -1, None)),
    *({key: bad} for key in ("speed", "yaw") for bad in (NAN, math.inf, None)),
    *({key: bad} for key in ("id", "route") for bad in (None, 5, [], "x" * 129)),
    *({"kind": bad} for bad in (99, None, [])),
    {"id": None, "speed": NAN, "yaw": NAN, "width": NAN},
]


def plan_before(flaw, speed=13.0):
    """A CAV waits on the minor road while a car comes along the major one."""
    cav = CavState("a", 0.5, 2.0, -19.0, math.pi / 2, 0.0, "south_straight")
    cars = ((k / 10, PerceivedObject("h", -80 + speed * k / 10, -2, 0, speed)) for k in range(6))
    scans = tuple(Perception(stamp, (replace(car, **flaw),)) for stamp, car in cars)
    return Coordinator(JUNCTION, first=True).step(0.5, Observations((cav,), scans))


@pytest.mark.parametrize("flaw", FLAWS, ids=lambda flaw: str(flaw)[:40])
def test_a_cav_waits_for_a_car_with_a_bad_field(flaw):
    plan = plan_before(flaw)
    assert (plan.status.humans, plan.status.mended, plan.status.dropped) == (1, 6, {})
    assert not plan.profiles[0].commitment


@pytest.mark.parametrize("flaw", [{"length": 500.0}, {"speed": 1000.0}, {"x": NAN}])
def test_an_absurd_object_stops_nobody(flaw):
    plan = plan_before(flaw)
    assert (plan.status.mended, sum(plan.status.dropped.values())) == (0, 6)
    assert plan.profiles[0].commitment


@pytest.mark.parametrize("name", ["h", ""])
@pytest.mark.parametrize("speed", [0.0, 13.0])
def test_motion_comes_from_the_last_scans_and_the_lane(name, speed):
    scans = [
        Perception(k / 10, (PerceivedObject(name, 2, -60 + speed * k / 10, NAN, NAN),))
        for k in range(8)
    ]
    (seen,) = Mender(JUNCTION).mend(reversed(scans), 0.7)[0][-1].objects
    assert (seen.speed, seen.yaw) == pytest.approx((speed, math.pi / 2))


def test_what_stands_off_the_road_with_no_heading_may_face_any_way():
    scan = Perception(0.0, (PerceivedObject("p", 30, 30, NAN, 0, 5, 2),))
    (seen,) = Mender(JUNCTION).mend([scan], 0.0)[0][0].objects
    assert (seen.length, seen.width) == (5, 5)
