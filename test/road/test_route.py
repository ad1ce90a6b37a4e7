import math

import numpy as np
import pytest

from cav_coordinator.road.centre_line import route_from_points
from cav_coordinator.road.four_way import four_way
from cav_coordinator.road.route import CELL

JUNCTION = four_way()


@pytest.mark.parametrize("name", JUNCTION.routes)
def test_projection_undoes_pose_even_past_the_ends(name):
    route, random = JUNCTION.route(name), np.random.default_rng(0)
    for position, offset in random.uniform((-20, -2), (route.length + 20, 2), (200, 2)):
        x, y, yaw = map(float, route.pose(position, offset))
        for near in (None, position + 10):
            assert route.project(x, y, near) == pytest.approx((position, offset, yaw), abs=0.03)


def test_a_positive_offset_is_to_the_left():
    assert JUNCTION.route("west_straight").project(0, -1)[1] == pytest.approx(1)


def test_near_chooses_the_pass_on_a_route_that_crosses_itself():
    angle = np.linspace(-math.pi / 2, math.pi, 60)
    loop = np.column_stack([20 + 20 * np.cos(angle), 20 + 20 * np.sin(angle)])
    route = route_from_points("loop", [(-50, 0), *loop, (0, -50)], 10)
    assert route.project(0, 0, near=45)[0] == pytest.approx(50, abs=0.5)
    assert route.project(0, 0, near=route.length - 45)[0] == pytest.approx(
        route.length - 50, abs=0.5
    )


def test_cells_cover_the_route_and_clamp_outside_it():
    route = JUNCTION.route("west_left")
    assert route.edges[-2] < route.length <= route.edges[-1]
    assert [route.cell(p) for p in (-5, 0, 1.5 * CELL, 1e9)] == [0, 0, 1, len(route.edges) - 1]
