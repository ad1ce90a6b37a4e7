"""Each turn of a map gets a route or a warning, whatever lies around its junction."""

from itertools import combinations, pairwise

import numpy as np
import pytest
import shapely
from map_makers import HALF, Lanelets, both_ways, lanelet_t, load, netconvert, site, star

from cav_coordinator import simulate, summarise
from cav_coordinator.road.maps import cutting
from cav_coordinator.road.rejoining import rejoin
from cav_coordinator.simulation.scenario_file import scenario_from_mapping

SIX = ["west_straight", "west_right", "south_left", "south_right", "east_left", "east_straight"]


@pytest.fixture
def file(tmp_path):
    pytest.importorskip("lanelet2", reason="lanelet2 is not installed")
    return tmp_path / "site.osm"


@pytest.fixture(scope="module")
def street(tmp_path_factory):
    """Side streets leave it at x = 0, 60, 87 and, for the parts not read, far beyond."""
    xs = (-150, 0, 60, 87, 225, 245, 400)
    nodes = {f"m{x}": complex(x) for x in xs} | {f"s{x}": x - 100j for x in xs[1:-1]}
    edges = [e for a, b in pairwise(xs) for e in both_ways(f"m{a}", f"m{b}", priority=2)]
    edges += [e for x in xs[1:-1] for e in both_ways(f"m{x}", f"s{x}")]
    return netconvert(tmp_path_factory.mktemp("net"), nodes, edges, "--no-turnarounds")


def left_out(junction):
    return [note for note in junction.notes if "left out" in note]


@pytest.mark.parametrize("radius", [45, 72, 95])
def test_no_turn_is_lost_wherever_the_circle_and_the_reading_end(street, radius):
    junction = load(street, radius=radius).junction
    lines = [shapely.LineString(line.points) for line in junction.polylines]
    for start in (-9 - 1.6j, 9 + 1.6j, 1.6 - 9j):
        for end in (-9 + 1.6j, 9 - 1.6j, -1.6 - 9j):
            ends = shapely.points([start.real, end.real], [start.imag, end.imag])
            assert abs(start - end) < 4 or any(line.distance(ends).max() < 0.1 for line in lines)
    assert not left_out(junction)


def test_a_short_approach_follows_the_real_lanes_through_the_next_junction(street):
    scenario = load(street, (60, -2), radius=25)
    junction = scenario.junction
    assert list(junction.routes) == SIX
    route = junction.route("east_left")
    assert junction.conflict_area(route).hold > 10
    assert route.y[route.x > 70] == pytest.approx(1.6, abs=0.05)
    assert any("reaches back into the crossing at [87.0" in note for note in junction.notes)
    assert scenario.sumo_net.routes["east_left"].lanes[0] == "m225-m87_0"


def test_neighbours_are_given_up_before_the_junction_is(street, monkeypatch):
    monkeypatch.setattr(cutting, "MAX_ROUTES", 12)
    junction = load(street, radius=120).junction
    assert len(junction.routes) == 12
    assert "junctions from 87 m away are not coordinated" in junction.notes[0]


def test_a_net_s_u_turns_are_named(tmp_path):
    (note,) = left_out(load(star(tmp_path, (180, 0, 270))).junction)
    assert note.count("U-turn at") == 3


def test_a_u_turn_of_the_map_gets_a_route_and_renames_none(file):
    made = lanelet_t()
    places = [-10 - 1j * HALF, -1 - 4j, 4 + 0j, -1 + 4j, -10 + 1j * HALF]
    headings = [1, (4 - 1j) / 17**0.5, 1j, (-4 - 1j) / 17**0.5, -1]
    for k in range(4):
        made.add(k, *places[k : k + 2], *headings[k : k + 2])
    assert list(load(made.write(file)).junction.routes) == [*SIX, "west_back"]


def without_stem():
    made = lanelet_t()
    for name in ("south", "to_south"):
        made.relations[made.ids[name] - 9001][1]["subtype"] = "walkway"
    return made


def test_an_assumed_arm_stops_short_of_real_lanes(file):
    made = without_stem()
    made.add("across", -50 - 28j, 50 - 28j, 1)
    junction = load(made.write(file)).junction
    assert list(junction.routes) == SIX
    assert -24 < min(route.y.min() for route in junction.routes.values()) < -20


def test_an_assumed_arm_bridges_a_gap_in_the_map(file):
    made = without_stem()
    made.add("far", HALF - 100j, HALF - 20j, 1j)
    assert load(made.write(file)).junction.route("south_left").y[0] == pytest.approx(-80, abs=0.1)


def two_way_t(half):
    """Each road and each turn is drawn once, for both directions."""
    made, arms = Lanelets(), {"west": -1 + 0j, "east": 1 + 0j, "south": -1j}
    for name, out in arms.items():
        made.add(name, 10 * out, 100 * out, out, half=half, one_way="no")
    for a, b in (("west", "east"), ("west", "south"), ("south", "east")):
        made.add(a + b, 10 * arms[a], 10 * arms[b], -arms[a], arms[b], half=half, one_way="no")
    return made


@pytest.mark.parametrize("side", ["left", "right"])
def test_two_way_lanelets_have_a_lane_each_way(side, file):
    junction = site(two_way_t(3.2).write(file), center=[0, 0], driving_side=side).junction
    assert set(junction.routes) == set(SIX)
    there, back = junction.route("west_straight"), junction.route("east_straight")
    assert there.y == pytest.approx(1.6 if side == "left" else -1.6, abs=0.01)
    assert not junction.in_conflict(there, back)


def test_the_way_back_along_a_single_track_is_named(file):
    made = two_way_t(1.6)
    made.relations[made.ids["west"] - 9001][1]["subtype"] = "walkway"
    made.add("inward", -100 + 0j, -10 + 0j, 1, half=1.6, one_way="no")
    junction = load(made.write(file)).junction
    assert list(junction.routes) == SIX[:2]
    (note,) = left_out(junction)
    assert "two cars cannot pass" in note
    assert "the turn from the south to the east" in note


def test_a_road_that_crosses_itself_is_two_routes_with_a_conflict(file):
    made = Lanelets()
    made.add("in", -100 + 0j, 20 + 0j, 1)
    for k, (start, end) in enumerate(((20, 40 + 20j), (40 + 20j, 20 + 40j), (20 + 40j, 20j))):
        made.add(k, start + 0j, end, 1j**k, 1j ** (k + 1))
    made.add("out", 20j, -100j, -1j)
    junction = load(made.write(file)).junction
    first, second = junction.routes.values()
    assert junction.in_conflict(first, second)
    assert min(junction.conflict_area(route).hold for route in (first, second)) > 20
    assert (first.x[0], second.y[-1]) == pytest.approx((-80, -80))


@pytest.fixture(scope="module")
def zigzag(tmp_path_factory):
    """The one turn out of the side street is drawn with a zigzag that no car can drive."""
    nodes = {"c": 0j, "w": -120 + 0j, "e": 120 + 0j, "s": -120j}
    edges = [*both_ways("w", "c", priority=2), *both_ways("e", "c", priority=2), ("s", "c", {})]
    shape = "0,-7 0,1.6 6,1.6 -4,1.6"
    links = [{"from": "s-c", "to": "c-w", "fromLane": 0, "toLane": 0, "shape": shape}]
    return netconvert(
        tmp_path_factory.mktemp("net"), nodes, edges, "--no-turnarounds", connections=links
    )


def test_a_turn_that_cannot_be_driven_is_named_with_its_cause(zigzag):
    junction = load(zigzag).junction
    assert list(junction.routes) == ["west_straight", "east_straight"]
    (note,) = left_out(junction)
    assert "it bends too sharply to drive: the turn from the south to the west" in note


@pytest.mark.slow
@pytest.mark.parametrize("route", ["west_straight", "east_straight"])
def test_traffic_on_a_turn_that_is_left_out_is_avoided(zigzag, route):
    """The driver is on the CAV's lane just when it would pass, had it kept its speed."""
    start = 0.0 if route == "west_straight" else -0.6
    waypoints = [
        [0, 0, -23 - 4 * start],
        [5.4 + start, 0, -1.6],
        [6.2 + start, 0, 1.6],
        [30, -140, 1.6],
    ]
    human = {"id": "h", "kind": "vehicle", "waypoints": waypoints}
    cav = {"id": "cav", "route": route, "speed": 14}
    run = simulate(load(zigzag, vehicles=[cav], obstacles=[human], duration=25))
    summary = summarise(run)
    assert (summary["collisions"], summary["interventions"], summary["served"]) == (0, 0, 1)
    assert np.min(run.world.trace.of("cav").speed) < 10


def test_no_route_goes_round_a_block_to_meet_another_of_its_entry(tmp_path):
    corners = {"a": 0j, "b": 50 + 0j, "c": 50 + 50j, "d": 50j}
    ends = {"A": -150 + 0j, "B": 50 - 150j, "C": 200 + 50j, "D": 200j}
    streets = ["ab", "bc", "cd", "da", "aA", "bB", "cC", "dD"]
    edges = [edge for street in streets for edge in both_ways(*street)]
    net = netconvert(tmp_path, corners | ends, edges, "--no-turnarounds")
    junction = load(net, radius=110).junction
    assert len(junction.entries) == 4
    assert not any(rejoin(a.points, b.points) for a, b in combinations(junction.polylines, 2))
    assert all("round a block" in note for note in left_out(junction))


def test_paths_that_part_and_meet_again_get_a_warning():
    ahead = {"points": [[-80, 0], [80, 0]]}
    bypass = {"points": [[-80, 0], [-40, 0], [-15, 10], [15, 10], [40, 0], [80, 0]]}
    fork = {"points": [[-80, 0], [-40, 0], [-15, 10], [80, 10]]}

    def notes(other):
        document = {"junction": {"paths": {"ahead": ahead, "other": other}}}
        return " ".join(scenario_from_mapping(document | {"traffic": {"rate": 1}}).junction.notes)

    assert "routes ahead and other part and meet again" in notes(bypass)
    assert "meet again" not in notes(fork)
