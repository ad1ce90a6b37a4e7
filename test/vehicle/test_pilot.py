import math
from array import array
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from odometry_car import JUNCTION, OFFSET, Loop

from cav_coordinator.errors import InputError
from cav_coordinator.messages import poses
from cav_coordinator.messages.frames import mounting_pose
from cav_coordinator.messages.own_profile import deliver
from cav_coordinator.road.junction import Junction
from cav_coordinator.traffic.observations import Limits, Mode, PerceivedObject, Perception
from cav_coordinator.vehicle.guidance import BEHIND, guidance
from cav_coordinator.vehicle.profile_check import RefusedError

ROUTE = JUNCTION.route("west_straight")
AREA = JUNCTION.conflict_area(ROUTE)


@pytest.fixture
def loop():
    return Loop()


def committed(pilot, loop):
    profile = pilot.passage and pilot.passage.follower.in_force(loop.now)
    return bool(profile and profile.commitment)


def assert_holds(car, hold=AREA.hold):
    assert car.speed < 0.01
    assert car.limit == 0
    assert hold - 1.5 < car.position < hold + 0.4


@pytest.mark.parametrize("lag", [0.02, 0.3, 0.6])
def test_four_cars_cross_whether_or_not_their_lag_is_the_configured_one(loop, lag):
    for route in ("west_straight", "south_straight", "east_left", "north_left"):
        loop.add(route, route, lag=lag)
    cars, gaps = loop.cars.values(), []

    def through():
        gaps.extend(a.footprint().distance(b.footprint()) for a, b in combinations(cars, 2))
        assert all(car.limit is None or car.limit < 13.9 for car in cars)
        assert not loop.plan.status.disobedient
        return all(car.position > car.route.length + 2 for car in cars)

    loop.run(30, through)
    assert min(gaps) > 1.0
    assert all(car.limit is None for car in cars)


@pytest.mark.parametrize("lag", [0.02, 0.3, 0.6])
@pytest.mark.parametrize("speed", [0.0, 6.0, 13.0])
def test_it_holds_until_it_has_a_profile(loop, speed, lag):
    loop.link = False
    car, pilot = loop.add("a", ROUTE.name, speed=speed, lag=lag, stated_lag=max(lag, 0.3))
    loop.run(20)
    assert_holds(car)
    assert pilot.report(loop.now).mode is Mode.NO_PROFILE
    loop.link = True
    loop.run(20, lambda: car.position > AREA.clear)


def test_a_car_with_weak_brakes_is_taken_over_before_its_route_begins(loop):
    loop.link = False
    weak = {"limits": Limits(max_braking=1.0)}
    car, _ = loop.add("a", ROUTE.name, vehicle=weak, position=-70.0, speed=11.0, cruise=11.0)
    speeds = []
    loop.run(40, lambda: speeds.append(car.speed) or car.speed < 0.005)
    assert_holds(car)
    assert np.diff(speeds).min() / 0.05 > -1.2


def test_an_expired_profile_ends_in_a_stop(loop):
    car, pilot = loop.add("a", ROUTE.name, speed=6.0)
    loop.run(2, lambda: pilot.report(loop.now).mode is Mode.TRACKING)
    assert not committed(pilot, loop)
    loop.link = False
    loop.run(15)
    assert pilot.report(loop.now).mode is Mode.FALLBACK
    assert_holds(car, min(pilot.passage.follower.profile.stop_position, AREA.hold))


def test_an_expired_commitment_clears_the_junction(loop):
    car, pilot = loop.add("a", ROUTE.name)
    loop.run(10, lambda: committed(pilot, loop))
    loop.link = False
    loop.run(10, lambda: car.limit is None)
    assert car.position > ROUTE.length


def test_a_commitment_is_given_up_once_its_slot_is_gone(loop):
    car, pilot = loop.add("a", ROUTE.name)
    loop.run(10, lambda: committed(pilot, loop))
    loop.link, car.cruise = False, 0.0  # its stack brakes hard for something of its own
    loop.run(6)
    assert car.position < AREA.hold - 1
    car.cruise = 14.0
    loop.run(15)
    assert_holds(car)
    assert pilot.report(loop.now).commitment == 0


def test_stale_odometry_stops_the_car_and_silences_it(loop):
    car, pilot = loop.add("a", ROUTE.name, speed=6.0)
    loop.run(1)
    loop.odometry = False
    loop.run(6)
    assert (car.limit, pilot.report(loop.now)) == (0.0, None)
    assert car.position < AREA.hold
    assert pilot.preview(loop.now).speed.max() == 0
    loop.odometry = True
    loop.run(25, lambda: car.limit is None)


def test_a_car_that_goes_blind_in_the_junction_clears_it_and_then_stops(loop):
    car, _ = loop.add("a", ROUTE.name)
    loop.run(10, lambda: car.position > AREA.hold - 8)
    loop.odometry = False
    loop.run(10)
    assert car.position > AREA.clear
    assert car.limit == 0


@pytest.mark.parametrize(("position", "limit"), [(-65.0, 0.0), (-2000.0, None)])
def test_a_blind_car_elsewhere_is_stopped_only_if_it_could_reach_the_junction(
    loop, position, limit
):
    car, _ = loop.add("a", ROUTE.name, position=position)
    loop.run(0.2)
    assert car.limit is None
    loop.odometry = False
    loop.run(12)
    assert car.limit == limit
    assert car.position < AREA.hold


def test_a_car_whose_odometry_never_comes_is_stopped(loop):
    loop.odometry = False
    car, _ = loop.add("a", ROUTE.name, position=-500.0)
    loop.run(2)
    assert car.limit is None
    loop.run(2)
    assert car.limit == 0


@pytest.mark.parametrize("left_at", [AREA.clear, ROUTE.length + 5])
def test_a_second_pass_needs_a_new_commitment(loop, left_at):
    car, pilot = loop.add("a", ROUTE.name)
    loop.run(20, lambda: car.position > left_at)
    loop.link, car.position = False, 0.0
    loop.run(15)
    assert_holds(car)
    assert pilot.report(loop.now).commitment == 0
    loop.link = True
    loop.run(25, lambda: car.limit is None)


def test_each_lane_has_its_own_route_and_a_lane_without_one_holds(loop):
    car, pilot = loop.add("a", "south_left", told="west_straight, South_Left")
    loop.run(25, lambda: car.limit is None)
    car.route, car.position = JUNCTION.route("east_right"), 0.0
    loop.run(15)
    assert_holds(car, JUNCTION.conflict_area(car.route).hold)
    assert pilot.report(loop.now).route == ""
    pilot.intend("east_right")
    loop.run(25, lambda: car.limit is None)


@pytest.mark.parametrize("told", ["late", ""])
def test_the_route_that_starts_first_is_not_taken_for_the_only_one(told):
    left = JUNCTION.route("west_left")
    late = replace(left, name="late", x=left.x + 0.3)
    loop = Loop(Junction([ROUTE, late, JUNCTION.route("south_straight")]))
    loop.link = False
    _, pilot = loop.add("a", ROUTE.name, told=told, position=0.1, speed=1.0)
    loop.tick()
    assert pilot.report(loop.now).route == told


def test_the_route_changes_only_until_there_is_a_profile(loop):
    loop.link = False
    _, pilot = loop.add("a", ROUTE.name, speed=3.0)
    loop.run(0.2)
    pilot.intend("west_left")
    loop.link = True
    loop.run(3, lambda: pilot.report(loop.now).plan_id)
    assert pilot.report(loop.now).route == "west_left"
    with pytest.raises(RefusedError, match="has a profile"):
        pilot.intend("west_right")
    with pytest.raises(InputError, match="one route of each entry lane"):
        pilot.intend("west_left,west_right")


def test_a_wrong_turn_loses_its_commitment(loop):
    car, pilot = loop.add("a", "west_left", told=ROUTE.name, speed=5.0, cruise=5.0)
    loop.run(20, lambda: pilot.report(loop.now).route != ROUTE.name)
    assert car.position < JUNCTION.conflict_area(car.route).clear
    assert pilot.report(loop.now).commitment == 0
    loop.run(30, lambda: car.limit is None)


def test_a_clock_that_jumps_back_starts_afresh(loop):
    car, pilot = loop.add("a", ROUTE.name)
    loop.run(10, lambda: committed(pilot, loop))
    loop.now, car.position = 10.0, 0.0
    loop.tick()
    assert pilot.report(loop.now).commitment == 0
    loop.run(20, lambda: car.limit is None)


def test_a_fallback_keeps_its_distance_to_what_the_car_sees(loop):
    loop.link = False
    car, pilot = loop.add("a", ROUTE.name, speed=8.0)

    def look():
        seen = [  # itself, a car ahead, and one in the next lane
            PerceivedObject("x", *map(float, ROUTE.pose(position, offset)), 0.0)
            for position, offset in ((car.position, 0), (30, 0), (15, 4))
        ]
        pilot.see(Perception(loop.now, tuple(seen)), loop.now)
        return car.speed < 0.005

    loop.run(20, look)
    assert 0.5 < 30 - 4.8 - car.position < 2.5


@pytest.mark.parametrize("change", [{"x": math.nan}, {"yaw": math.nan}, {"stamp": 1e6}, {"y": 40}])
def test_bad_odometry_does_not_replace_good(loop, change):
    _, pilot = loop.add("a", ROUTE.name)
    loop.tick()
    good = pilot.state
    with pytest.raises(RefusedError, match="odometry"):
        pilot.observe(replace(good, **{"stamp": loop.now, **change}), loop.now)
    pilot.observe(replace(good, stamp=good.stamp - 1), loop.now)
    assert pilot.state is good


@pytest.mark.parametrize(
    ("field", "spoil", "cause"),
    [
        ("speed", lambda v: v[1:], "malformed"),
        ("speed", lambda v: array("d", [math.nan]) + v[1:], "malformed"),
        ("time", lambda v: v[::-1], "malformed"),
        ("stop_position", lambda _: math.nan, "malformed"),
        ("stop_position", lambda _: math.inf, "malformed"),
        ("expires", lambda v: type(v)(sec=v.sec + 100), "malformed"),
        ("expires", lambda v: type(v)(sec=v.sec - 100), "out of date"),
        ("route", lambda _: "west_left", "another route"),
        ("y", lambda v: array("d", np.add(v, 2.0)), "another map"),
    ],
)
def test_a_bad_profile_is_refused(loop, field, spoil, cause):
    _, pilot = loop.add("a", ROUTE.name, speed=3.0)
    loop.run(1)
    plan, accepted = loop.message(), pilot.passage.follower.plan_id
    plan.id += 1
    setattr(plan.profiles[0], field, spoil(getattr(plan.profiles[0], field)))
    with pytest.raises(RefusedError, match=cause):
        deliver(plan, pilot, loop.now)
    assert pilot.passage.follower.plan_id == accepted > 0


def test_the_profile_of_a_namesake_is_refused(loop):
    loop.add("a", ROUTE.name, speed=3.0)
    loop.run(1)
    plan = loop.message()
    _, pilot = loop.add("a", ROUTE.name, position=30.0, speed=3.0)
    loop.link = False
    loop.tick()
    with pytest.raises(RefusedError, match="far from the car"):
        deliver(plan, pilot, loop.now)


def test_guidance_stops_at_the_hold_point_until_the_car_is_committed(loop):
    car, pilot = loop.add("a", ROUTE.name, speed=6.0)
    kinds = set()

    def check():
        newest = pilot.passage.follower.profile
        is_committed = pilot.passage.follower.commitment > 0
        points = guidance(pilot.preview(loop.now), ROUTE, OFFSET, 0.0, poses.SAME_FRAME)
        centres = points.points[:, 0] - ROUTE.x[0] + OFFSET
        assert centres[BEHIND] == pytest.approx(car.position, abs=0.7)
        assert np.diff(centres).min() > 0.05
        if is_committed:
            assert points.speed.min() > 0
            assert centres[-1] > ROUTE.length
        else:
            stop = min(newest.stop_position if newest else math.inf, AREA.hold)
            assert centres[points.speed == 0][0] == pytest.approx(stop, abs=0.4)
        kinds.add(is_committed)
        return car.position > AREA.hold

    loop.run(15, check)
    assert kinds == {False, True}
    assert pilot.passage.follower.expiries == 0  # a preview looks ahead on a copy


def test_guidance_is_in_the_odometrys_frame(loop):
    _, pilot = loop.add("a", ROUTE.name)
    loop.tick()
    transform = poses.matrix(mounting_pose("odom", [-60.0, -12.0, math.pi / 2]))
    points = guidance(pilot.preview(loop.now), ROUTE, OFFSET, 7.0, transform)
    assert points.points[BEHIND] == pytest.approx([10.0, OFFSET, 7.0], abs=0.1)
    assert points.orientations[BEHIND] == pytest.approx([0.5**0.5, 0, 0, -(0.5**0.5)])
