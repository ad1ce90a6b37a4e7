"""The monitor names the rule that a profile breaks, and replaces it with a stop."""

import math
from dataclasses import replace

import numpy as np
import pytest
from planning_cases import DEFAULTS, JUNCTION, state

from cav_coordinator.profiles.plan import Profile
from cav_coordinator.profiles.reasons import Rule
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.safety.commitment import Transition
from cav_coordinator.safety.monitor import monitor
from cav_coordinator.safety.situation import assess
from cav_coordinator.traffic.observations import (
    Kind,
    Limits,
    Observations,
    PerceivedObject,
    Perception,
)
from cav_coordinator.traffic.scene import Observer

HOLD = JUNCTION.conflict_area(JUNCTION.route("west_straight")).hold
AT_ONCE = DEFAULTS.updated({"lead_time": 0.0})


def situation_of(states, objects=()):
    """The objects have been seen in five scans, at their present speed."""

    def back(seen, time):
        travel = seen.speed * time
        return replace(
            seen, x=seen.x + travel * math.cos(seen.yaw), y=seen.y + travel * math.sin(seen.yaw)
        )

    scans = [Perception(-k / 10, tuple(back(o, -k / 10) for o in objects)) for k in range(5)]
    observations = Observations(tuple(states), tuple(scans))
    return assess(
        Observer(JUNCTION, first=True).scene(0.0, observations, AT_ONCE), JUNCTION, AT_ONCE
    )


def driver(route, position, speed):
    return PerceivedObject(
        "h", *map(float, JUNCTION.route(route).pose(position)), speed, route=route
    )


def steady(situation, name, rank=0, **changes):
    cav = situation.cavs[name]
    drive = Trajectory.from_speeds(np.array([cav.position, 180.0]), np.full(2, cav.speed))
    stop = math.inf if rank else HOLD
    return replace(Profile(name, cav.route.name, 1, 0.0, 0.65, drive, rank, stop), **changes)


def verdict(states, objects=(), rank=0, **changes):
    situation = situation_of(states, objects)
    (checked,) = monitor(situation, [steady(situation, "a", rank, **changes)])
    return checked.overruled and (checked.overruled.rule, checked.overruled.road_user)


FAR, NEAR = state("a", "west_straight", 10, 10), state("a", "west_straight", 50, 10)


def test_a_sound_profile_passes_unchanged():
    situation = situation_of([FAR])
    profile = steady(situation, "a")
    assert monitor(situation, [profile])[0].profile is profile


@pytest.mark.parametrize("speeds", [(10, math.nan), (10, 30), (12, 12)])
def test_rule_1_a_profile_must_be_drivable(speeds):
    drive = Trajectory.from_speeds(np.array([10.0, 180.0]), np.array(speeds, float))
    assert verdict([FAR], trajectory=drive) == (Rule.CHECKED, "")


@pytest.mark.parametrize("changes", [{"expires": 9.0}, {"stop_position": HOLD + 3}])
def test_rule_2_a_profile_must_expire_into_a_stop_before_the_conflict_area(changes):
    assert verdict([FAR], **changes) == (Rule.FALLBACK, "")


def test_rule_3_a_cav_that_is_not_committed_stays_able_to_hold():
    assert verdict([NEAR]) is None
    assert verdict([NEAR], expires=1.6) == (Rule.COMMITMENT, "")


def test_rule_3_a_cav_commits_before_a_driver_only_if_that_must_yield_and_can():
    assert verdict([NEAR], [driver("south_straight", 35, 11)], rank=1) is None
    assert verdict([NEAR], [driver("south_straight", 60, 11)], rank=1) == (Rule.HUMANS, "h")
    minor = state("a", "south_straight", 50, 10)
    assert verdict([minor], [driver("west_straight", 35, 11)], rank=1) == (Rule.HUMANS, "h")


@pytest.mark.parametrize(("position", "passes"), [(50, False), (20, True)])
def test_rule_3_a_commitment_keeps_a_gap_to_the_cav_before_it(position, passes):
    situation = situation_of(
        [replace(NEAR, commitment=1), state("b", "south_straight", position, 10)]
    )
    first, second = monitor(situation, [steady(situation, "a", 1), steady(situation, "b", 2)])
    assert first.overruled is None
    assert (second.overruled is None) == passes
    assert bool(second.profile.commitment) == passes


@pytest.mark.parametrize(("position", "expected"), [(40, (Rule.COMMITMENT, "b")), (0, None)])
def test_rule_3_a_cav_takes_a_rank_before_another_only_if_that_cannot_arrive_in_time(
    position, expected
):
    other = state("b", "south_straight", position, 10, commitment=5, reference_speed=10)
    situation = situation_of([NEAR, other])
    first, _ = monitor(situation, [steady(situation, "a", 4), steady(situation, "b", 5)])
    assert (first.overruled and (first.overruled.rule, first.overruled.road_user)) == expected


@pytest.mark.parametrize(("response_time", "expected"), [(0.1, None), (0, (4, "h"))])
def test_rule_4_allows_for_the_response_time_and_for_an_ordinary_one_if_none_is_stated(
    response_time, expected
):
    own = replace(FAR, limits=Limits(response_time=response_time, max_jerk=math.inf))
    assert verdict([own], [driver("west_straight", 25, 10)]) == expected


@pytest.mark.parametrize(("y", "expected"), [(-5.5, (Rule.WALKERS_AND_CYCLISTS, "p")), (-12, None)])
def test_rule_9_a_cav_goes_before_a_walker_only_if_it_is_gone_in_time(y, expected):
    walker = PerceivedObject("p", -59, y, math.pi / 2, 1.2, 0.6, 0.6, kind=Kind.PEDESTRIAN)
    assert verdict([FAR], [walker]) == expected


@pytest.mark.parametrize(("ahead", "braking"), [(28, 3.5), (16, 6.0)])
def test_the_replacement_stops_and_brakes_hard_only_if_it_must(ahead, braking):
    situation = situation_of([FAR], [driver("west_straight", 10 + ahead, 0)])
    (checked,) = monitor(situation, [steady(situation, "a", expires=1.6)])
    assert checked.profile.trajectory.acceleration[0] == pytest.approx(-braking)
    assert checked.profile.trajectory.state(30)[:2] == pytest.approx((10 + 50 / braking, 0))
    assert monitor(situation, [checked.profile])[0].overruled is None


def test_each_transition_is_named_by_the_state_and_the_rank():
    far = situation_of([FAR]).cavs["a"]
    late = situation_of([state("a", "west_straight", 70, 10)]).cavs["a"]
    committed = replace(far, commitment=7)
    cases = [(far, 0), (far, 9), (late, 9), (committed, 7), (committed, 0)]
    assert [Transition.of(*case) for case in cases] == list(Transition)
