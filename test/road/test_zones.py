"""Zone tables against shapely's polygons, which share no code with the separating-axis test."""

import math

import numpy as np
import pytest
import shapely
from planning_cases import JUNCTION, ROUNDS, rectangles

from cav_coordinator.road.four_way import ARMS
from cav_coordinator.road.off_tracking import stances
from cav_coordinator.road.overlap import Body
from cav_coordinator.road.route import CELL
from cav_coordinator.road.zones import STRIP, Zone, cav_body, critical_zone, human_zones
from cav_coordinator.simulation.scenario_file import scenario_from_mapping

CONFLICTS = {  # the second's arm counts anticlockwise from the first's
    "crossing": [("straight", 1, "straight"), ("left", 2, "straight"), ("left", 1, "left")],
    "following": [("straight", 0, "straight"), ("left", 0, "left"), ("right", 0, "right")],
    "merging": [("straight", 1, "right"), ("left", 1, "straight"), ("right", 2, "left")],
    "diverging": [("straight", 0, "left"), ("right", 0, "straight"), ("left", 0, "right")],
}
each_conflict = pytest.mark.parametrize(
    ("seed", "movements"),
    [
        pytest.param(12 * repeat + 3 * k + n, movements, id=f"{kind}-{3 * repeat + n}")
        for repeat in range(ROUNDS)
        for k, (kind, listed) in enumerate(CONFLICTS.items())
        for n, movements in enumerate(listed)
    ],
)


def draw_routes(rng, movements):
    (turn, apart, other_turn), arm = movements, rng.integers(4)
    names = [f"{ARMS[arm]}_{turn}", f"{ARMS[(arm + apart) % 4]}_{other_turn}"]
    return [JUNCTION.route(name) for name in rng.permutation(names)]


def draw_size(rng):
    return rng.choice([rng.uniform(3, 5.5), rng.uniform(6, 12)]), rng.uniform(1.5, 2.5)


def footprints(rng, route, length, width, offset=lambda _: 0.0):
    """Positions that fall anywhere within the cells, and at each the rectangles of all stances."""
    position = np.arange(0, route.length - 0.3, 0.3)
    position += rng.uniform(0, 0.3, len(position))
    aside = offset(position)
    poses = (each.pose(position, aside) for each in stances(route, length))
    return position, shapely.union_all([rectangles(*pose, length, width) for pose in poses], axis=0)


def assert_sound(zone, first, second):
    own, other = shapely.STRtree(second[1]).query(first[1], "intersects")
    print(f"contacts {own.size}")
    assert own.size
    assert (zone.leave[(second[0][other] / CELL).astype(int)] * CELL >= first[0][own]).all()


def assert_tight(zone, first, second, within):
    """Where the table says that one leaves and the other enters, they nearly touch."""
    cells = np.flatnonzero(zone.leave)
    leaving = first[1].take(first[0].searchsorted((zone.leave[cells] - 0.75) * CELL), mode="clip")
    entering = second[1].take(second[0].searchsorted((cells + 0.25) * CELL), mode="clip")
    apart = shapely.distance(leaving, entering).max()
    print(f"apart {apart:.2f} m")
    assert apart <= within


@each_conflict
def test_a_zone_of_two_cavs_holds_every_contact_and_little_more(seed, movements):
    rng = np.random.default_rng(seed)
    vehicles = [(route, *draw_size(rng)) for route in draw_routes(rng, movements)]
    zone = critical_zone(*(cav_body(*vehicle) for vehicle in vehicles))
    shapes = [footprints(rng, *vehicle) for vehicle in vehicles]
    assert_sound(zone, *shapes)
    assert_tight(zone, *shapes, within=1.25)


@each_conflict
def test_a_humans_zones_hold_every_path_in_its_strips(seed, movements):
    rng = np.random.default_rng(100 + seed)
    route, cav_route = draw_routes(rng, movements)
    size, cav_size, now = (rng.uniform(3.5, 5.5), 1.9), (4.8, 1.9), rng.integers(-2, 3)
    reach = {strip: abs(strip - now) * 10 for strip in range(-2, 3)}
    [(human_first, cav_first)] = human_zones(
        Body(route, *size), tuple(reach.items()), cav_body(cav_route, *cav_size)
    )
    cav = footprints(rng, cav_route, *cav_size)

    def wandering(position):
        spread = (position / CELL // 10).clip(max=4) + 0.5
        strips = np.clip(rng.uniform(-4, 4, len(position)), now - spread, now + spread)
        return STRIP * strips.clip(-2, 2)

    for _ in range(3):
        human = footprints(rng, route, *size, wandering)
        assert_sound(human_first, human, cav)
        assert_sound(cav_first, cav, human)
    whole_set = footprints(rng, route, size[0], size[1] + 4 * STRIP)
    assert_tight(human_first, whole_set, cav, within=1.2)
    assert_tight(cav_first, cav, whole_set, within=1.2)


def test_opposing_lanes_are_no_conflict_even_for_a_human_who_may_wander():
    east, west = (cav_body(JUNCTION.route(f"{a}_straight"), 12, 2.55) for a in ("east", "west"))
    assert critical_zone(east, west) is None
    assert human_zones(east, ((0, 0), (1, 5), (2, 15), (3, 25)), west) == []
    assert human_zones(east, ((3, 0),), west), "one who is seen over the line counts"


def test_corners_and_limits_of_a_table():
    zone = Zone.of(np.array([0, 0, 5, 5, 8, 7, 0], np.int16))
    assert zone.corners.tolist() == [0, 0, 5, 0, 8, 0, 0]
    assert [zone.limit(edge * CELL, 0) / CELL for edge in (0, 5, 8)] == [2, 4, math.inf]
    assert zone.limit(0.0, 6) == math.inf


def test_routes_that_pass_each_others_entry_to_a_ring_meet_twice_in_opposite_orders():
    pytest.importorskip("sumolib", reason="needs the maps extra")
    site = scenario_from_mapping({"junction": {"layout": "roundabout"}}, site=True)
    own, other = (Body(site.junction.route(f"{arm}_left"), 4.8, 2.0) for arm in ("west", "east"))
    (near, _), (far, _) = human_zones(other, ((0, 0),), own)
    assert near.end < np.flatnonzero(far.leave)[0]
    assert near.leave[near.leave > 0].min() > far.last
    whole = critical_zone(other._replace(width=2.0 + STRIP), own)
    assert (np.maximum(near.leave, far.leave) == whole.leave).all()
