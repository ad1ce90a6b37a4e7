"""Plain OpenStreetMap exports, and the converter that they go through."""

import cmath
import math

import pytest
from map_makers import gives_way, site

from cav_coordinator import InputError, load_site
from cav_coordinator.cli.main import main
from cav_coordinator.road.maps import netconvert, street_map

pytest.importorskip("sumo", reason="eclipse-sumo is not installed")
pytest.importorskip("pyproj", reason="pyproj is not installed")

KASSEL, YORK = [51.3, 9.0], [53.96, -3.0]  # each on the middle meridian of its UTM zone
NODES = {1: 0j, 2: -120, 3: 120, 4: -120j, 5: -14j, 6: -20, 7: 40, 8: 40 + 30j}
WAYS = [("primary", [2, 6, 1, 7, 3]), ("residential", [4, 5, 1]), ("service", [7, 8])]


@pytest.fixture(scope="module", autouse=True)
def _own_cache(tmp_path_factory):
    """Converted maps stay out of the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


def export(file, origin=KASSEL, marks=None, nodes=NODES, ways=WAYS):
    """A T whose stem leads south. A way is its class, its nodes and any further tags."""
    rows = []
    for name, at in nodes.items():
        lat = origin[0] + at.imag / 111_250
        lon = origin[1] + at.real / 111_500 / math.cos(math.radians(origin[0]))
        tags = (marks or {}).get(name, {})
        body = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        rows.append(f'<node id="{name}" lat="{lat}" lon="{lon}">{body}</node>')
    for k, (kind, members, *more) in enumerate(ways, 100):
        tags = {"highway": kind, "maxspeed": 50, "lanes": 2, **dict(*more)}
        body = "".join(f'<nd ref="{node}"/>' for node in members)
        body += "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        rows.append(f'<way id="{k}">{body}</way>')
    file.write_text('<osm version="0.6">' + "\n".join(rows) + "</osm>")
    return file


def test_an_export_gives_routes_markings_and_all_that_is_left_out(tmp_path, capsys):
    marks = {5: {"highway": "stop"}, 6: {"highway": "crossing", "crossing": "zebra"}}
    file, saved = export(tmp_path / "a, b.osm", marks=marks), tmp_path / "saved.yaml"
    arguments = [file, "--lat-lon", *KASSEL, "--save", saved, "--plot", tmp_path / "site.svg"]
    assert main(["junction", *map(str, arguments)]) == 0
    out, err = capsys.readouterr()
    assert "frame: UTM zone 32N" in out
    assert "driving_side: right, guessed" in out
    assert "left out, because service roads and tracks get no lanes: the side road at (5000" in err
    assert "# warning: left out, because service roads" in saved.read_text()
    picture = (tmp_path / "site.svg").read_text()
    for shown in (
        "UTM zone 32N",
        "-- crosswalk",
        "-- stop line --",
        "-- left out",
        "first, guessed",
    ):
        assert shown in picture

    junction = load_site(saved).junction
    assert len(junction.routes) == 6
    assert gives_way(junction, "south_right") == {"west_straight"}
    middle = junction.route("west_straight").y[0] + 1.6
    stem = junction.route("south_left")
    assert stem.pose(stem.stop_line)[1] - middle == pytest.approx(-14, abs=0.1)
    (crosswalk,) = junction.crosswalks
    kerbs = sorted((y - middle, x - 500_000) for x, y in crosswalk.points)
    assert [*kerbs[0], *kerbs[1]] == pytest.approx([-3.2, -20, 3.2, -20], abs=0.1)


def test_a_sign_overrules_the_class_of_a_street(tmp_path):
    file = export(tmp_path / "t.osm", marks={6: {"highway": "give_way"}})
    junction = site(file, lat_lon=KASSEL).junction
    assert "south_left" in gives_way(junction, "west_straight")
    assert "west_straight" not in gives_way(junction, "south_left")


@pytest.mark.parametrize(("given", "left"), [({}, True), ({"driving_side": "right"}, False)])
def test_the_side_is_guessed_from_the_place_unless_it_is_given(given, left, tmp_path):
    junction = site(export(tmp_path / "t.osm", YORK), lat_lon=YORK, **given).junction
    eastward, westward = (junction.route(f"{arm}_straight").y[0] for arm in ("west", "east"))
    assert (eastward > westward) == left
    assert any("guessed to keep left" in note for note in junction.notes) == left


def test_a_map_is_converted_once_and_again_when_it_changes(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    runs, run = [], street_map.netconvert
    monkeypatch.setattr(street_map, "netconvert", lambda *given: runs.append(run(*given)))
    file = export(tmp_path / "t.osm")
    assert main(["junction", str(file)]) == 0
    assert " 51.29997" in capsys.readouterr().out
    site(file, lat_lon=KASSEL)
    assert len(runs) == 1
    assert site(
        export(file, marks={6: {"highway": "crossing"}}), lat_lon=KASSEL
    ).junction.crosswalks
    assert len(runs) == 2


@pytest.mark.parametrize(
    ("cap", "value", "cause"),
    [
        ("MAX_MEMORY", 20 << 20, "needs over 20 MB of memory"),
        ("MAX_SECONDS", 0.001, "over 0.001 s"),
    ],
)
def test_a_conversion_past_its_cap_is_refused(cap, value, cause, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(netconvert, cap, value)
    with pytest.raises(InputError, match=f"{cause}.*cut the junction's surroundings"):
        site(export(tmp_path / "t.osm"), lat_lon=KASSEL)
    assert not list((tmp_path / "cache").glob("*/maps/*"))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"lat_lon": [91, 0]}, "latitude, longitude"),
        ({"lat_lon": [51]}, "latitude, longitude"),
        ({"lat_lon": KASSEL, "center": [0, 0]}, "give one of the two"),
        (
            {"lat_lon": KASSEL[::-1]},
            r"at lat_lon \[9.0, 51.3\]; .* first, so give lat_lon \[51.3, 9",
        ),
        ({"center": KASSEL}, r"degrees, so give lat_lon \[51.3, 9.0\]"),
        ({"lat_lon": [51.0, 9.0]}, "lists the junctions"),
    ],
)
def test_a_wrong_lat_lon_is_refused(keys, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        site(export(tmp_path / "t.osm"), **keys)


def test_a_sign_at_a_roundabout_yields_to_those_who_yielded_at_their_own_entry(tmp_path):
    nodes = {k + 1: cmath.rect(16, -k * math.tau / 12) for k in range(12)}
    nodes |= {21: 60, 22: 22, 23: -60, 24: 60j, 25: -60j}
    ring = ("tertiary", [*range(1, 13), 1], {"junction": "roundabout", "lanes": 1})
    ways = [ring, *(("tertiary", arm) for arm in ([21, 22, 1], [23, 7], [24, 10], [25, 4]))]
    plain, signed = (
        site(export(tmp_path / "o.osm", YORK, marks, nodes, ways), lat_lon=YORK).junction
        for marks in ({}, {22: {"highway": "give_way"}})
    )
    assert "west_right" in gives_way(signed, "east_right")
    assert "east_right" in gives_way(signed, "west_right")
    for name in plain.routes:
        assert gives_way(signed, name) == gives_way(plain, name)


def test_a_side_street_that_is_faster_yields_even_where_only_a_bus_would_touch(tmp_path):
    ways = [("primary", [2, 1, 3], {"maxspeed": 40}), ("residential", [4, 1, 9])]
    file = export(tmp_path / "x.osm", nodes=NODES | {9: 120j}, ways=ways)
    junction = site(file, lat_lon=KASSEL, control_radius=40).junction
    arms = {(a.partition("_")[0], b.partition("_")[0]) for a, b in junction.stated}
    assert {b for a, b in arms if a in ("west", "east")} == {"west", "east"}
    assert ("south_right", "east_straight") in junction.stated


def test_an_overpass_export_with_a_crossing_that_is_a_way_and_a_banned_turn(tmp_path):
    path = ("footway", [10, 6, 11], {"footway": "crossing", "crossing": "zebra"})
    stem = ("residential", [4, 1], {"access": "no", "motor_vehicle": "destination"})
    ways = [("primary", [2, 6, 1]), ("primary", [1, 3]), stem, path]
    file = export(tmp_path / "t.osm", nodes=NODES | {10: -20 - 6j, 11: -20 + 6j}, ways=ways)
    rows = file.read_text().removeprefix('<osm version="0.6">').removesuffix("</osm>").split("\n")
    ban = (
        '<relation id="1"><member type="way" ref="102" role="from"/>'
        '<member type="node" ref="1" role="via"/><member type="way" ref="100" role="to"/>'
        '<tag k="type" v="restriction"/><tag k="restriction" v="no_left_turn"/></relation>'
    )
    file.write_text(f"<osm>{ban}{''.join(reversed(rows))}</osm>")
    junction = site(file, lat_lon=KASSEL, control_radius=40).junction
    assert [name for name in junction.routes if name.startswith("south")] == ["south_right"]
    (crosswalk,) = junction.crosswalks
    assert crosswalk.points[0][0] == pytest.approx(500_000 - 20, abs=0.1)


def test_what_netconvert_passes_over_is_named(tmp_path):
    buses = ("residential", [7, 8], {"access": "no", "bus": "yes"})
    ways = [*WAYS[:2], buses, ("residential", [1, 99])]
    marks = {1: {"highway": "mini_roundabout"}}
    notes = "\n".join(
        site(export(tmp_path / "t.osm", marks=marks, ways=ways), lat_lon=KASSEL).junction.notes
    )
    assert "closed to cars get no lanes: the street at (500040.0," in notes
    assert "lacks the nodes that a way goes on to: the street at (500000.0," in notes
    assert "the mini-roundabout at (500000.0," in notes
