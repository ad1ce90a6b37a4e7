"""The shared clock jumps, and the car and the coordinator need not see that at once."""

import math
from dataclasses import replace

import numpy as np
import pytest
from planning_cases import DEFAULTS, JUNCTION

from cav_coordinator.coordinator import Coordinator
from cav_coordinator.profiles.plan import Profile
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.traffic.observations import CavState, Limits, Mode, Observations, Perception
from cav_coordinator.vehicle.description import Vehicle
from cav_coordinator.vehicle.follower import ProfileFollower
from cav_coordinator.vehicle.pilot import Pilot

ROUTE = JUNCTION.route("west_straight")
AREA = JUNCTION.conflict_area(ROUTE)
STEP, EPOCH = 0.05, 1000.0
JUMPS = [-600.0, -3.0, -0.4, 0.4, 3.0, 600.0]
# It slows down inside the junction, to pass behind somebody.
SLOWING = Trajectory.from_speeds(AREA.hold + np.array([-2, 4, 16, 60.0]), np.array([6, 6, 3, 8.0]))
COMMITTED = Profile("a", ROUTE.name, 10**6, EPOCH, EPOCH + 1.6, SLOWING, 7, math.inf)


def new_follower(*profiles):
    follower = ProfileFollower(ROUTE, AREA, Limits().within(DEFAULTS))
    assert all(follower.receive(profile, EPOCH) for profile in profiles)
    return follower


def moved(follower, now, position, speed):
    then = max(speed + STEP * follower.acceleration(now, STEP, position, speed), 0.0)
    return position + STEP * (speed + then) / 2, then


def state(now, position, speed, **more):
    return CavState("a", now, *map(float, ROUTE.pose(position)), speed, ROUTE.name, **more)


@pytest.mark.parametrize("jump", [*JUMPS, -0.06])
def test_inside_the_junction_it_keeps_its_timing_and_its_profile_lives_no_longer(jump):
    follower, (position, speed, _) = new_follower(COMMITTED), SLOWING.state(0)
    for k in range(120):
        now = EPOCH + k * STEP + jump * (k >= 15)
        assert follower.mode(now) is not Mode.NO_PROFILE
        assert k < 35 or follower.mode(now) is Mode.FALLBACK
        position, speed = moved(follower, now, position, speed)
    assert (position, speed) == pytest.approx(SLOWING.state(6)[:2], abs=0.4)
    assert follower.commitment == 7


@pytest.mark.parametrize("jump", JUMPS)
@pytest.mark.parametrize("first", ["step", "observe"])
def test_the_pilot_keeps_its_timing_too(jump, first):
    pilot = Pilot(JUNCTION, DEFAULTS, Vehicle("a", ROUTE.name), 0.0)
    position, speed, _ = SLOWING.state(0)
    for k in range(120):
        now = EPOCH + k * STEP + jump * (k >= 15)
        if k != 15 or first == "observe":
            pilot.observe(state(now, position, speed), now)
        command = pilot.step(now)
        if k == 0:
            pilot.receive(COMMITTED, *ROUTE.pose(SLOWING.position)[:2], now)
            command = pilot.step(now)
        position, speed = position + STEP * (speed + command.speed) / 2, command.speed
        assert speed > 2.5
    assert position == pytest.approx(SLOWING.state(6)[0], abs=0.7)


def test_a_program_that_was_held_up_is_no_jump():
    follower = new_follower(COMMITTED)
    for time in (0.0, 0.05, 1.2):
        follower.acceleration(EPOCH + time, STEP, *SLOWING.state(time)[:2])
    assert follower.profile is COMMITTED


@pytest.mark.parametrize("jump", [1.0, 3.0, 600.0])
def test_a_waiting_car_that_has_lost_track_of_time_gives_up_its_slot(jump):
    ahead = AREA.hold + np.array([0, 0, 40.0])
    waiting = Trajectory(
        np.array([0, 3, 3 + (ahead[2] - ahead[1]) / 5]), ahead, np.array([0, 0, 10.0])
    )
    follower, position, speed = new_follower(replace(COMMITTED, trajectory=waiting)), AREA.hold, 0
    for k in range(160):
        position, speed = moved(follower, EPOCH + k * STEP + jump * (k >= 5), position, speed)
    assert (position, follower.commitment) == (AREA.hold, 0)


@pytest.mark.parametrize("jump", [-0.4, -3.0, -8.0])
def test_profiles_from_before_a_jump_back_are_refused(jump):
    follower, (position, speed, _) = new_follower(COMMITTED), SLOWING.state(0)
    reordered = replace(COMMITTED, plan_id=COMMITTED.plan_id - 500, start=EPOCH - 0.5)
    in_flight = replace(COMMITTED, plan_id=COMMITTED.plan_id + 500, start=EPOCH + 0.5)
    for k in range(200):
        now = EPOCH + k * STEP + jump * (k >= 5)
        late = [COMMITTED, reordered] + [in_flight] * (5 <= k < 24)
        assert not any(follower.receive(each, now) for each in late)
        position, speed = moved(follower, now, position, speed)


def test_lower_ids_are_taken_from_a_coordinator_that_restarted_on_the_new_clock():
    follower, (position, speed, _) = new_follower(COMMITTED), SLOWING.state(0)
    for k in range(40):
        now = EPOCH + k * STEP - 600 * (k >= 5)
        position, speed = moved(follower, now, position, speed)
    fresh = replace(COMMITTED, plan_id=402_000, start=now + 0.2, expires=now + 1.8)
    assert follower.receive(fresh, now)
    assert not follower.receive(fresh, now)
    assert not follower.receive(replace(fresh, plan_id=401_500, start=now - 0.3), now)
    assert not follower.receive(COMMITTED, now)
    assert follower.plan_id == 402_000


@pytest.mark.parametrize("jump", [-60.0, -2.0, 60.0])
@pytest.mark.parametrize(("later", "restarts"), [(-10, False), (10, False), (0, True)])
def test_a_car_that_holds_gets_across_and_plan_ids_grow(jump, later, restarts):
    coordinator, follower = Coordinator(JUNCTION, first=True), new_follower()
    position, speed, ids = AREA.hold - 1, 0.0, []
    for k in range(400):
        now, roadside = (EPOCH + k * STEP + jump * (k >= at) for at in (40, 40 + later))
        if k == 40 and restarts:
            coordinator = Coordinator(JUNCTION)
        if k % 10 == 0:
            told = {"plan_id": follower.plan_id, "commitment": follower.commitment}
            own = state(now, position, speed, mode=follower.mode(now), **told)
            plan = coordinator.step(
                roadside, Observations((own,), (Perception(roadside),) * (k > 60))
            )
            ids.append(plan.id)
            for profile in plan.profiles:
                follower.receive(profile, now)
        position, speed = moved(follower, now, position, speed)
        if position > AREA.hold + 5:
            break
    assert position > AREA.hold + 5
    assert follower.commitment
    assert ids == sorted(set(ids))


def test_an_absurd_plan_id_is_not_outgrown():
    heard = Observations((state(EPOCH, 20.0, 5.0, plan_id=2**64 - 1),))
    assert Coordinator(JUNCTION).step(EPOCH, heard).id == 1_000_001
