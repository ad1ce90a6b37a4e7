"""Bodies in bends, against CommonRoad's single-track model and shapely's polygons."""

import cmath
import math

import numpy as np
import pytest
import shapely
from planning_cases import rectangles
from vehiclemodels.parameters_vehicle2 import parameters_vehicle2
from vehiclemodels.vehicle_dynamics_ks import vehicle_dynamics_ks

from cav_coordinator.road.four_way import four_way
from cav_coordinator.road.off_tracking import axles, stances, steered
from cav_coordinator.road.overlap import Body, swept_boxes
from cav_coordinator.road.route import CELL
from cav_coordinator.road.zones import cav_body

TIGHT = four_way(central_area=16, control_radius=40)
TURNS = pytest.mark.parametrize("name", ["south_left", "south_right"])


def driven(route, length, wheelbase, overhang):
    """Position, x, y and yaw of the centre of a vehicle that steers its front axle along."""
    vehicle = parameters_vehicle2()
    vehicle.a = vehicle.b = wheelbase / 2
    state = np.array([route.x[0], route.y[0], 0.0, 1.0, route.yaw[0]])
    rows = [(0.0,)]
    while rows[-1][0] < route.length - length:
        rear, heading = complex(*state[:2]), cmath.rect(1, state[4])
        front = rear + wheelbase * heading
        _, aside, course = route.project(front.real, front.imag)
        state[2] = course - state[4] - math.atan(4 * aside)
        centre = rear + (wheelbase + overhang - length / 2) * heading
        rows.append(
            (route.project(centre.real, centre.imag)[0], centre.real, centre.imag, state[4])
        )
        state += 0.04 * np.array(vehicle_dynamics_ks(state, [0.0, 0.0], vehicle))
    return np.array(rows[1::5]).T


@TURNS
@pytest.mark.parametrize("length", [4.8, 12.0])
def test_a_steered_body_lies_as_commonroads_does(name, length):
    route = TIGHT.route(name)
    position, x, y, yaw = driven(route, length, *axles(length))
    own_x, own_y, own_yaw = steered(route, length).pose(position)
    assert np.abs(steered(route, length).offset).max() > length / 20
    assert np.hypot(own_x - x, own_y - y).max() < 0.04
    assert np.abs(own_yaw - yaw).max() < 0.015


@TURNS
@pytest.mark.parametrize(
    ("length", "width", "wheelbase", "overhang"),
    [(4.8, 1.9, 2.8, 0.9), (3.6, 1.6, 2.3, 0.7), (7, 2, 4.3, 1), (12, 2.55, 6, 2.7)],
    ids=["car", "small car", "van", "bus"],
)
def test_a_cavs_boxes_hold_a_real_vehicle(name, length, width, wheelbase, overhang):
    route = TIGHT.route(name)
    position, *pose = driven(route, length, wheelbase, overhang)
    x, y, yaw, along, across = swept_boxes(cav_body(route, length, width)).take(
        (position / CELL).astype(int)
    )
    rows = zip(x, y, yaw, 2 * along[..., None], 2 * across[..., None], strict=True)
    held = shapely.union_all([rectangles(*row) for row in rows], axis=0)
    assert shapely.covers(shapely.buffer(held, 0.1), rectangles(*pose, length, width)).all()


def test_a_straight_route_and_a_body_without_length_have_one_stance():
    assert len(stances(TIGHT.route("south_straight"), 12.0)) == 1
    assert swept_boxes(Body(TIGHT.route("south_right"), 0, 2)).x.shape[0] == 1
