"""Each kind of junction gives the routes, names and right of way that a driver would expect."""

import gzip
import re
from itertools import combinations, product

import numpy as np
import pytest
import shapely
from map_makers import both_ways, gives_way, load, netconvert, pocket, roundabout, slip_road, star

from cav_coordinator.coordinator import Coordinator
from cav_coordinator.road.maps.load import survey_map
from cav_coordinator.traffic.observations import Observations, PerceivedObject, Perception

CROSS = 180, 0, 90, 270
TWELVE = {
    f"{arm}_{turn}"
    for arm, turn in product(("west", "south", "east", "north"), ("left", "straight", "right"))
}


def test_a_t_junction_has_six_routes_and_its_stem_gives_way(tmp_path):
    junction = load(star(tmp_path, (180, 0, 270))).junction
    assert {name: gives_way(junction, name) for name in junction.routes} == {
        "west_straight": set(),
        "west_right": set(),
        "south_left": {"west_straight", "east_straight", "east_left"},
        "south_right": {"west_straight"},
        "east_left": {"west_straight", "west_right"},
        "east_straight": set(),
    }
    route = junction.route("south_left")
    assert np.hypot(route.x, route.y)[[0, -1]] == pytest.approx(80, abs=0.01)
    assert (set(route.speed_limit), set(route.lane_width)) == ({14}, {3.2})


@pytest.mark.parametrize(
    ("bearings", "options"),
    [
        ((180, 0, 55, 235), ()),
        (CROSS, ("--no-internal-links",)),
        (CROSS, ("--sidewalks.guess", "--sidewalks.guess.max-speed", "20", "--crossings.guess")),
    ],
    ids=["skewed", "no internal lanes", "sidewalks"],
)
def test_a_crossroads_has_twelve_routes_and_a_rule_for_each_conflict(bearings, options, tmp_path):
    junction = load(star(tmp_path, bearings, *options)).junction
    assert set(junction.routes) == TWELVE
    assert gives_way(junction, "west_left") == {"east_straight", "east_right"}
    for a, b in combinations(junction.routes.values(), 2):
        if junction.in_conflict(a, b):
            assert junction.must_yield(a, b) != junction.must_yield(b, a)


def test_the_net_s_major_road_has_priority(tmp_path):
    junction = load(star(tmp_path, (90, 270, 180, 0))).junction
    assert not gives_way(junction, "north_straight")
    assert "north_straight" in gives_way(junction, "west_straight")


def test_in_left_hand_traffic_the_right_turn_gives_way(tmp_path):
    junction = load(star(tmp_path, CROSS, "--lefthand")).junction
    assert not gives_way(junction, "west_left")
    assert gives_way(junction, "west_right") == {"east_straight", "east_left"}


@pytest.mark.parametrize("name", ["site.net.xml", "site.xodr"])
def test_lanes_count_from_the_left_and_neighbours_are_in_no_conflict(name, tmp_path):
    junction = load(star(tmp_path, CROSS, lanes=2, name=name)).junction
    inner, outer = (junction.route(f"west_straight_{k}") for k in (1, 2))
    assert (inner.y[0], outer.y[0]) == pytest.approx((-1.6, -4.8), abs=0.05)
    assert (len(junction.routes), len(junction.entries)) == (16, 8)
    assert not junction.in_conflict(inner, outer)
    assert not junction.in_conflict(inner, junction.route("east_straight_1"))


def test_whoever_enters_a_roundabout_gives_way(tmp_path):
    file = roundabout(tmp_path)
    (site,) = survey_map(file)[1]
    assert (site.kind, site.center.round().tolist()) == ("roundabout", [0, 0])
    junction = load(file).junction
    assert set(junction.routes) == TWELVE
    assert gives_way(junction, "south_right") == {"west_straight", "west_left", "north_left"}


def test_no_route_of_a_two_lane_roundabout_holds_far_before_it(tmp_path):
    junction = load(roundabout(tmp_path, 22, lanes=2)).junction
    assert min(junction.conflict_area(route).hold for route in junction.routes.values()) > 45


def test_a_turn_pocket_is_reached_gently_from_the_one_entry_lane(tmp_path):
    junction = load(pocket(tmp_path)).junction
    left, straight = junction.route("east_left"), junction.route("east_straight")
    assert junction.entry(left) == junction.entry(straight)
    apart = [np.interp(-15, -route.x, route.y) for route in (left, straight)]
    assert abs(apart[0] - apart[1]) == pytest.approx(3.2, abs=0.3)
    assert straight.top_speed(2.0)[straight.x > 20].min() > 9


def test_a_slip_road_merges_at_speed_and_gives_way(tmp_path):
    junction = load(slip_road(tmp_path), radius=200).junction
    main, ramp = junction.routes.values()
    assert gives_way(junction, ramp.name) == {main.name}
    assert ramp.y[-1] == pytest.approx(main.y[-1], abs=0.01)
    assert ramp.top_speed(2.0)[ramp.x > -30].min() > 20


def test_routes_keep_close_to_the_lanes(tmp_path):
    file = roundabout(tmp_path)
    lanes = shapely.multilinestrings(
        [shapely.linestrings(k.points) for k in survey_map(file)[0].lanes]
    )
    for route in load(file).junction.routes.values():
        assert shapely.distance(lanes, shapely.points(route.x, route.y)[::4]).max() < 0.35
        assert np.abs(np.diff(route.curvature)).max() < 0.02


def test_names_depend_on_neither_radius_nor_centre_nor_packing(tmp_path):
    file = star(tmp_path, (180, 0, 70, 120, 270))
    packed = tmp_path / "site.net.xml.gz"
    packed.write_bytes(gzip.compress(file.read_bytes()))

    def ends(junction):
        return {
            name: route.yaw[[0, -1]].round(1).tolist() for name, route in junction.routes.items()
        }

    wide = ends(load(file, radius=110).junction)
    assert len(wide) == 20
    assert ends(load(packed, center=(6, -5), radius=45).junction) == wide


def test_a_radius_that_is_a_little_small_is_raised(tmp_path):
    junction = load(roundabout(tmp_path), radius=20).junction
    assert "control_radius was raised" in junction.notes[0]
    assert min(junction.conflict_area(route).hold for route in junction.routes.values()) > 5


@pytest.mark.parametrize("stated", ["", "west_straight_2"])
def test_a_human_who_changes_lane_is_matched_again(stated, tmp_path):
    coordinator = Coordinator(load(star(tmp_path, CROSS, lanes=2)).junction)
    open_routes = []
    for now in np.arange(0, 5, 0.1):
        share = np.clip((now - 1) / 3, 0, 1)
        y, yaw = -3.2 - 1.6 * np.cos(np.pi * share), 0.16 * np.sin(np.pi * share)
        human = PerceivedObject("h", -75 + 10 * now, y, yaw, 10.0, route=stated)
        plan = coordinator.step(now, Observations(perception=(Perception(now, (human,)),)))
        open_routes.append({forecast.route for forecast in plan.forecasts})
    assert open_routes[0] == ({stated} if stated else {"west_straight_2", "west_right"})
    assert open_routes[25] >= {"west_straight_2", "west_straight_1", "west_left"}
    assert open_routes[-1] == {"west_straight_1", "west_left"}
    assert all(open_routes)


@pytest.mark.parametrize(("name", "derived"), [("site.net.xml", False), ("site.xodr", True)])
def test_right_of_way_that_the_map_does_not_state_gets_a_warning(name, derived, tmp_path):
    notes = load(star(tmp_path, [0, 180, 270], name=name)).junction.notes
    assert any("right of way" in note for note in notes) == derived


def test_a_net_s_crossings_and_stop_offsets_are_read(tmp_path):
    file = star(
        tmp_path,
        (180, 0, 270),
        "--sidewalks.guess",
        "--sidewalks.guess.max-speed=20",
        "--crossings.guess",
        "--crossings.guess.speed-threshold=20",
    )
    text = re.sub(r'(<edge id="n270-c"[^>]*>)', r'\1<stopOffset value="3"/>', file.read_text())
    plain = load(file).junction
    file.write_text(text)
    junction = load(file).junction
    assert [(round(each.length, 1), each.width) for each in junction.crosswalks] == [(6.4, 4)] * 3
    moved = {n: plain.route(n).stop_line - route.stop_line for n, route in junction.routes.items()}
    assert {name: round(by, 1) for name, by in moved.items() if by} == {
        "south_left": 3,
        "south_right": 3,
    }


def test_streets_around_a_block_with_round_corners_are_no_roundabout(tmp_path):
    nodes, edges = {}, []
    for k in range(4):
        nodes |= {f"r{k}": 40 * 1j**k, f"n{k}": 150 * 1j**k}
        corner = 1j**k * (19 + 19j + 21 * 1j ** np.linspace(0, 1, 9))
        shape = " ".join(f"{p.real:.2f},{p.imag:.2f}" for p in corner)
        edges += [(f"r{k}", f"r{(k + 1) % 4}", {"shape": shape}), *both_ways(f"r{k}", f"n{k}")]
    assert len(survey_map(netconvert(tmp_path, nodes, edges))[1]) == 4


def test_a_turn_that_meets_nobody_is_not_read_from_its_road_s_far_end(tmp_path):
    """The west road comes round from the south, so it begins nearest to the right turn's end."""
    nodes = {"c": 0j, "w": -20 - 200j, "e": 150 + 0j, "n": 150j, "s": -150j}
    edges = [("w", "c", {"shape": "-20,-200 -150,-200 -150,0 0,0"}), ("n", "c", {})]
    edges += [("c", "e", {}), ("c", "s", {})]
    turns = [{"from": a, "to": b} for a, b in (("w-c", "c-s"), ("w-c", "c-e"), ("n-c", "c-e"))]
    junction = load(netconvert(tmp_path, nodes, edges, connections=turns)).junction
    assert list(junction.routes) == ["west_straight", "west_right", "north_left"]
    turn = junction.route("west_right")
    assert turn.y[-1] < -70
    assert turn.stop_line == np.inf
