"""A vehicle that tracks profiles, and what it does when they stop coming."""

import math
from dataclasses import replace

import numpy as np
import pytest
from planning_cases import DEFAULTS, JUNCTION

from cav_coordinator.errors import InputError
from cav_coordinator.profiles.plan import Profile
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.traffic.observations import Limits, Mode
from cav_coordinator.vehicle.description import Vehicle
from cav_coordinator.vehicle.follower import Leader, ProfileFollower
from cav_coordinator.vehicle.pilot import Pilot

ROUTE = JUNCTION.route("west_straight")
AREA = JUNCTION.conflict_area(ROUTE)
STEP = 0.05
STEADY = Trajectory.from_speeds(np.array([20.0, 180]), np.array([10.0, 10]))
HOLDING = Profile("a", ROUTE.name, 1, 0.0, 1.6, STEADY, 0, AREA.hold)
COMMITTED = replace(HOLDING, commitment=7, stop_position=math.inf)


def following(*profiles):
    follower = ProfileFollower(ROUTE, AREA, Limits().within(DEFAULTS))
    assert all(follower.receive(profile, 0.0) for profile in profiles)
    return follower


def drive(follower, duration, position=20.0, speed=10.0, wall=None):
    """The final position and speed, and the hardest braking."""
    braking = 0.0
    for now in np.arange(round(duration / STEP)) * STEP:
        leader = Leader(wall - position, 0.0) if wall else None
        then = max(speed + STEP * follower.acceleration(now, STEP, position, speed, leader), 0.0)
        braking = max(braking, (speed - then) / STEP)
        position, speed = position + STEP * (speed + then) / 2, then
    return position, speed, braking


@pytest.mark.parametrize(("position", "speed"), [(20, 10), (19, 9.5), (21, 10.4)])
def test_it_converges_on_its_profile(position, speed):
    time = np.arange(0, 12, 0.1)
    speeds = 8 + 2 * np.cos(0.6 * time)  # within the jerk limit, as a planned profile is
    trajectory = Trajectory(time, 20 + 8 * time + np.sin(0.6 * time) / 0.3, speeds)
    follower = following(replace(COMMITTED, trajectory=trajectory, expires=20.0))
    end = drive(follower, 7, position, speed)
    assert end[:2] == pytest.approx(trajectory.state(7)[:2], abs=0.05)
    assert follower.expiries == 0


def test_it_catches_up_with_a_profile_that_is_past_its_jerk_limit():
    trajectory = Trajectory.from_speeds(np.array([20.0, 45, 80, 180]), np.array([10.0, 5, 11, 11]))
    follower = following(replace(COMMITTED, trajectory=trajectory, expires=20.0))
    assert drive(follower, 13)[:2] == pytest.approx(trajectory.state(13)[:2], abs=0.05)


@pytest.mark.parametrize("lag", [-0.1, math.nan, math.inf, 2.01, "0.3"])
def test_a_bad_actuator_lag_is_refused(lag):
    cause = f"actuator_lag must be from 0 to 2 s, not {lag!r}"
    with pytest.raises(InputError, match=cause):
        ProfileFollower(ROUTE, AREA, Limits().within(DEFAULTS), lag)
    with pytest.raises(InputError, match=cause):
        Pilot(JUNCTION, DEFAULTS, Vehicle("a"), lag)


def test_limits_that_are_left_open_are_refused():
    with pytest.raises(InputError, match=r"max_speed must be above 0, not 0.0; use Limits.within"):
        ProfileFollower(ROUTE, AREA, Limits())


@pytest.mark.parametrize(
    ("stated", "given", "lead"), [(0.0, None, 0.0), (1.2, None, 1.2), (1.2, 0.0, 0.0), (0, 2, 2)]
)
def test_it_leads_by_the_lag_given_or_else_by_a_stated_response(stated, given, lead):
    limits = Limits(response_time=stated).within(DEFAULTS)
    assert ProfileFollower(ROUTE, AREA, limits, given).actuator_lag == lead


def test_the_four_limits_of_the_first_release_will_do():
    position, speed, _ = drive(ProfileFollower(ROUTE, AREA, Limits(13.9, 2.0, 3.5, 2.0)), 15)
    assert (position, speed) == pytest.approx((AREA.hold, 0), abs=0.05)


def test_modes_follow_the_profiles_life():
    follower = following(replace(HOLDING, start=0.2))
    modes = [follower.mode(now) for now in (0.1, 0.2, 1.59, 1.6)]
    assert modes == [Mode.NO_PROFILE, Mode.TRACKING, Mode.TRACKING, Mode.FALLBACK]


@pytest.mark.parametrize("profiles", [(), (HOLDING,)], ids=["no profile", "expired"])
def test_uncommitted_it_stops_at_the_hold_point(profiles):
    follower = following(*profiles)
    position, speed, braking = drive(follower, 15)
    assert AREA.hold - 1 <= position <= AREA.hold + 0.05
    assert speed < 0.01
    assert braking <= 3.5 + 0.05
    assert follower.expiries == len(profiles)


def test_committed_it_clears_the_junction_on_time():
    assert drive(following(COMMITTED), 12)[:2] == pytest.approx((140, 10), abs=0.05)


@pytest.mark.parametrize("profile", [HOLDING, COMMITTED], ids=["holding", "committed"])
def test_either_fallback_stops_behind_a_standing_vehicle(profile):
    position, speed, _ = drive(following(profile), 15, wall=62.0)
    assert 59 < position < 62
    assert speed < 0.01


def test_a_late_or_repeated_profile_does_not_undo_a_newer_one():
    newer = replace(COMMITTED, plan_id=2)
    follower = following(newer)
    assert not follower.receive(HOLDING, 0.1)
    assert not follower.receive(replace(HOLDING, plan_id=2), 0.1)
    assert (follower.in_force(0.1), follower.plan_id, follower.commitment) == (newer, 2, 7)


def test_a_profile_waits_for_its_start():
    later = replace(COMMITTED, plan_id=2, start=0.5)
    follower = following(HOLDING, later)
    assert [follower.in_force(now) for now in (0.4, 0.5)] == [HOLDING, later]


@pytest.mark.parametrize(
    "change", [{"expires": 0.0}, {"route": "west_left"}, {"start": 60.0, "expires": 62.0}], ids=str
)
def test_an_unusable_profile_is_refused(change):
    follower = following()
    assert not follower.receive(replace(HOLDING, **change), 0.0)
    assert follower.mode(61.0) is Mode.NO_PROFILE


@pytest.mark.parametrize(("leader", "speeds_up"), [(Leader(4.0, 2.0), False), (Leader(9, 2), True)])
def test_with_no_profile_it_does_not_gain_on_a_leader_that_is_close(leader, speeds_up):
    assert (following().acceleration(0.0, STEP, 1.0, 2.1, leader) > 0) == speeds_up
