import math
from itertools import combinations, product

import numpy as np
import pytest

from cav_coordinator.errors import InputError
from cav_coordinator.road.four_way import ARMS, TURNS, four_way

JUNCTION = four_way()
ROUTES = list(JUNCTION.routes.values())
every_route = pytest.mark.parametrize("route", ROUTES, ids=list(JUNCTION.routes))


def test_twelve_routes_from_four_entries():
    assert list(JUNCTION.routes) == [f"{arm}_{turn}" for arm, turn in product(ARMS, TURNS)]
    assert [{r.name.split("_")[0] for r in entry} for entry in JUNCTION.entries] == [
        {arm} for arm in ARMS
    ]


@pytest.mark.parametrize(
    ("turn", "curvature", "km_per_hour"),
    [("left", 1 / 17, 21.0), ("straight", 0, 50.0), ("right", -1 / 13, 18.4)],
)
@pytest.mark.parametrize("arm", ARMS)
def test_curvature_and_speed_in_the_central_area(arm, turn, curvature, km_per_hour):
    route = JUNCTION.route(f"{arm}_{turn}")
    speed, middle = 3.6 * route.top_speed(2.0), len(route.position) // 2
    assert route.curvature[middle] == pytest.approx(curvature)
    assert speed[middle] == speed.min() == pytest.approx(km_per_hour, abs=0.05)
    assert speed[0] == speed[-1] == pytest.approx(50, abs=0.01)
    assert route.yaw[-1] - route.yaw[0] == pytest.approx(np.sign(curvature) * math.pi / 2)


@every_route
def test_a_route_runs_on_the_right_from_the_control_circle_to_it(route):
    for end in (0, -1):
        x, y, yaw = route.x[end], route.y[end], route.yaw[end]
        assert math.hypot(x, y) == pytest.approx(90)
        assert x * math.sin(yaw) - y * math.cos(yaw) == pytest.approx(2)
    arm = {"west": (-1, 0), "south": (0, -1), "east": (1, 0), "north": (0, 1)}
    assert np.dot(arm[route.name.split("_")[0]], [route.x[0], route.y[0]]) > 89


@every_route
def test_position_yaw_and_curvature_describe_the_same_line(route):
    step, driven = np.diff(route.position), np.diff(route.x + 1j * route.y)
    heading = np.exp(1j * (route.yaw[1:] + route.yaw[:-1]) / 2)
    assert np.abs(driven - step * heading).max() < 1e-3
    stated = np.minimum(np.abs(route.curvature[1:]), np.abs(route.curvature[:-1]))
    assert (np.abs(np.diff(route.yaw)) / step <= stated + 1e-9).all()


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("west_straight", "south_straight"),
        ("east_left", "north_right"),
        ("east_straight", "west_left"),
        ("north_right", "south_left"),
    ],
)
def test_who_goes_first(first, second):
    first, second = JUNCTION.route(first), JUNCTION.route(second)
    assert JUNCTION.must_yield(second, first)
    assert not JUNCTION.must_yield(first, second)


def test_every_conflict_has_one_rule_but_that_of_opposing_left_turns():
    for a, b in combinations(ROUTES, 2):
        opposing = abs(JUNCTION.entry(a) - JUNCTION.entry(b)) == 2
        if JUNCTION.in_conflict(a, b) and not (opposing and a.name[-4:] == b.name[-4:] == "left"):
            assert JUNCTION.must_yield(a, b) != JUNCTION.must_yield(b, a)


@pytest.mark.parametrize("key", ["lane_width", "central_area", "control_radius", "speed_limit"])
@pytest.mark.parametrize("value", [0, -4, math.nan, math.inf])
def test_an_impossible_size_is_refused_by_name(key, value):
    with pytest.raises(InputError, match=key.replace("_", "[_ ]")):
        four_way(**{key: value})
