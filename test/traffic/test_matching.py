"""Which routes are open to a road user."""

import math

import pytest
from sightings import JUNCTION, sighted

from cav_coordinator.traffic.matching import match, open_routes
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
