"""A bad observation is named, dropped and counted; the rest are planned for."""

import math
from dataclasses import replace

import numpy as np
import pytest
from sightings import JUNCTION

from cav_coordinator import Kind, Leader, ProfileFollower, load_site
from cav_coordinator.coordinator import Coordinator
from cav_coordinator.errors import InputError
from cav_coordinator.traffic.observations import (
    CavState,
    Limits,
    Observations,
    PerceivedObject,
    Perception,
)

NOW = 10.0
GOOD = CavState("good", NOW, -70.0, -2.0, 0.0, 10.0, "west_straight")
OTHER = CavState("other", NOW, 70.0, 2.0, math.pi, 10.0, "east_straight")
HUMAN = PerceivedObject("human", 2.0, -70.0, math.pi / 2, 10.0)
BAD_ANYWHERE = [
    ({"id": "x" * 129}, "bad_id"),
    ({"route": "x" * 129}, "bad_id"),
    *(({key: math.nan}, "not_finite") for key in ("x", "y", "yaw", "speed", "length", "width")),
    ({"yaw": math.inf}, "not_finite"),
    ({"x": 1e9}, "out_of_range"),
    ({"speed": -101.0}, "out_of_range"),
    ({"length": 41.0}, "out_of_range"),
    ({"width": -1.0}, "out_of_range"),
]
BAD_OBJECTS = [
    ({"x": "1"}, "malformed"),
    ({"x": 10**400}, "malformed"),
    ({"y": math.nan}, "not_finite"),
    ({"x": 1e9}, "out_of_range"),
    ({"speed": 1000.0}, "out_of_range"),
    ({"length": 500.0}, "out_of_range"),
    ({"length": 500.0, "width": math.nan}, "not_finite"),
]
BAD_STAMPS = [(math.nan, "not_finite"), (NOW + 1, "stamp_in_future"), (NOW - 6, "stamp_too_old")]


def plan_for(cavs=(), perception=()):
    return Coordinator(JUNCTION).step(NOW, Observations((GOOD, *cavs), perception))


def test_good_observations_all_count():
    status = plan_for([OTHER], (Perception(NOW, (HUMAN,)),)).status
    assert (status.cavs, status.humans, status.dropped) == (2, 1, {})
    assert not status.perception_silent


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        *BAD_ANYWHERE,
        *(({"stamp": stamp}, cause) for stamp, cause in BAD_STAMPS),
        ({"id": ""}, "bad_id"),
        ({"acceleration": math.nan}, "not_finite"),
        ({"limits": Limits(max_speed=math.nan)}, "not_finite"),
        ({"limits": Limits(max_braking=-3.0)}, "out_of_range"),
        ({"length": 0.0}, "out_of_range"),
        *(({key: None}, "malformed") for key in ("plan_id", "commitment", "limits", "stamp")),
        *(({key: "1"}, "malformed") for key in ("acceleration", "reference_speed", "plan_id")),
        *(({key: n}, "out_of_range") for key in ("plan_id", "commitment") for n in (-1, 2**70)),
        *(({"mode": mode}, "unknown_mode") for mode in (9, "x", None, [])),
        ({"limits": Limits(max_speed=None)}, "malformed"),
        ({"plan_id": math.nan}, "malformed"),
        ({"stamp": 10**400}, "malformed"),
    ],
)
def test_a_bad_state(change, cause):
    plan = plan_for([replace(OTHER, **change)])
    assert plan.status.dropped == {cause: 1}
    assert [profile.vehicle for profile in plan.profiles] == ["good"]


@pytest.mark.parametrize(("change", "cause"), BAD_OBJECTS)
def test_the_odd_bad_object_is_just_dropped(change, cause):
    status = plan_for(perception=(Perception(NOW, (replace(HUMAN, **change), HUMAN)),)).status
    assert (status.dropped, status.humans, status.perception_silent) == ({cause: 1}, 1, False)


def test_a_picture_that_is_mostly_unusable_is_no_all_clear():
    objects = (replace(HUMAN, x=math.nan), None, HUMAN)
    status = plan_for(perception=(Perception(NOW, objects),)).status
    assert status.dropped == {"not_finite": 1, "malformed": 1}
    assert (status.humans, status.perception_silent) == (1, True)


@pytest.mark.parametrize(
    ("stamp", "count", "cause"),
    [*((stamp, 1, cause) for stamp, cause in BAD_STAMPS), (NOW, 2001, "too_many_objects")],
)
def test_a_bad_perception_message(stamp, count, cause):
    status = plan_for(perception=(Perception(stamp, (HUMAN,) * count),)).status
    assert (status.dropped, status.humans, status.perception_silent) == ({cause: 1}, 0, True)


def test_what_is_no_state_or_perception_is_dropped():
    plan = plan_for([None], ({"stamp": NOW}, Perception(NOW)))
    assert (plan.status.dropped, len(plan.profiles)) == ({"malformed": 2}, 1)


@pytest.mark.parametrize(
    ("now", "observations", "cause"),
    [
        *((now, Observations(), "now must") for now in (math.nan, -math.inf, None, "1", 1e300)),
        (0.0, None, "must be Observations"),
        (0.0, Observations(perception=Perception(0.0)), "perception must be a tuple"),
        (0.0, Observations(cavs=GOOD), "cavs must be a tuple"),
        (0.0, Observations(order="good"), "order must be a tuple"),
        (0.0, Observations(order=([],)), "order must hold ids"),
    ],
)
def test_a_call_of_the_wrong_form_is_refused_and_loses_nothing(now, observations, cause):
    coordinator = Coordinator(JUNCTION, first=True)
    before = coordinator.step(NOW, Observations((GOOD,), (Perception(NOW),)))
    with pytest.raises(InputError, match=cause):
        coordinator.step(now, observations)
    after = coordinator.step(NOW + 0.1, Observations())
    assert (after.id, after.order) == (before.id + 100, ("good",))


@pytest.mark.parametrize("number", [int, np.int64, np.float32, np.float64])
def test_any_kind_of_number_gives_the_same_plans_and_commands(number):
    def drive(kind):
        site = load_site("scenario_1")
        coordinator = Coordinator(site.junction, site.parameters, first=True)
        route = site.junction.route("west_straight")
        limits = Limits(*map(kind, (12, 2, 3, 2, 1, 2)))
        area = site.junction.conflict_area(route)
        follower = ProfileFollower(route, area, limits.within(site.parameters), kind(1))
        commands = []
        for t in range(6):
            cav = CavState("a", *map(kind, (t, 10 * t - 80, -2, 0, 10)), route.name, limits=limits)
            car = PerceivedObject("h", *map(kind, (80 - 10 * t, 2, 3, 10, 5, 2)))
            walker = PerceivedObject("w", *map(kind, (-20, t - 9, 1, 1, 1, 1)), "", Kind.PEDESTRIAN)
            seen = Perception(kind(t), (car, walker))
            plan = coordinator.step(kind(t), Observations((cav,), (seen,)))
            follower.receive(plan.profiles[0], kind(t))
            leader = Leader(kind(30), kind(8))
            commands.append(follower.acceleration(*map(kind, (t, 1, 10 * t + 10, 10)), leader))
        return [*commands, *plan.profiles[0].trajectory.speed]

    assert drive(number) == pytest.approx(drive(float), abs=1e-3)
