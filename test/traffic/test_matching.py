"""Which routes are open to a road user."""

import math

import numpy as np
import pytest
from sightings import JUNCTION, sighted

from cav_coordinator.road.four_way import four_way
from cav_coordinator.road.off_tracking import Axles, on_front_axle, steered
from cav_coordinator.road.zones import cav_body
from cav_coordinator.traffic.matching import match, open_routes, sticks_out
from cav_coordinator.traffic.observations import Kind

WEST = {"west_left", "west_straight", "west_right"}


def names(sighting, before=()):
    routes = [JUNCTION.route(name) for name in before]
    return {place.route.name for place in open_routes(JUNCTION, sighting, routes)}


def test_a_match_gives_position_offset_and_heading():
    place = match(JUNCTION.route("south_left"), sighted("south_left", 88, offset=-0.7, turned=0.1))
    assert place[1:] == pytest.approx((88, -0.7, 0.1, 2.0), abs=0.02)


@pytest.mark.parametrize("route", JUNCTION.routes)
@pytest.mark.parametrize("offset", [-1.0, 0.0, 1.0])
def test_the_true_route_stays_open_until_it_is_the_only_one(route, offset):
    before = ()
    for position in range(0, 160, 2):
        before = names(sighted(route, position, offset=offset), before)
        assert route in before, position
        assert position > 70 or len(before) == 3
    assert before == {route}


@pytest.mark.parametrize("route", sorted(WEST))
@pytest.mark.parametrize("turned", [-0.2, 0.2])
def test_the_true_route_stays_open_to_a_car_that_points_a_little_off_it(route, turned):
    assert all(route in names(sighted(route, at, turned=turned)) for at in range(60, 110))


@pytest.mark.parametrize("name", ["south_left", "south_right"])
def test_a_bus_that_cuts_a_bend_is_on_its_line(name):
    junction = four_way(central_area=12)
    route, before = junction.route(name), []
    stance = on_front_axle(route, 12, Axles(6.0, 2.7))
    assert np.abs(stance.offset).max() > 1.4
    for position in np.arange(70, 120, 0.7):
        x, y, yaw = map(float, stance.pose(position))
        bus = sighted(name, 0, speed=2.0, point=complex(x, y), yaw=yaw, length=12, width=2.55)
        matches = open_routes(junction, bus, before)
        before = [place.route for place in matches]
        place = matches[before.index(route)]
        assert cav_body(route, 12, 2.55, place.offset) == cav_body(route, 12, 2.55)
        assert not sticks_out(bus, matches)
    assert before == [route]


def test_only_what_a_bend_does_not_explain_is_an_offset():
    route = JUNCTION.route("south_left")
    cut = float(np.interp(90, route.position, steered(route, 4.8).offset))
    assert cut > 0.15
    assert match(route, sighted("south_left", 90, offset=cut + 0.5)).offset == pytest.approx(
        0.5, abs=0.02
    )


def test_a_stated_route_counts_only_while_it_fits():
    assert names(sighted("west_left", 30, route="WEST_left")) == {"west_left"}
    assert names(sighted("west_straight", 95, route="west_left"), WEST) == {"west_straight"}
    assert names(sighted("west_left", 30, route="no_such_route")) == WEST


def test_a_vehicle_in_another_lane_is_matched_again():
    assert names(sighted("west_left", 30), ["north_left"]) == WEST


def test_a_standing_vehicle_may_seem_to_face_either_way():
    assert names(sighted("west_left", 30, speed=0.0, turned=math.pi)) == WEST


@pytest.mark.parametrize(
    "change",
    [{"kind": Kind.PEDESTRIAN}, {"turned": math.pi}, {"turned": 1.5}, {"offset": -4.0}],
    ids=["on foot", "wrong way", "across", "off the road"],
)
def test_an_obstacle_is_on_no_route(change):
    assert names(sighted("west_left", 30, **change)) == set()
