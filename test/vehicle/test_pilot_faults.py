"""A car's own inputs go wrong: its localisation, its clock and its obstacle list."""

import math
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest
from odometry_car import JUNCTION, Loop

from cav_coordinator.coordinator import Coordinator
from cav_coordinator.messages.odometry import cav_state
from cav_coordinator.parameters import Parameters
from cav_coordinator.ros import writing
from cav_coordinator.traffic.observations import Mode, PerceivedObject, Perception
from cav_coordinator.vehicle.profile_check import RefusedError

ROUTE = JUNCTION.route("west_straight")
AREA = JUNCTION.conflict_area(ROUTE)


def alone(link=False, **car):
    loop = Loop()
    loop.link = link
    return loop, *loop.add("a", ROUTE.name, **car)


def holding():
    loop, car, pilot = alone(position=AREA.hold - 6, speed=2.0)
    loop.run(6)
    assert car.limit == 0
    return loop, car, pilot


def committed(at, **car):
    loop, car, pilot = alone(link=True, **car)
    loop.run(15, lambda: car.position > at)
    loop.link = False
    assert pilot.passage.follower.commitment
    return loop, car, pilot


def spoil(car, change):
    """From now on `change` alters the car's odometry; None mends it."""

    def odometry(now):
        message = type(car).odometry(car, now)
        if change:
            change(message)
        return message

    car.odometry = odometry


def shift(x, y):
    def change(message):
        message.pose.pose.position.x += x
        message.pose.pose.position.y += y

    return change


def flip(message):
    turn = message.pose.pose.orientation
    turn.w, turn.z = -turn.z, turn.w


def obstacle(position, **changes):
    return replace(PerceivedObject("o", *map(float, ROUTE.pose(position)), 0.0), **changes)


def watch(loop, seconds, *objects):
    for _ in range(round(seconds / 0.1)):
        with suppress(RefusedError):
            loop.pilots["a"].see(Perception(loop.now, objects), loop.now)
        loop.run(0.1)


@pytest.mark.parametrize("gap", [0.0, 1.0])
@pytest.mark.parametrize("error", [shift(0, 9), shift(-9, 0), shift(50, 0), shift(900, 9), flip])
def test_a_lasting_jump_does_not_release_a_car_that_holds(error, gap):
    loop, car, pilot = holding()
    loop.odometry = False
    loop.run(gap)
    loop.odometry = True
    spoil(car, error)
    loop.run(4)
    assert (car.limit, pilot.is_blind(loop.now)) == (0, True)
    assert car.position < AREA.hold + 0.4
    spoil(car, None)
    loop.tick()
    assert not pilot.is_blind(loop.now)


def test_a_jump_is_not_believed_for_the_distance_that_it_takes_to_stop():
    loop, car, _ = alone(speed=13.0)
    loop.run(0.5)
    spoil(car, shift(0, 9))
    loop.run(10)
    assert car.limit == 0
    assert car.position < AREA.hold


def test_a_jump_that_a_filter_has_smoothed_is_a_jump():
    loop, car, _ = holding()
    for k in range(100):
        spoil(car, shift(0, min(k / 4, 10)))
        loop.tick()
    assert car.limit == 0
    assert car.position < AREA.hold + 0.4


def test_a_driver_who_drives_on_after_a_jump_gets_the_car_back():
    loop, car, _ = holding()
    spoil(car, shift(0, 200))
    for _ in range(100):
        car.position, car.speed = car.position + 0.15, 3.0
        loop.tick()
    assert car.limit is None


def test_a_jump_away_from_the_junction_is_believed():
    loop, car, pilot = alone(position=-500.0)
    loop.tick()
    spoil(car, shift(0, 9))
    loop.run(0.4)
    assert pilot.state.y == pytest.approx(ROUTE.y[0] + 9)


@pytest.mark.parametrize("route", ["west_right", "west_left"])
def test_noise_and_a_speed_that_is_off_are_no_fault(route):
    loop, random = Loop(), np.random.default_rng(1)
    car, pilot = loop.add("a", route)

    def roughen(message):
        shift(*random.normal(0, 0.1, 2))(message)
        message.twist.twist.linear.x *= 1.05

    def through():
        assert loop.now - pilot.state.stamp < 0.06
        return car.limit is None

    spoil(car, roughen)
    loop.run(30, through)


def test_one_flipped_heading_does_not_end_a_commitment():
    loop, car, pilot = committed(AREA.hold - 3)
    spoil(car, flip)
    loop.tick()
    spoil(car, None)
    loop.run(8, lambda: car.position > AREA.clear)
    assert pilot.report(loop.now).commitment


@pytest.mark.parametrize(("position", "speed"), [(0.0, 13.0), (AREA.hold - 4, 0.0), (-80.0, 13.0)])
def test_a_frozen_pose_stops_the_car_until_it_thaws(position, speed):
    loop, car, pilot = alone(position=position, speed=speed)
    loop.tick()
    frozen = deepcopy(car.odometry(loop.now).pose)
    spoil(car, lambda message: setattr(message, "pose", frozen))
    loop.run(12)
    assert car.limit == 0
    assert car.position < AREA.hold
    with pytest.raises(RefusedError, match="frozen"):
        pilot.observe(cav_state(car.odometry(loop.now), pilot.vehicle), loop.now)
    spoil(car, None)
    loop.link = True
    loop.run(30, lambda: car.position > AREA.clear)


@pytest.mark.parametrize("told", [ROUTE.name, ""])
@pytest.mark.parametrize("aside", [-2.6, 2.6, -7.0])
def test_a_car_beside_its_lane_holds_until_it_is_back(aside, told):
    loop, car, pilot = alone(link=True, told=told)
    spoil(car, shift(0, aside))
    loop.run(10)
    assert AREA.hold - 1.5 < car.position < AREA.hold + 0.4
    assert pilot.passage.place.off_lane
    if told and abs(aside) < 3:
        spoil(car, None)
        loop.run(15, lambda: car.position > AREA.clear)


@pytest.mark.parametrize("aside", [0.0, 12.0], ids=["in a passage", "within reach"])
def test_a_car_near_the_junction_is_stopped_at_once_when_the_clock_steps_back(aside):
    loop, car, _ = alone(position=AREA.hold - 30)
    ahead = 0

    def stamp_elsewhere(message):
        shift(0, aside)(message)
        message.header = writing.header(loop.now + ahead, "map")

    spoil(car, stamp_elsewhere)
    loop.tick()
    for _ in range(2):
        loop.now, ahead = loop.now - 1, ahead + 1
        loop.tick()
        assert car.limit == 0


def test_the_coordinator_plans_within_the_limits_that_the_car_drives_by():
    loop, car, pilot = holding()
    eager = Parameters(max_acceleration=4.0, cost="travel_time")
    loop.coordinator, loop.link = Coordinator(JUNCTION, eager, first=True), True
    loop.run(5, lambda: pilot.passage.follower.commitment)
    profile, loop.link = pilot.passage.follower.profile, False
    loop.run(15, lambda: car.position > AREA.clear)
    assert loop.now - profile.start < profile.trajectory.time_at(np.array([AREA.clear]))[0] + 0.4


@pytest.mark.parametrize("field", ["speed", "yaw", "length", "x"])
def test_a_bad_obstacle_is_counted_and_not_driven_through(field):
    loop, car, pilot = alone(speed=8.0)
    bad = obstacle(35.0, **{field: math.nan})
    loop.tick()
    with pytest.raises(RefusedError, match="obstacles: not_finite"):
        pilot.see(Perception(loop.now, (bad,)), loop.now)
    watch(loop, 10, bad)
    assert car.position < 35 - 4.8


def test_an_obstacle_without_a_size_is_as_large_as_its_kind():
    loop, car, _ = alone(speed=8.0)
    watch(loop, 10, obstacle(35.0, length=0.0, width=0.0))
    assert car.position < 35 - 4.8


def test_obstacles_that_fall_silent_stop_a_car_until_they_are_back_or_it_has_a_profile():
    loop, car, pilot = alone(speed=5.0)
    watch(loop, 0.5)
    loop.run(5)
    assert (car.limit, pilot.own_sensors.is_silent(loop.now)) == (0, True)
    assert car.position < 20
    watch(loop, 1)
    assert car.limit > 0
    loop.link = True
    loop.run(20, lambda: car.limit is None)


def test_a_committed_car_whose_obstacles_fall_silent_first_clears_the_junction():
    loop, car, pilot = committed(AREA.hold - 8, speed=6.0, vehicle={"reference_speed": 6.0})
    watch(loop, 0.1)
    loop.run(12)
    assert pilot.report(loop.now).mode is Mode.FALLBACK
    assert car.position > AREA.clear
    assert car.limit == 0


def test_a_blind_car_clears_the_junction_even_from_a_crawl():
    loop, car, _ = committed(AREA.hold + 2)
    car.cruise = 0.5  # its stack slows for something of its own
    loop.run(2.5)
    assert car.speed < 1
    assert car.position < AREA.clear - 5
    loop.odometry = False
    loop.run(0.6)
    car.cruise = 14.0
    loop.run(12)
    assert car.position > AREA.clear
    assert car.limit == 0


@pytest.mark.parametrize("blind", [True, False])
def test_a_car_that_clears_the_junction_on_its_own_stops_for_what_it_sees(blind):
    loop, car, _ = committed(AREA.hold - 8, speed=6.0, vehicle={"reference_speed": 6.0})
    loop.odometry = not blind
    watch(loop, 10, obstacle(75.0))
    assert AREA.hold < car.position < 75 - 4.8
