"""A CAV is planned with the response that it states, or with caution if that is refused."""

import math
from dataclasses import replace

import numpy as np
import pytest
from closed_loop_cases import cav, play, reporting
from sightings import JUNCTION

from cav_coordinator.coordinator import Coordinator
from cav_coordinator.parameters import Parameters
from cav_coordinator.traffic.fleet import Fleet
from cav_coordinator.traffic.observations import CavState, Limits, Observations

CAR = CavState("a", 10.0, -45.0, -2.0, 0.0, 12.0, "west_straight")
SLUGGISH = Limits(response_time=2.0, max_jerk=0.5)
REFUSED = [
    *(("response_time", bad) for bad in (-0.1, 2.01, math.nan, math.inf, None, "slow")),
    *(("max_jerk", bad) for bad in (-1.0, 0.49, math.nan, -math.inf, None)),
]


def plan_for(limits, parameters=None):
    coordinator = Coordinator(JUNCTION, parameters)
    return coordinator.step(CAR.stamp, Observations((replace(CAR, limits=limits),)))


def orders(plan):
    (profile,) = plan.profiles
    return profile.expires, profile.stop_position, np.round(profile.trajectory.speed, 9).tolist()


@pytest.mark.parametrize(("field", "value"), REFUSED)
def test_a_bad_response_is_named_and_its_car_is_planned_as_the_most_sluggish(field, value):
    limits = replace(Limits(response_time=0.2, max_jerk=5.0), **{field: value})
    plan = plan_for(limits)
    assert plan.status.dropped == {"bad_response": 1}
    assert plan.status.bad_responses["a"].startswith(field)
    assert plan.status.bad_responses["a"].endswith(f"not {value!r}")
    assert orders(plan) == orders(plan_for(SLUGGISH)) != orders(plan_for(Limits()))
    assert limits.within(Parameters()) == SLUGGISH.within(Parameters())


@pytest.mark.parametrize("max_jerk", [0.0, 0.5, 2.5])
@pytest.mark.parametrize("limits", [Limits(), SLUGGISH, Limits(max_jerk=math.inf)])
def test_a_car_may_report_its_limits_within_the_parameters(limits, max_jerk):
    parameters = Parameters(max_jerk=max_jerk)
    plan = plan_for(limits.within(parameters), parameters)
    assert (plan.status.dropped, plan.status.bad_responses) == ({}, {})
    assert orders(plan) == orders(plan_for(limits, parameters))


def test_a_new_pseudonym_keeps_the_response_until_it_states_one():
    fleet, stamp = Fleet(lambda *_: 0.0), CAR.stamp

    def planned_with(name, limits):
        nonlocal stamp
        stamp += 0.1
        fleet.hear([replace(CAR, id=name, stamp=stamp, speed=0.0, limits=limits)], stamp)
        (track,) = fleet.cav_tracks.values()
        return track.state.limits

    assert planned_with("a", SLUGGISH) == SLUGGISH
    for name in "bbc":
        assert planned_with(name, Limits(max_speed=9.0)) == replace(SLUGGISH, max_speed=9.0)
    assert planned_with("c", Limits(response_time=1.0)) == Limits(response_time=1.0)
    assert planned_with("c", Limits()) == Limits()


def test_a_car_with_a_refused_response_gets_through():
    run = play(
        cav("a", "west_straight", 40, 8),
        cav("b", "south_straight", 45, 8),
        hear=reporting("a", limits=Limits(response_time=math.nan)),
    )
    run.ends_well()
    assert run.listed("bad_responses") == {"a"}
    assert run.passes("a") < math.inf
