"""`cav-coordinator junction` on maps: finding, saving, and refusing."""

import gzip
import json
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from map_makers import lanelet_t, load, roundabout, star

from cav_coordinator.cli.main import main
from cav_coordinator.errors import InputError
from cav_coordinator.simulation.scenario_file import load_site

SHARED = Path(__file__).parents[4] / "shared" / "data" / "maps"


@pytest.fixture(scope="module")
def net(tmp_path_factory):
    return star(tmp_path_factory.mktemp("net"), (180, 0, 270))


def refusal(capsys, *arguments):
    assert main(["junction", *map(str, arguments)]) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    return err


def test_without_a_center_the_junctions_are_listed_and_drawn(net, tmp_path, capsys):
    scenario = tmp_path / "site.yaml"
    scenario.write_text(f"junction: {{map: {net}}}")
    assert main(["junction", str(net), "--plot", str(tmp_path / "map.svg")]) == 0
    listed = capsys.readouterr().out
    assert "1 junction\n" in listed
    assert "[0.0, -2.8]  crossing" in listed
    assert (tmp_path / "map.svg").stat().st_size
    assert main(["junction", str(scenario)]) == 0
    assert capsys.readouterr().out == listed


def test_a_short_approach_gets_a_warning(tmp_path, capsys):
    short = star(tmp_path, (180, 0, 270), length=25)
    assert main(["junction", str(short), "--center", "0", "-2.8"]) == 0
    assert "approach of south_left is too short" in capsys.readouterr().err


def test_a_saved_junction_is_the_same_and_needs_no_map_library(tmp_path, monkeypatch):
    file, saved = roundabout(tmp_path), tmp_path / "saved.yaml"
    for _ in range(2):
        arguments = [file, "--center", 0, 0, "--control-radius", 80, "--save", saved]
        assert main(["junction", *map(str, arguments)]) == 0
    edited = tmp_path / "edited.yaml"
    edited.write_text(saved.read_text() + "traffic: {rate: 500}\n")
    assert main(["junction", str(saved), "--save", str(edited)]) == 2
    original = load(file).junction
    for module in ("sumolib", "sumolib.net", "sumo", "lanelet2", "pyproj"):
        monkeypatch.setitem(sys.modules, module, None)
    again = load_site(saved).junction
    assert again.yields == original.yields
    for a, b in zip(again.routes.values(), original.routes.values(), strict=True):
        assert (a.name, a.stop_line) == (b.name, b.stop_line)
        assert abs(a.stop_line - original.conflict_area(b).hold) < 10
        for column in ("x", "y", "speed_limit", "lane_width"):
            assert np.array_equal(getattr(a, column), getattr(b, column))
    with pytest.raises(InputError, match=r'pip install ".\[maps\]"'):
        load(file)


def test_saving_keeps_the_parameters_and_replaces_no_scenario(tmp_path, capsys):
    scenario, saved = tmp_path / "site.yaml", tmp_path / "saved.yaml"
    scenario.write_text(text := "junction: {four_way: {lane_width: 3}}\nplanner: {time_gap: 2}")
    assert "not a saved junction" in refusal(capsys, scenario, "--save", scenario)
    assert scenario.read_text() == text
    assert main(["junction", str(scenario), "--save", str(saved)]) == 0
    site = load_site(saved)
    assert (site.parameters.time_gap, site.junction.route("west_left").lane_width[0]) == (2, 3)


def test_a_stop_line_that_was_rounded_past_its_path_s_end_is_read(tmp_path, capsys):
    saved = tmp_path / "saved.yaml"
    text = "junction: {{paths: {{a: {{points: [[0, 0], [99.996, 0]], stop_line: {}}}}}}}"
    saved.write_text(text.format(100.01))
    assert "stop_line: must be from 0 to 100 m" in refusal(capsys, saved)
    saved.write_text(text.format(100.0))
    assert main(["junction", str(saved)]) == 0


def test_a_later_format_is_refused(tmp_path, capsys):
    (tmp_path / "new.yaml").write_text("junction: {format: 2, splines: []}")
    assert "install a newer one" in refusal(capsys, tmp_path / "new.yaml")


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: data[: len(data) // 2], "cut short"),
        (lambda data: gzip.compress(data)[:900], "cut short"),
        (lambda _: b"", "is empty"),
        (lambda _: b"\x89PNG\r\n", "not well-formed XML"),
        (lambda _: b"\0\0\0\r\n\tOSMHeader", "PBF format; `osmium cat"),
        (lambda _: b"PK\x03\x04", "zip archive"),
        (lambda _: b"<routes/>", "begins with <routes>"),
        (lambda _: b'<osm><node id="1" lat="1" lon="1"/></osm>', "has no lanelets"),
        (lambda _: b"<OpenDRIVE><header/></OpenDRIVE>", "has no junction"),
        (lambda _: b'<!DOCTYPE net [<!ENTITY a "b">]><net/>', "DOCTYPE"),
        (lambda data: data.replace(b'speed="14.00"', b'speed="fast"'), "broken at line"),
    ],
)
def test_a_file_that_is_no_whole_map_is_refused(damage, cause, net, tmp_path, capsys):
    (file := tmp_path / "bad.xml").write_bytes(damage(net.read_bytes()))
    message = refusal(capsys, file, "--center", 0, 0)
    assert cause in message
    assert "bad.xml" in message


def test_a_map_under_any_name_loads_at_a_center_that_was_pasted(net, tmp_path, capsys):
    (file := tmp_path / "map").write_bytes(net.read_bytes())
    assert main(["junction", str(file), "--center", "[0.0,", "1.5]"]) == 0
    assert "map: 6 routes" in capsys.readouterr().out


@pytest.mark.parametrize("pasted", ["[0.0, -2.8]", "-0.5, -2.8", "(-0.5, -2.8)"])
def test_a_pasted_center_may_be_negative(pasted, net, capsys):
    assert main(["junction", "--center", *pasted.split(), str(net)]) == 0
    assert "6 routes" in capsys.readouterr().out


def test_a_wrong_center_is_told_the_nearest_junction(net, capsys):
    assert "nearest is at [0.0, -2.8]" in refusal(capsys, net, "--center", 100, 0)
    assert "no junction at the center" in refusal(capsys, net, "--center", 50_000, 0)


@pytest.mark.parametrize("kind", ["roundabout", "left-hand T"])
def test_mixed_traffic_gets_through_a_map_untouched(kind, tmp_path):
    file = (
        roundabout(tmp_path) if kind == "roundabout" else lanelet_t(True).write(tmp_path / "t.osm")
    )
    scenario = tmp_path / "site.yaml"
    scenario.write_text(
        f"junction: {{map: {file.name}, center: [0, 0], control_radius: 50}}\n"
        "traffic: {rate: 1800, cav_share: 0.5, until: 20, seed: 2}"
    )
    assert main(["simulate", str(scenario), "--out", str(tmp_path / "run")]) == 0
    summary = json.loads((tmp_path / "run" / "summary.json").read_text())
    assert min(summary["cavs"], summary["hdvs"]) >= 2
    assert (summary["stranded"], summary["human_contacts"]) == (0, 0)


def test_autoware_s_sample_map_loads_in_its_mgrs_frame():
    if not (file := SHARED / "autoware_sample_map_planning.osm").exists():
        pytest.skip("Autoware's sample map is not at hand")
    pytest.importorskip("lanelet2", reason="lanelet2 is not installed")
    junction = load(file, (3707, 73716), 32).junction
    assert len(junction.entries) == 3
    assert max(np.abs(route.curvature).max() for route in junction.routes.values()) < 0.3


def test_the_node_plans_on_a_map_and_on_its_saved_junction(net, tmp_path):
    pytest.importorskip("rclpy", reason="ROS 2 is not installed")
    from cav_coordinator.ros.installation import start_node

    site, saved = tmp_path / "site.yaml", tmp_path / "saved.yaml"
    site.write_text(f"junction: {{map: {net}, center: [0, 0]}}")
    assert main(["junction", str(site), "--save", str(saved)]) == 0
    for file in (site, saved):
        with start_node("coordinator", "maps", {"scenario": str(file)}, subprocess.PIPE) as node:
            line = next((line for line in node.stdout if b"routes every" in line), b"")
            node.send_signal(signal.SIGINT)
            node.communicate()
        assert b"planning 6 routes" in line


def test_a_saved_junction_that_was_cut_short_is_refused(net, tmp_path, capsys):
    saved = tmp_path / "saved.yaml"
    assert main(["junction", str(net), "--center", "0", "0", "--save", str(saved)]) == 0
    capsys.readouterr()
    text = saved.read_text()
    for end, cause in ((text.rindex("],") + 1, "not valid YAML"), (0, "is empty")):
        saved.write_text(text[:end])
        assert cause in refusal(capsys, saved)
