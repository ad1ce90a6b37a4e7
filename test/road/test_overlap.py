import math
from itertools import combinations, product

import numpy as np
import pytest
import shapely
from planning_cases import rectangles

from cav_coordinator.errors import InputError
from cav_coordinator.road.centre_line import route_from_points
from cav_coordinator.road.four_way import four_way
from cav_coordinator.road.junction import CAR_LENGTH, CAR_WIDTH, Junction
from cav_coordinator.road.off_tracking import stances
from cav_coordinator.road.overlap import (
    Body,
    Box,
    Boxes,
    boxes_overlap,
    contact_span,
    overlapping_cells,
    separation,
    shared_cells,
)
from cav_coordinator.road.route import CELL
from cav_coordinator.road.zones import cav_body, critical_zone
from cav_coordinator.simulation.scenario_file import scenario_from_mapping

JUNCTION = four_way()


def polygons(x, y, yaw, half_length, half_width):
    along, across = np.outer(half_length, [1, 1, -1, -1]), np.outer(half_width, [1, -1, -1, 1])
    corners = (along + 1j * across) * np.exp(1j * yaw)[:, None] + (x + 1j * y)[:, None]
    return shapely.polygons(np.stack([corners.real, corners.imag], axis=-1))


def footprints(body, positions):
    """In all its stances together."""
    poses = (each.pose(positions, body.offset) for each in stances(body.route, body.length))
    shapes = [polygons(*pose, body.length / 2, body.width / 2) for pose in poses]
    return shapely.union_all(shapes, axis=0)


def straight(name, start, end, lane_width=4.0):
    return route_from_points(name, [start, end], 14, lane_width)


def test_the_separating_axis_test_agrees_with_polygons():
    random = np.random.default_rng(0)
    a, b = (
        Boxes(*random.uniform((-5, -5, -7, 0.2, 0.2), (5, 5, 7, 6, 2), (4000, 5)).T) for _ in "ab"
    )
    expected = shapely.intersects(polygons(*a), polygons(*b))
    assert 0.2 < expected.mean() < 0.8
    assert (boxes_overlap(a, b) == expected).all()


@pytest.mark.parametrize("seed", range(16))
def test_the_table_holds_every_touch_between_samples_and_little_else(seed):
    random = np.random.default_rng(seed)
    junction = four_way(random.uniform(3, 4.5), random.uniform(10, 30), 40)
    routes = list(junction.routes.values())
    meeting = [
        (a, b)
        for a, b in product(routes[:3], routes)
        if junction.in_conflict(a, b) or junction.entry(a) == junction.entry(b)
    ]
    pair = meeting[random.integers(len(meeting))]
    a, b = (Body(route, *random.uniform((3, 1.6, -0.6), (14, 2.6, 0.6))) for route in pair)
    own, their = overlapping_cells(a, b)
    table = np.zeros((len(a.route.edges), len(b.route.edges)), bool)
    table[own, their] = True

    here, there = (random.uniform(0, route.length, 500) for route in pair)
    i, j = shapely.STRtree(footprints(b, there)).query(footprints(a, here), "intersects")
    assert i.size
    assert table[(here[i] // CELL).astype(int), (there[j] // CELL).astype(int)].all()
    listed = footprints(a, (own + 0.5) * CELL), footprints(b, (their + 0.5) * CELL)
    assert shapely.distance(*listed).max() < 1.5


@pytest.mark.parametrize("lane_width", [2.6, 3.0, 4.0])
def test_opposing_lanes_are_no_conflict(lane_width):
    junction = four_way(lane_width)
    for a, b in [("west_straight", "east_straight"), ("west_right", "south_left")]:
        assert not junction.in_conflict(junction.route(a), junction.route(b))


def test_conflicts_are_the_routes_whose_cars_can_touch():
    swept = {
        route: shapely.union_all(footprints(Body(route, CAR_LENGTH, CAR_WIDTH), route.position))
        for route in JUNCTION.routes.values()
    }
    for a, b in combinations(swept, 2):
        expected = JUNCTION.entry(a) != JUNCTION.entry(b) and swept[a].intersects(swept[b])
        assert JUNCTION.in_conflict(a, b) == JUNCTION.in_conflict(b, a) == expected


@pytest.mark.parametrize("size", [(CAR_LENGTH, CAR_WIDTH), (12, 2.5)])
@pytest.mark.parametrize("name", ["west_left", "west_straight", "west_right"])
def test_outside_its_conflict_area_a_vehicle_is_in_nobody_s_way(name, size):
    route = JUNCTION.route(name)
    area, body = JUNCTION.conflict_area(route, *size), Body(route, *size)
    assert 60 < area.hold < area.clear < 120
    waiting = footprints(body, np.linspace(0, area.hold, 200))
    gone = footprints(body, np.linspace(area.clear, route.length, 200))
    for other in (r for r in JUNCTION.routes.values() if JUNCTION.in_conflict(route, r)):
        passing = shapely.STRtree(footprints(Body(other, CAR_LENGTH, CAR_WIDTH), other.position))
        assert not passing.query(waiting, "intersects").size
        touched = passing.query(gone, "intersects")[1]
        # Only by a car that is by then following in the same lane.
        assert all(abs(route.project(other.x[k], other.y[k])[1]) < 0.8 for k in set(touched))


def test_an_entry_has_one_hold_point_and_a_longer_vehicle_holds_sooner():
    for entry in JUNCTION.entries:
        (hold,) = {JUNCTION.conflict_area(route).hold for route in entry}
        assert JUNCTION.conflict_area(entry[0], 12, 2.5).hold < hold - 3


@pytest.mark.parametrize("central_area", [12, 16, 30])
def test_a_bus_at_its_hold_point_lets_any_other_bus_pass(central_area):
    junction = four_way(central_area=central_area, control_radius=50)
    for route in junction.entries[0]:
        hold = junction.conflict_area(route, 12, 2.55).hold
        assert hold > route.stop_line - 25
        for other in (other for entry in junction.entries[1:] for other in entry):
            zone = critical_zone(cav_body(other, 12, 2.55), cav_body(route, 12, 2.55))
            assert zone is None or zone.limit(0.0, 0) >= hold


def test_lanes_too_narrow_for_two_buses_leave_a_hold_point_on_the_route():
    junction = four_way(lane_width=2.75, control_radius=50)
    assert junction.conflict_area(junction.route("west_left"), 12, 2.55).hold > 15


def test_a_route_that_meets_none_has_no_conflict_area():
    east, west = straight("east", (-50, -2), (50, -2)), straight("west", (50, 2), (-50, 2))
    area = Junction([east, west]).conflict_area(east)
    assert area.hold == area.clear == math.inf


def test_merging_routes_share_their_exit_and_not_their_approach():
    shared = shared_cells(JUNCTION.route("south_right"), JUNCTION.route("west_straight"))
    assert shared[-140:].all()
    assert not shared[:170].any()


def test_an_earlier_path_has_priority_and_names_ignore_capitals():
    main, side = straight("Main", (-50, 0), (50, 0)), straight("side", (0, -50), (0, 50))
    junction = Junction.in_priority_order([main, side])
    assert junction.must_yield(side, main)
    assert not junction.must_yield(main, side)
    assert junction.route(" MAIN ") is main
    with pytest.raises(InputError, match="did you mean 'side'"):
        junction.route("sode")
    with pytest.raises(InputError, match="same name"):
        Junction([main, straight("main", (0, 9), (50, 9))])


def test_the_contact_span_and_the_separation_agree_with_polygons():
    rng = np.random.default_rng(0)
    fixed, moving = (
        Boxes(*rng.uniform(-6, 6, (3, 2000)), *rng.uniform(0.2, 3, (2, 2000))) for _ in range(2)
    )
    singles = (
        [Box.at(x + 1j * y, *rest) for x, y, *rest in np.array(b).T] for b in (fixed, moving)
    )
    near, far = np.array(list(map(contact_span, *singles))).T
    travel = rng.uniform(-10, 10, 2000)
    east, north = travel * np.cos(moving.yaw), travel * np.sin(moving.yaw)
    moved = moving._replace(x=moving.x + east, y=moving.y + north)
    a, b = (
        rectangles(x, y, yaw, 2 * length[:, None], 2 * width[:, None])
        for x, y, yaw, length, width in (fixed, moved)
    )
    touching = shapely.intersects(a, b)
    assert 100 < touching.sum() < 1900
    assert (touching == ((near <= travel) & (travel <= far))).all()
    assert (separation(fixed, moved) <= shapely.distance(a, b) + 1e-9).all()


def test_only_on_a_ring_does_a_vehicle_join_a_lane_before_it_has_cleared():
    pytest.importorskip("sumolib", reason="needs the sumo extra")
    ring = scenario_from_mapping({"junction": {"layout": "roundabout"}}, site=True).junction
    area = ring.conflict_area(ring.route("south_left"))
    assert area.hold + 8 < area.through < area.hold + 16 < area.clear - 40
    areas = [JUNCTION.conflict_area(route) for route in JUNCTION.routes.values()]
    assert all(area.through == area.clear for area in areas)
