import math

import numpy as np
import pytest
import shapely

from cav_coordinator.errors import InputError
from cav_coordinator.road.centre_line import route_from_points


def bend(radius, count):
    angle = np.linspace(0, math.pi / 2, count)
    arc = radius * np.column_stack([np.sin(angle), 1 - np.cos(angle)])
    return np.array([(-60, 0), *arc, (radius, radius + 60)])


def test_two_points_give_a_straight_line():
    route = route_from_points("a", [(0, 0), (30, 40)], 10)
    assert route.length == pytest.approx(50)
    assert route.yaw == pytest.approx(math.atan2(4, 3))
    assert route.top_speed(2.0) == pytest.approx(10)


@pytest.mark.parametrize("origin", [(0, 0), (691_000, 5_334_000)])
@pytest.mark.parametrize(("radius", "count"), [(10, 8), (20, 10), (20, 200), (60, 20)])
def test_a_bend_keeps_its_place_its_ends_and_its_curvature(radius, count, origin):
    points = bend(radius, count) + origin
    route = route_from_points("a", points, 14)
    line = np.column_stack([route.x, route.y])
    assert shapely.distance(shapely.LineString(points), shapely.points(line)).max() <= 0.3
    assert np.abs(line[[0, -1]] - points[[0, -1]]).max() < 1e-3
    assert route.curvature.max() == pytest.approx(1 / radius, rel=0.1)
    assert route.yaw[[0, -1]] == pytest.approx([0, math.pi / 2], abs=1e-3)


def test_survey_noise_does_not_slow_a_straight_road():
    noise = np.random.default_rng(0).normal(0, 0.04, 100)
    route = route_from_points("a", np.column_stack([np.arange(100), noise]), 14)
    assert route.top_speed(2.0).min() == 14


def test_a_repeated_point_changes_nothing():
    points = bend(20, 10)
    once, twice = (route_from_points("a", p, 14) for p in (points, np.repeat(points, 2, axis=0)))
    assert twice.x == pytest.approx(once.x)


def test_yaw_does_not_jump_when_heading_west():
    route = route_from_points("a", [(0, 0), (-50, 5), (-100, 0)], 14)
    assert np.abs(np.diff(route.yaw)).max() < 0.05


def test_limit_and_width_hold_from_their_point_to_the_next():
    route = route_from_points("a", [(0, 0), (40, 0), (100, 0)], [14, 8, 8], [4, 3, 3])
    assert np.interp([39, 41], route.position, route.speed_limit).tolist() == [14, 8]
    assert np.interp([39, 41], route.position, route.lane_width).tolist() == [4, 3]


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        ([], "at least two"),
        ([(0, 0)], "at least two"),
        ([(0, 0, 0), (50, 0, 0)], "at least two"),
        ([(0, 0), (math.nan, 50)], "finite"),
        ([(0, 0), (0, 0)], "0.0 m long"),
        ([(0, 0), (1e9, 0)], "m is allowed"),
        ([(0, 0), (50, 0), (0, 0.2)], "too sharply"),
        ([(0, 0), (50, 0), (20, 0)], "too sharply"),
    ],
)
def test_a_line_that_cannot_be_driven_is_refused_by_name(points, cause):
    with pytest.raises(InputError, match=f"'main'.*{cause}"):
        route_from_points("main", points, 14)


def test_a_tight_arc_is_not_pulled_inwards():
    route = route_from_points("a", bend(7, 40), 14)
    assert np.hypot(route.x, route.y - 7).min() > 6.85


def test_a_kink_of_a_fast_road_is_spread_although_the_route_also_turns_tightly():
    route = route_from_points("a", [(-160, 8), *bend(7, 40)], 22)
    assert route.top_speed(2.0)[route.x < -40].min() > 19
