"""What a car with Humble needs. `make test-humble` runs these on its libraries too."""

import re
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pytest
from shapely.geometry import LineString, box

from cav_coordinator import load_site
from cav_coordinator.analysis.legend import legend_below
from cav_coordinator.road.shapes import covered, crossing_pairs, distances_to
from cav_coordinator.ros.installation import on_this_host

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "cav_coordinator"
ON_THE_CAR = ("road", "profiles", "traffic", "safety", "vehicle", "messages", "ros")


def test_the_cars_side_leaves_the_functions_of_shapely_2_to_road_shapes():
    files = [file for part in ON_THE_CAR for file in (PACKAGE / part).rglob("*.py")]
    files += [PACKAGE / "simulation" / name for name in ("junction_spec.py", "scenario_file.py")]
    top_level = re.compile(r"^\s*(import shapely\b|from shapely import)", re.MULTILINE)
    users = [file for file in files if top_level.search(file.read_text("utf-8"))]
    assert users == [PACKAGE / "road/shapes.py"]


def test_shapes_give_the_same_in_either_shapely():
    square = box(0, 0, 2, 2)
    assert covered(square, [[1, 2, 3]], [[1, 1, 1]]).tolist() == [[True, True, False]]
    assert covered(square, 1, 1).shape == ()
    assert distances_to(square, np.array([[1, 1], [5, 6]])).tolist() == [0, 5]
    ends = [(0, 0), (4, 4)], [(4, 4), (9, 4)], [(0, 4), (4, 0)], [(0, 1), (1, 2)]
    assert crossing_pairs([LineString(each) for each in ends]) == [(0, 2)]
    assert crossing_pairs([]) == []


def test_a_saved_junction_loads_with_its_coverage_crosswalks_and_notes(tmp_path):
    (tmp_path / "site.yaml").write_text("""
junction:
  paths:
    main: {points: [[-40, 0], [40, 0]]}
    side: {points: [[0, -40], [0, 0], [40, 0]]}
  coverage: [[-30, -30], [30, -30], [30, 30], [-30, 30]]
  crosswalks: [{points: [[-20, -4], [-20, 4]], width: 3}]
""")
    junction = load_site(tmp_path / "site.yaml").junction
    assert junction.covers([0, 35], [0, 0]).tolist() == [True, False]
    assert junction.crosswalks[0].outline.area == pytest.approx(24)
    assert "the corner at (0.0, 0.0) is too sharp" in junction.notes[0]


@pytest.mark.parametrize("columns", [8, 3])
def test_a_legend_lies_under_the_axes_and_their_labels(columns):
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 3), layout="constrained")
    axes = figure.add_subplot(xlabel="x", xticks=[], yticks=[])
    legend_below(figure, axes.plot(np.eye(8), label="line"), columns)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    legend, above = (each.get_tightbbox(canvas.get_renderer()) for each in (*figure.legends, axes))
    assert 0 <= legend.y0 < legend.y1 <= above.y0


@pytest.mark.parametrize(("distro", "older"), [("humble", "1"), ("jazzy", None)])
def test_a_demo_stays_on_its_host_by_the_variable_that_ros_knows(monkeypatch, distro, older):
    monkeypatch.setenv("ROS_DISTRO", distro)
    assert on_this_host().get("ROS_LOCALHOST_ONLY") == older
    assert on_this_host()["ROS_AUTOMATIC_DISCOVERY_RANGE"] == "LOCALHOST"


def test_rosdep_brings_the_plugins_that_play_either_kind_of_bag():
    needed = {each.text for each in ET.parse(ROOT / "package.xml").iter("exec_depend")}
    assert {"rosbag2_storage_default_plugins", "rosbag2_storage_mcap"} <= needed
