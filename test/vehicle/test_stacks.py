"""A car with the defaults of `stack: autoware`, driven through a model of the smoother."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from odometry_car import OFFSET, Loop
from smoothed_car import SmoothedCar, bend_speeds

from cav_coordinator.parameters import Parameters
from cav_coordinator.road.four_way import four_way
from cav_coordinator.vehicle.cornering import LEAST_LATERAL, Cornering, lateral_to_state
from cav_coordinator.vehicle.passage import PERIOD
from cav_coordinator.vehicle.stacks import STACKS

JUNCTION = four_way(control_radius=30)
AUTOWARE = STACKS["autoware"]
LIMITS = AUTOWARE.limits.within(Parameters())


def smoothed(route, cornering=AUTOWARE.cornering):
    loop, vehicle = Loop(JUNCTION), {"limits": AUTOWARE.limits, "cornering": cornering}
    loop.add("a", route, vehicle=vehicle, stated_lag=AUTOWARE.response)
    car = loop.cars["a"] = SmoothedCar(JUNCTION.route(route))
    return loop, car, JUNCTION.conflict_area(car.route)


def lateness(route, cornering):
    """Of clearing the junction, against the profile with which the car was committed."""
    loop, car, area = smoothed(route, cornering)
    loop.run(20, until=lambda: loop.plan.profiles and loop.plan.profiles[0].commitment)
    (promised,) = loop.plan.profiles
    loop.run(40, until=lambda: car.position > area.clear or loop.plan.status.disobedient)
    assert not loop.plan.status.disobedient
    return loop.now - promised.start - promised.trajectory.time_at(np.array([car.position]))[0]


@pytest.mark.slow
@pytest.mark.parametrize("route", ["west_left", "west_right"])
def test_a_turning_car_keeps_its_slot_only_by_stating_how_it_corners(route):
    assert abs(lateness(route, AUTOWARE.cornering)) < 0.5
    assert lateness(route, Cornering()) > Parameters().time_gap


@pytest.mark.parametrize("route", ["west_left", "west_right"])
def test_the_speed_in_a_bend_is_the_smoothers(route):
    route = JUNCTION.route(route)
    own = np.minimum(AUTOWARE.cornering.top_speed(route, 1.0, OFFSET), LIMITS.max_speed)
    modelled = np.interp(route.position - OFFSET, *bend_speeds(route))
    assert own.min() == pytest.approx(modelled.min(), rel=0.1)
    assert np.abs(own - modelled).mean() < 0.05


def test_only_a_bend_lowers_what_is_stated_and_quicker_steering_less_so():
    def stated(route, **changes):
        cornering = replace(AUTOWARE.cornering, **changes)
        return lateral_to_state(JUNCTION.route(route), LIMITS, cornering, OFFSET)

    assert stated("west_straight") == stated("west_right", min_curve_speed=5.0) == 1.0
    assert stated("west_right") < stated("west_right", max_steering_rate=0.3) < 1.0
    crawling = stated("west_right", max_steering_rate=0.01, min_curve_speed=0.5)
    assert LEAST_LATERAL <= crawling < 0.12


def test_the_default_response_covers_the_smoothers():
    car, time = SmoothedCar(JUNCTION.route("west_straight"), speed=3.0), 0.0
    car.limit = 2.0
    while car.speed > 3.0 - 0.63:
        car.advance(PERIOD)
        time += PERIOD
    assert AUTOWARE.response - 0.2 < time < AUTOWARE.response + 1e-6


def test_with_no_coordinator_it_stops_at_its_hold_point():
    loop, car, area = smoothed("west_left")
    loop.link = False
    loop.run(20)
    assert car.speed < 0.01
    assert area.hold - 0.5 < car.position <= area.hold


def test_the_settings_page_gives_the_defaults_of_the_node():
    page = (Path(__file__).parents[2] / "config/autoware.md").read_text("utf-8")
    rows = re.findall(r"^\| `(\w+)`: ([\d.]+)", page, re.MULTILINE)
    defaults = vars(AUTOWARE.limits) | vars(AUTOWARE.cornering)
    assert len(rows) == 8
    for name, value in rows:
        assert float(value) == pytest.approx(defaults[name], abs=1e-3), name
