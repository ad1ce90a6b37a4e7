"""The net that SUMO runs on: the map's or a built one, with the junction's control."""

import shutil
import subprocess
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise, product
from pathlib import Path
from xml.etree import ElementTree as ET

import numpy as np

from cav_coordinator.errors import InputError
from cav_coordinator.road.four_way import ARMS, TURNS
from cav_coordinator.road.junction import Junction
from cav_coordinator.road.maps.sumo_net import SumoNet, SumoRoute
from cav_coordinator.road.paths import PathJunction
from cav_coordinator.road.right_of_way import RightOfWay
from cav_coordinator.simulation.scenario import Scenario
from cav_coordinator.simulation.sumo.control import Control
from cav_coordinator.simulation.sumo.lane_graph import RUN_OUT
from cav_coordinator.simulation.sumo.route_net import RouteNet, route_net

NETCONVERT_TIME = 120.0  # s
EXITS = {"left": 3, "straight": 2, "right": 1}  # arms further on, counter-clockwise

Elements = list[tuple[str, dict[str, object]]]


_NODE_TYPES: dict[Control, dict[str, object]] = {
    Control.ALL_WAY_STOP: {"type": "allway_stop"},
    Control.SIGNAL: {"type": "traffic_light", "tlType": "actuated"},
}
_RULE_TYPES = {
    RightOfWay.PRIORITY: "priority",
    RightOfWay.ALL_WAY_STOP: "allway_stop",
    RightOfWay.RIGHT_BEFORE_LEFT: "right_before_left",
}
MAJOR, MINOR = 100, 1  # priorities of edges


def build_net(scenario: Scenario, control: Control, folder: Path) -> SumoNet | RouteNet:
    """With the scenario's own rule of the road, unless `control` is a stop or a signal.

    New files go into `folder`. The ids of internal lanes may differ from those in `routes`.
    """
    if scenario.sumo_net is None and not _is_four_way(scenario.junction):
        return route_net(scenario.junction, control, folder / "routes.net.xml")
    net = scenario.sumo_net or _four_way(scenario.junction, folder)
    if "," in str(net.file):  # SUMO would read it as a list of files
        net = replace(net, file=Path(shutil.copyfile(net.file, folder / "map.net.xml")))
    rule, meetings = scenario.junction.right_of_way, _meetings(net)
    if control not in _NODE_TYPES and rule is net.right_of_way:
        return net
    kind = _NODE_TYPES.get(control, {"type": _RULE_TYPES[rule]})
    nodes: Elements = [("node", {"id": node, **kind}) for node in meetings]
    ranks: tuple[str | Path, ...] = ()
    if kind["type"] == "priority":
        edges = [edge for roads in meetings.values() for edge in _ranked(roads, scenario.junction)]
        ranks = "--edge-files", write_xml(folder / "control.edg.xml", "edges", edges)
    file = netconvert(
        folder / f"{control.value}.net.xml",
        *("--sumo-net-file", net.file, "--tls.discard-loaded"),
        *("--node-files", write_xml(folder / "control.nod.xml", "nodes", nodes)),
        *ranks,
    )
    return replace(net, file=file)


def is_internal(lane: str) -> bool:
    return lane.startswith(":")


def edge_of(lane: str) -> str:
    return lane.rpartition("_")[0]


def _meetings(net: SumoNet) -> dict[str, dict[str, list[str]]]:
    """The nodes that the routes reach by more than one road, with the routes on each road."""
    roads: defaultdict[str, dict[str, list[str]]] = defaultdict(dict)
    for name, route in net.routes.items():
        for before, lane in pairwise(route.lanes):
            if is_internal(lane) and not is_internal(before):
                roads[lane[1:].rsplit("_", 2)[0]].setdefault(edge_of(before), []).append(name)
    return {node: roads[node] for node in sorted(roads) if len(roads[node]) > 1}


def _ranked(roads: dict[str, list[str]], junction: Junction) -> Elements:
    """The roads into a node, so that SUMO takes the same for the major one as `junction` does."""
    routes = {edge: [junction.routes[name] for name in names] for edge, names in roads.items()}
    edges: Elements = []
    for edge, own in routes.items():
        others = [route for road, each in routes.items() if road != edge for route in each]
        minor = all(
            any(junction.must_yield(a, b) and junction.in_conflict(a, b) for b in others)
            for a in own
        )
        edges.append(("edge", {"id": edge, "priority": MINOR if minor else MAJOR}))
    return edges


def _is_four_way(junction: Junction) -> bool:
    names = {f"{arm}_{turn}" for arm, turn in product(ARMS, TURNS)}
    return not isinstance(junction, PathJunction) and set(junction.routes) == names


def _four_way(junction: Junction, folder: Path) -> SumoNet:
    """The lanes lie on the routes, also inside the junction."""
    left = junction.route("west_left")
    width, limit = float(left.lane_width[0]), float(left.speed_limit[0])
    half, reach = 1 / float(left.curvature.max()) - width / 2, -float(left.x[0])
    approach = reach - half
    outline = [
        (half * 1j**k) * (1 + side * width / half * 1j) for k in range(4) for side in (-1, 1)
    ]
    middle = {"id": "middle", "x": 0, "y": 0, "type": "priority", "shape": _shape(outline)}
    nodes: Elements = [("node", middle)]
    edges: Elements = []
    connections: Elements = []
    routes = {}
    for k, arm in enumerate(ARMS):
        end = -(reach + RUN_OUT) * 1j**k
        nodes.append(("node", {"id": arm, "x": end.real, "y": end.imag}))
        road = {"numLanes": 1, "width": width, "speed": limit, "priority": 2 - k % 2}
        edges.append(("edge", {"id": f"from_{arm}", "from": arm, "to": "middle", **road}))
        edges.append(("edge", {"id": f"to_{arm}", "from": "middle", "to": arm, **road}))
        for turn in TURNS:
            route, to = junction.route(f"{arm}_{turn}"), f"to_{ARMS[(k + EXITS[turn]) % 4]}"
            x, y, _ = route.pose(np.linspace(approach, route.length - approach, 31))
            lanes = {"from": f"from_{arm}", "to": to, "fromLane": 0, "toLane": 0}
            connections.append(("connection", {**lanes, "shape": _shape(list(x + 1j * y))}))
            # Each course looks its own internal lanes up; this one only names the node.
            routes[route.name] = SumoRoute(
                (f"from_{arm}_0", ":middle_0_0", f"{to}_0"), RUN_OUT, approach
            )
    file = netconvert(
        folder / "four_way.net.xml",
        *("--node-files", write_xml(folder / "four_way.nod.xml", "nodes", nodes)),
        *("--edge-files", write_xml(folder / "four_way.edg.xml", "edges", edges)),
        *("--connection-files", write_xml(folder / "four_way.con.xml", "connections", connections)),
        "--no-turnarounds",
    )
    return SumoNet(file, (0.0, 0.0), routes)


def _shape(points: list[complex]) -> str:
    return " ".join(f"{point.real:.4f},{point.imag:.4f}" for point in points)


def write_xml(file: Path, tag: str, elements: Elements) -> Path:
    root = ET.Element(tag)
    for name, attributes in elements:
        ET.SubElement(root, name, {key: str(value) for key, value in attributes.items()})
    ET.ElementTree(root).write(file, encoding="utf-8")
    return file


def netconvert(output: Path, *options: str | Path) -> Path:
    import sumo

    command = [Path(sumo.SUMO_HOME, "bin", "netconvert"), *options, "--output-file", output]
    command += ["--offset.disable-normalization", "--precision=4", "--xml-validation=never"]
    try:
        done = subprocess.run(
            command,
            capture_output=True,
            text=True,
            errors="replace",
            check=False,
            timeout=NETCONVERT_TIME,
        )
    except subprocess.TimeoutExpired:
        raise InputError(
            f"junction: netconvert was stopped after {NETCONVERT_TIME:g} s; cut the map down to "
            "the site, or use a copy from `junction --save`, which needs no netconvert"
        ) from None
    if done.returncode:
        errors = [line for line in done.stderr.splitlines() if not line.startswith("Warning")]
        raise InputError(f"junction: netconvert cannot build the net: {' '.join(errors[:3])}")
    return output
