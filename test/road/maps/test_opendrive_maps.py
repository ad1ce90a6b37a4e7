"""OpenDRIVE maps: the true lanes, either side of the road, and every kind of junction."""

import math
from xml.etree import ElementTree as ET

import numpy as np
import pytest
from map_makers import gives_way, load, site
from opendrive_maker import WIDTH, lane, road, section, t_junction, tag, to, write
from scipy.special import fresnel

from cav_coordinator import InputError, RightOfWay
from cav_coordinator.road.maps.load import survey_map
from cav_coordinator.road.maps.opendrive.geometry import ReferenceLine

SIX = ["west_straight", "west_right", "south_left", "south_right", "east_left", "east_straight"]
PARABOLA = 5 * math.sqrt(5) + 2.5 * math.asinh(2)  # the length of y = x² / 10 up to x = 10
SIN, COS = fresnel(1.0)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "site.xodr"


def signal(kind, s=2, **more):
    return tag("signal", type=kind, s=s, t=0, orientation="-", **more)


@pytest.mark.parametrize(
    ("shape", "length", "end", "heading"),
    [
        (tag("arc", curvature=-0.1), 5 * math.pi, 10 - 10j, -math.pi / 2),
        (tag("spiral", curvStart=0, curvEnd=math.pi / 20), 20, 20 * (COS + 1j * SIN), math.pi / 2),
        (tag("spiral", curvStart=0.1, curvEnd=0.1), 5 * math.pi, 10 + 10j, math.pi / 2),
        (tag("poly3", a=0, b=0, c=0.1, d=0), PARABOLA, 10 + 10j, math.atan(2)),
        (
            tag("paramPoly3", aU=0, bU=10, cU=0, dU=0, aV=0, bV=0, cV=10, dV=0),
            *(PARABOLA, 10 + 10j, math.atan(2)),
        ),
    ],
    ids=["arc", "spiral", "spiral that is an arc", "poly3", "paramPoly3"],
)
def test_a_reference_line_ends_where_its_formula_does(shape, length, end, heading):
    record = ET.fromstring(tag("geometry", shape, s=0, x=3, y=4, hdg=math.pi / 2, length=length))
    place, direction = ReferenceLine([record]).poses(length)
    assert place == pytest.approx(3 + 4j + 1j * end, abs=0.005)
    assert np.angle(direction / 1j) == pytest.approx(heading, abs=0.001)


@pytest.mark.parametrize(
    ("rule", "given", "side", "across"),
    [
        ({}, {}, -1, "east_left"),
        ({"rule": "LHT"}, {}, 1, "west_right"),
        ({}, {"driving_side": "left"}, 1, "west_right"),
    ],
)
def test_traffic_keeps_to_its_side_of_the_true_lanes(rule, given, side, across, file):
    junction = site(write(file, *t_junction(**rule)), center=[0, 0], **given).junction
    assert list(junction.routes) == SIX
    assert junction.route("west_straight").y == pytest.approx(side * WIDTH / 2, abs=0.001)
    assert {name for name in SIX if gives_way(junction, name)} == {across, *SIX[2:4]}
    (points,) = (line.points for line in junction.polylines if line.name == "west_right")
    bend = points[(np.abs(points) < 10).all(1)]
    assert np.hypot(*(bend + 10).T) == pytest.approx(10 + side * WIDTH / 2, abs=0.005)


def test_a_side_that_contradicts_the_map_is_refused(file):
    with pytest.raises(InputError, match="driving_side is right, but it is left"):
        site(write(file, *t_junction(rule="LHT")), center=[0, 0], driving_side="right")


def test_a_direct_junction_is_a_merge(file):
    ahead, one = [to("successor", "d")], section(lane(-1))
    narrowing = lane(-2, widths=[(0, WIDTH, 0), (60, WIDTH, -WIDTH / 20), (80, 0, 0)])
    links = [
        tag("connection", tag("laneLink", from_=-1, to=onto), incomingRoad=name, linkedRoad="on")
        for name, onto in (("main", -1), ("ramp", -2))
    ]
    write(
        file,
        road("main", -150 + 0j, 1, 150, one, ahead),
        road("ramp", -150 - 1j * WIDTH, 1, 150, one, ahead),
        road("on", 0j, 1, 250, section(lane(-1), narrowing), [to("predecessor", "d")]),
        tag("junction", links, id="d", type="direct"),
    )
    junction = load(file, (70, 0), 150).junction
    main, ramp = junction.routes.values()
    assert (ramp.y[0], ramp.y[-1]) == pytest.approx((-1.5 * WIDTH, -WIDTH / 2), abs=0.01)
    assert gives_way(junction, ramp.name) == {main.name}


def test_a_virtual_junction_joins_a_road_along_its_length(file):
    links = [to("predecessor", "side", "end"), to("successor", "main", elementS=110)]
    lanes, bend = section(lane(-1, -1, -1)), tag("arc", curvature=-0.1)
    write(
        file,
        road("main", -100 + 0j, 1, 200, section(lane(-1))),
        road("side", -100j, 1j, 90, section(lane(-1))),
        road("turn", -10j, 1j, 5 * math.pi, lanes, links, bend, junction="v"),
    )
    junction = load(file, (10, 0)).junction
    assert list(junction.routes) == ["west_straight", "south_right"]
    assert junction.route("south_right").x[-1] == pytest.approx(90, abs=0.1)


def test_a_pocket_that_has_no_width_yet_is_no_entry(file):
    pocket = lane(1, widths=[(0, WIDTH, 0), (25, WIDTH, -WIDTH / 20), (45, 0, 0)])
    parts = t_junction(sections={"east": section(pocket, lane(2), lane(-1))})
    junction = load(write(file, *parts)).junction
    assert len(junction.entries) == 3
    assert junction.route("east_left").y[0] == pytest.approx(WIDTH / 2, abs=0.01)


def test_a_road_with_no_connecting_road_is_named(file):
    north = road("north", 6j, 1j, 100, section(lane(1)), [to("predecessor", "j")])
    notes = load(write(file, north, *t_junction())).junction.notes
    assert "left out, because the map links it to no turn" in notes[0]
    assert "lane 1 of road north at (-1.8, 6.0)" in notes[0]


def test_signs_priorities_and_limits_are_obeyed(file):
    sign, slow = tag("signals", signal(206)), tag("type", tag("speed", max=36, unit="km/h"), s=0)
    junction = load(write(file, *t_junction({"west": sign, "south": slow}))).junction
    assert "south_left" in gives_way(junction, "west_straight")
    assert junction.route("south_left").speed_limit[[0, -1]] == pytest.approx([10, 13.889])
    rule = tag("priority", high="south-east", low="west-east")
    junction = load(write(file, *t_junction(rules=rule))).junction
    assert "south_right" in gives_way(junction, "west_straight")
    everywhere = dict.fromkeys(("west", "east", "south"), sign)
    junction = load(write(file, *t_junction(everywhere))).junction
    assert junction.right_of_way is RightOfWay.ALL_WAY_STOP


def test_stop_lines_and_crosswalks_are_read_from_signals_and_objects(file):
    across = {"hdg": math.pi / 2, "length": 8}
    objects = [
        tag("object", type="crosswalk", s=3, t=0, width=2.5, **across),
        tag("object", name="StopLine", s=5, t=4, width=0, **across),
    ]
    signals = [signal(294, s=6), signal(1000003, value=4)]
    bodies = {"south": tag("objects", objects), "west": tag("signals", signals)}
    junction = load(write(file, *t_junction(bodies))).junction
    assert {(each.points, each.width) for each in junction.crosswalks} == {
        (((-12, -WIDTH), (-12, WIDTH)), 4),
        (((-4, -13), (4, -13)), 2.5),
    }
    lines = {name: route.pose(route.stop_line)[:2] for name, route in junction.routes.items()}
    assert lines["west_right"][0] == pytest.approx(-16, abs=0.02)
    assert lines["south_left"][1] == pytest.approx(-15, abs=0.02)
    assert junction.reading.painted == set(SIX[:4])


def test_a_geo_reference_places_the_map(file):
    pytest.importorskip("pyproj", reason="pyproj is not installed")
    header = tag("geoReference", "<![CDATA[+lat_0=49 +lon_0=8]]>") + tag("offset", x=0, y=1000)
    write(file, *t_junction(), header=header)
    assert list(site(file, lat_lon=[49.009, 8]).junction.routes) == SIX
    with pytest.raises(InputError, match=r"no junction at lat_lon .*nearest is at \[49.00"):
        site(file, lat_lon=[49.008, 8])
    with pytest.raises(InputError, match="not placed on the earth"):
        site(write(file, *t_junction()), lat_lon=[49, 8])


def test_a_broken_road_stops_only_its_own_junction(file):
    write(file, *t_junction(), road("odd", 150 + 0j, 1, 9, section(lane(-1)), shape="<bezier/>"))
    assert "road odd is broken, and left out" in load(file).junction.notes[0]
    with pytest.raises(InputError, match="road odd is broken: its <geometry> is none of"):
        load(file, radius=200)


def test_an_endless_road_is_refused_before_it_is_evaluated(file):
    with pytest.raises(InputError, match="over 2,000 km of road"):
        survey_map(write(file, road("long", 0j, 1, 1e12, section(lane(-1)))))


def test_a_speed_sign_below_the_limit_of_its_road_gets_a_warning(file):
    limit = tag("type", tag("speed", max=50, unit="km/h"), s=0)
    signs = {
        arm: limit + tag("signals", signal(274, value=v)) for arm, v in (("west", 30), ("east", 50))
    }
    notes = load(write(file, *t_junction(signs))).junction.notes
    assert [n for n in notes if "speed sign" in n] == [
        "the speed sign of road west, 30 km/h, is ignored"
    ]
