"""Crosswalks for SUMO's drivers. SUMO knows nothing of them, nor of the walkers."""

import gzip
import math
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree as ET

from cav_coordinator.road.crosswalk import Crosswalk, spans
from cav_coordinator.road.junction import CAR_LENGTH, CAR_WIDTH, Junction, waiting_point
from cav_coordinator.road.maps.sumo_net import SumoNet
from cav_coordinator.road.overlap import Body
from cav_coordinator.road.route import Route
from cav_coordinator.simulation.crosswalks import Slowing, slowings
from cav_coordinator.simulation.road_users import STEP, Scene, Vehicle
from cav_coordinator.simulation.sight import in_path
from cav_coordinator.simulation.sumo.network import is_internal
from cav_coordinator.simulation.sumo.route_net import RouteNet

BRAKING = 2.5  # m/s²
SHORT_OF = 1.0  # m left to a walker in its path
VISIBILITY = 4.5  # m before its line from which a driver sees the others; SUMO's default
SAME_JUNCTION = 25.0  # m past a waiting point, within which a lane's end is that junction's
NEAR = 8.0  # s from a crosswalk, within which a driver looks at it


def top_speed(own: Vehicle, scene: Scene, crosswalks: tuple[Crosswalk, ...]) -> float:
    """The most that the crosswalks ahead, and whoever is on them, allow after the next step."""
    reach = own.position + NEAR * own.speed + 2 * own.length + SAME_JUNCTION
    if not any(
        own.position < s.leave and s.enter < reach for s in spans(own.shape.body, crosswalks)
    ):
        return math.inf
    ahead = in_path(own, scene)
    walkers = (each for each in ahead if each.user.route is None)
    stops = (Slowing(own.position + each.gap - SHORT_OF, 0.0) for each in walkers)
    then = own.position + own.speed * STEP
    return min(
        (
            math.sqrt(speed**2 + 2 * BRAKING * max(position - then, 0.0))
            for position, speed in (*slowings(own, scene, ahead, crosswalks), *stops)
        ),
        default=math.inf,
    )


def with_stop_offsets(
    net: SumoNet | RouteNet, junction: Junction, folder: Path
) -> tuple[Path, dict[str, float]]:
    """A net file with no line at which a driver waits on a crosswalk, and how far each has moved.

    A line is named by the lane that it ends.
    """
    if not junction.crosswalks:
        return net.file, {}
    east, north = net.offset if isinstance(net, SumoNet) else (0.0, 0.0)
    content = net.file.read_bytes()
    root = ET.fromstring(gzip.decompress(content) if content[:2] == b"\x1f\x8b" else content)
    lanes = {lane.get("id"): lane for lane in root.iter("lane")}
    offsets: dict[str, float] = {}
    for name, course in net.routes.items():
        for lane, after in pairwise(course.lanes):
            if is_internal(after) and not is_internal(lane):
                x, y = map(float, lanes[lane].attrib["shape"].split()[-1].split(",")[:2])
                route = junction.routes[name]
                end = route.project(x - east, y - north)[0]
                offset = min(_offset(junction, route, end), float(lanes[lane].attrib["length"]) - 1)
                offsets[lane] = max(offsets.get(lane, 0.0), offset)
    for lane, offset in offsets.items():
        if offset > 0 and lanes[lane].find("stopOffset") is None:
            ET.SubElement(lanes[lane], "stopOffset", value=f"{offset:.2f}")
    for link in root.iter("connection"):
        if offset := offsets.get(f"{link.get('from')}_{link.get('fromLane')}", 0.0):
            link.set("visibility", f"{offset + float(link.get('visibility', VISIBILITY)):.2f}")
    ET.ElementTree(root).write(file := folder / "crosswalks.net.xml", encoding="utf-8")
    return file, offsets


def _offset(junction: Junction, route: Route, end: float) -> float:
    """From a lane's end back to the front of a car that waits before a crosswalk; else zero."""
    waits = waiting_point(route, CAR_LENGTH, junction.conflict_area(route))
    front, body = end - CAR_LENGTH / 2, Body(route, CAR_LENGTH, CAR_WIDTH)
    between = any(waits < span.enter < front for span in spans(body, junction.crosswalks))
    return front - waits if between and front - waits < SAME_JUNCTION else 0.0
