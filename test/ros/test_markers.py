import copy
import math
from collections import defaultdict
from pathlib import Path

import pytest
import yaml

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from bench_traffic import JUNCTION, cav, human, place, seen
from visualization_msgs.msg import Marker, MarkerArray

from cav_coordinator import Coordinator, Observations
from cav_coordinator.road.crosswalk import Crosswalk
from cav_coordinator.ros.markers import Painter

LAYOUT = Path(__file__).parents[2] / "config" / "coordinator.rviz"


def crossing(rig):
    cavs = cav(rig.time, position=55.0), cav(rig.time, "b", "south_straight", 50.0)
    return rig.cycle(*cavs, seen(rig.time, human(position=10.0)), seen(rig.time, human(x=math.nan)))


def test_a_picture_holds_every_layer_of_the_layout(bench):
    rig, pictures = bench(), []
    rig.node.create_subscription(MarkerArray, "markers", pictures.append, 1)
    rig.until(lambda: rig.coordinator.count_subscribers(f"/{rig.namespace}/markers"))
    cycle = crossing(rig)
    wipe, *markers = rig.until(lambda: pictures)[-1].markers
    assert wipe.action == Marker.DELETEALL
    assert len({(each.ns, each.id) for each in markers}) == len(markers)
    assert {each.header.frame_id for each in markers} == {"map"}
    points = [point for each in markers for point in (each.pose.position, *each.points)]
    assert all(math.isfinite(point.x + point.y) for point in points)

    layers = defaultdict(list)
    for marker in markers:
        layers[marker.ns].append(marker)
    displays = yaml.safe_load(LAYOUT.read_text())["Visualization Manager"]["Displays"]
    (display,) = (each for each in displays if each["Class"].endswith("/MarkerArray"))
    assert {*layers, "crosswalks"} == display["Namespaces"].keys()
    assert len(layers["routes"]) == len(JUNCTION.routes)
    assert [each.text for each in layers["order"]] == [
        f"{rank}:{name}" for rank, name in enumerate(cycle.plan.order, 1)
    ]
    first = layers["vehicles"][0].pose.position
    assert (first.x, first.y) == place("west_straight", 55.0)[:2]
    assert f"{cycle.zones[0].time_gap:.1f}s" in [each.text for each in layers["zones"]]


def test_nothing_is_drawn_while_nobody_listens(bench, monkeypatch):
    monkeypatch.setattr(Painter, "paint", lambda *_: pytest.fail("drawn for nobody"))
    assert crossing(bench()).plan.profiles


def test_a_crosswalk_is_drawn_from_kerb_to_kerb():
    junction = copy.copy(JUNCTION)
    junction.crosswalks = [Crosswalk([[-20, -4], [-20, 4]])]
    plan = Coordinator(junction).step(0.0, Observations())
    markers = Painter(junction, "map").paint(Observations(), plan).markers
    (strip,) = (each for each in markers if each.ns == "crosswalks")
    assert (strip.pose.position.x, strip.pose.position.y) == (-20, 0)
    assert (strip.scale.x, strip.scale.y) == (8, 3)
    assert strip.pose.orientation.z == pytest.approx(math.sin(math.pi / 4))
