"""Lanelet2 maps: frames, rules, and what real files get wrong."""

import numpy as np
import pytest
from map_makers import HALF, Lanelets, gives_way, lanelet_t, load, site

from cav_coordinator.errors import InputError
from cav_coordinator.road.maps.load import survey_map

SIX = ["west_straight", "west_right", "south_left", "south_right", "east_left", "east_straight"]
EAST, NORTH = 403_700.0, 3_973_700.0  # in UTM zone 54, and MGRS square 54SVE


@pytest.fixture
def file(tmp_path):
    return tmp_path / "site.osm"


def utm(x, y):
    from pyproj import Transformer

    return Transformer.from_crs(32654, 4326, always_xy=True).transform(EAST + x, NORTH + y)


@pytest.mark.parametrize(("keep_left", "across"), [(False, "east_left"), (True, "west_right")])
def test_without_rules_the_stem_and_the_turn_across_give_way(keep_left, across, file):
    junction = load(lanelet_t(keep_left).write(file)).junction
    assert list(junction.routes) == SIX
    assert {name for name in SIX if gives_way(junction, name)} == {across, *SIX[2:4]}
    assert junction.route("west_straight").lane_width == pytest.approx(2 * HALF)


@pytest.mark.parametrize(
    ("projector", "center"),
    [
        (None, (EAST, NORTH)),
        ("projector_type: MGRS\nmgrs_grid: 54SVE", (3700, 73700)),
        ("projector_type: LocalCartesianUTM\nmap_origin: {origin}", (500, 0)),
    ],
    ids=["plain", "MGRS", "UTM"],
)
def test_degrees_are_projected_into_the_map_s_frame(projector, center, file):
    made = lanelet_t()
    pytest.importorskip("pyproj", reason="pyproj is not installed")
    if projector:
        origin = "{{longitude: {}, latitude: {}}}".format(*utm(-500, 0))
        file.with_name("map_projector_info.yaml").write_text(projector.format(origin=origin))
    route = load(made.write(file, utm), center).junction.route("west_straight")
    assert route.y == pytest.approx(center[1] - HALF, abs=0.01)
    assert route.x[0] == pytest.approx(center[0] - 80, abs=0.05)


def test_a_right_of_way_element_overrides_the_usual_rule(file):
    made = lanelet_t()
    roles = ("west_east", "yield"), ("south_east", "right_of_way")
    members = [("relation", made.ids[name], role) for name, role in roles]
    made.regulate("west_east", members, subtype="right_of_way")
    made.regulate("west", subtype="detection_area")  # Autoware's own, which Lanelet2 refuses
    junction = load(made.write(file)).junction
    assert gives_way(junction, "west_straight") == {"south_right", "south_left", "east_left"}
    assert not gives_way(junction, "south_right")
    guessed = {other for name, other in junction.reading.guessed if name == "west_straight"}
    assert guessed == {"south_left", "east_left"}  # as the element makes the west arm a minor one


def test_right_of_way_that_is_guessed_gets_a_warning(file):
    made = lanelet_t()
    (note,) = load(made.write(file)).junction.notes
    assert "no right of way for 6 of the pairs" in note
    assert "south_left gives way to west_straight" in note
    made.regulate("south", subtype="traffic_sign", sign_type="de205")
    (note,) = load(made.write(file)).junction.notes
    assert "no right of way for 2 of the pairs" in note  # the turn across oncoming traffic
    roles = ("east_south", "yield"), ("west_east", "right_of_way"), ("west_south", "right_of_way")
    members = [("relation", made.ids[name], role) for name, role in roles]
    made.regulate("east_south", members, subtype="right_of_way")
    assert not load(made.write(file)).junction.notes


def test_speed_limits_come_from_signs_and_tags(file):
    made = lanelet_t()
    made.regulate("west", subtype="speed_limit", sign_type="20 mph")
    route = load(made.write(file)).junction.route("west_straight")
    assert route.speed_limit[[0, -1]] == pytest.approx([8.94, 10], abs=0.01)


def test_a_border_that_is_split_over_ways_is_joined(file):
    made = lanelet_t()
    members, _ = made.relations[made.ids["west_south"] - 9001]
    nodes = next(nodes for nodes, way in made.ways.items() if way == members[0][1])
    made.ways |= {nodes[:6]: 8001, nodes[:4:-1]: 8002}
    members[:1] = [("way", 8002, "left"), ("way", 8001, "left")]
    junction = load(made.write(file)).junction
    assert list(junction.routes) == SIX
    assert "split over ways" in junction.notes[0]


@pytest.mark.parametrize(
    ("left", "cause"),
    [([], "no left border"), ([77], "way 77 is not in the file"), ([5001, 5011], "do not join")],
)
def test_a_broken_lanelet_is_named(left, cause, file):
    made = lanelet_t()
    members, _ = made.relations[made.ids["west_south"] - 9001]
    members[:1] = [("way", way, "left") for way in left]
    with pytest.raises(InputError, match=f"lanelet {made.ids['west_south']} is broken: .*{cause}"):
        load(made.write(file))


def test_a_broken_lanelet_outside_the_circle_is_only_a_warning(file):
    made = lanelet_t()
    made.add("far", 150 + 0j, 160 + 0j, 1, speed_limit="fast")
    note = load(made.write(file)).junction.notes[0]
    assert f"lanelet {made.ids['far']} is broken" in note


def test_an_arm_that_the_map_leaves_out_is_assumed_straight(file):
    made = lanelet_t()
    for name in ("south", "to_south"):
        made.relations[made.ids[name] - 9001][1]["subtype"] = "walkway"
    junction = load(made.write(file)).junction
    assert list(junction.routes) == SIX
    assert "a straight one is assumed" in junction.notes[0]
    route = junction.route("south_left")
    assert junction.conflict_area(route).hold > 20
    assert route.yaw[0] == pytest.approx(np.pi / 2, abs=0.05)


def test_a_shoulder_that_is_tagged_as_a_road_gets_no_route(file):
    made = lanelet_t()
    made.add("shoulder", -100 - 4.5j, -10 - 4.5j, 1, half=1.0)
    junction = load(made.write(file)).junction
    assert list(junction.routes) == SIX
    assert "no lane for cars" in junction.notes[0]


def test_junctions_30_m_apart_are_two_and_routes_stop_short_of_the_next(file):
    lanelet_t()
    made = Lanelets()
    for k, start in enumerate((-100, -5, 5, 25, 35)):
        made.add(k, start + 0j, (-5, 5, 25, 35, 100)[k] + 0j, 1)
    for x in (0, 30):
        made.add(f"across {x}", x - 100j, x + 100j, 1j)
    sites = survey_map(made.write(file))[1]
    assert [site.center.round().tolist() for site in sites] == [[0, 0], [30, 0]]
    assert load(file, radius=40).junction.route("west_straight").x[-1] == pytest.approx(25)
    assert "also holds the crossing at [30.0, 0.0]" in load(file, radius=60).junction.notes[0]


def test_stop_lines_and_crosswalks_are_read(file):
    made = lanelet_t()
    made.add("zebra", -14 - 4j, -14 + 4j, 1j, half=1.5, subtype="crosswalk")
    made.add("elsewhere", 50 + 20j, 50 + 28j, 1j, subtype="crosswalk")
    for arm, sign, line in (("west", "de206", [-17, -17 - 4j]), ("east", "de274", [15, 15 + 4j])):
        members = [("way", made.way(line), "ref_line")]
        made.regulate(arm, members, subtype="traffic_sign", sign_type=sign)
    junction = load(made.write(file)).junction
    assert [(each.points, each.width) for each in junction.crosswalks] == [
        (((-14, -4), (-14, 4)), 3)
    ]
    assert junction.reading.painted == {"west_straight", "west_right"}
    route = junction.route("west_right")
    assert route.pose(route.stop_line)[0] == pytest.approx(-17, abs=0.02)


def test_lat_lon_finds_a_junction_in_the_map_s_own_frame(file):
    made = lanelet_t()
    pytest.importorskip("pyproj", reason="pyproj is not installed")
    file.with_name("map_projector_info.yaml").write_text("projector_type: MGRS\nmgrs_grid: 54SVE")
    junction = site(made.write(file, utm), lat_lon=list(utm(0, 0))[::-1]).junction
    assert junction.route("west_straight").x[0] == pytest.approx(3700 - 90, abs=0.05)
    assert junction.reading.frame == "MGRS 54SVE, by map_projector_info.yaml"
