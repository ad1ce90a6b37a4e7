"""Reads the lanes for cars out of a SUMO net, with sumolib."""

from collections import defaultdict
from functools import cache
from itertools import pairwise, permutations
from pathlib import Path
from typing import Any

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.errors import InputError
from cav_coordinator.road.maps.driving_side import DrivingSide
from cav_coordinator.road.maps.frame import Wanted
from cav_coordinator.road.maps.lanes import TRAFFIC_LIGHTS, Lane
from cav_coordinator.road.maps.map_file import library, parse
from cav_coordinator.road.maps.road_map import LeftOut, RoadMap
from cav_coordinator.road.maps.sumo_crop import Crop
from cav_coordinator.road.right_of_way import RightOfWay

VEHICLE_CLASS = "passenger"
SIDESTEP = 1.5  # m; a straight connection that moves further aside is a change of lane
U_TURNS = "netconvert draws U-turns even where no car can turn"
RULES = {"allway_stop": RightOfWay.ALL_WAY_STOP, "right_before_left": RightOfWay.RIGHT_BEFORE_LEFT}


def read_sumo(file: Path, wanted: Wanted | None, side: str) -> RoadMap:
    """The lanes in and around `wanted`."""
    reader = library("sumolib.net", "sumolib").NetReader(withInternal=True)
    crop = Crop(reader, wanted)
    parse(file, crop.start, crop.end)
    net = reader.getNet()
    drivable = [
        lane for edge in net.getEdges() for lane in edge.getLanes() if lane.allows(VEHICLE_CLASS)
    ]
    lanes = {lane.getID(): _lane(lane) for lane in drivable}
    for edge in net.getEdges(withInternal=False):
        for pair in pairwise(lanes.get(lane.getID()) for lane in edge.getLanes()):
            if pair[0] and pair[1]:
                pair[0].beside.append(pair[1])
                pair[1].beside.append(pair[0])
    stated = DrivingSide("left" if crop.lefthand else "right", "as the net says")
    road_map = RoadMap([], crop.frame, stated.agreeing_with(side), net=file.resolve())
    try:
        for node in net.getNodes():
            if node.getType() is not None:  # else it is outside the area
                road_map.left_out += _connect(net, node, lanes)
    except (LookupError, TypeError, ValueError):
        raise InputError(f"node {node.getID()} does not fit its connections") from None
    road_map.lanes = [lane for lane in lanes.values() if lane.predecessors or not lane.connector]
    road_map.sumo_lengths = {lane.getID(): lane.getLength() for lane in drivable}
    road_map.crosswalks = crop.crosswalks
    for name in sorted(crop.stop_offsets.keys() & lanes.keys()):
        place, heading = lanes[name].poses(lanes[name].length - crop.stop_offsets[name])
        ends = place + heading * lanes[name].width * np.array([0.5j, -0.5j])
        road_map.stop_lines.append(np.column_stack([ends.real, ends.imag]))
    return road_map


def _lane(lane: Any) -> Lane:
    points = np.array(lane.getShape3D(), float).reshape(-1, 3)
    speed, width = lane.getSpeed(), lane.getWidth()
    if len(points) < 2 or not np.isfinite([*points.flat, speed, width]).all():
        raise InputError(f"lane {lane.getID()} needs a shape, a speed and a width that are numbers")
    inside = lane.getEdge().getFunction() == "internal"
    height = float(points[:, 2].mean()) if inside else None
    return Lane(lane.getID(), points[:, :2], speed, width, height, connector=inside)


def _connect(net: Any, node: Any, lanes: dict[str, Lane]) -> list[LeftOut]:
    """Join the lanes through one node, under its right of way. Returns its U-turns."""
    every = [
        link
        for edge in node.getIncoming()
        if not edge.isSpecial()
        for lane in edge.getLanes()
        for link in lane.getOutgoing()
        if link.allows(VEHICLE_CLASS)
        and all(end.getID() in lanes for end in (lane, link.getToLane()))
        and (not link.getViaLaneID() or link.getViaLaneID() in lanes)
    ]
    links = [link for link in every if link.getDirection().lower() != "t"]
    connectors = {}
    for link in _without_sidesteps(links, lanes):
        before, after = lanes[link.getFromLane().getID()], lanes[link.getToLane().getID()]
        inside = [lanes[name] for name in _via(net, link)]
        if not inside:
            inside = [_bridge(before, after)]
            lanes[inside[0].id] = inside[0]
        for lane in inside:
            lane.node, lane.rule = node.getID(), RULES.get(node.getType(), RightOfWay.PRIORITY)
            # SUMO lowers a connector's speed for its bend, which each vehicle does for itself here.
            lane.speed_limit = max(lane.speed_limit, min(before.speed_limit, after.speed_limit))
        for lane, successor in pairwise([before, *inside, after]):
            lane.lead_to(successor)
        connectors[link] = inside[0]
        if node.getType().startswith("traffic_light"):
            inside[0].notes.append(TRAFFIC_LIGHTS)
    if node.hasFoes():
        node.getLinkIndex = cache(node.getLinkIndex)  # `forbids` would search anew for each pair
        for link, other in permutations(connectors, 2):
            if node.forbids(other, link):
                connectors[link].gives_way_to.add(connectors[other])
    roads = {(link.getFrom(), link.getTo()) for link in links}
    at_a_junction = len(roads) > len({to for _, to in roads})
    backs = [link for link in every if at_a_junction and link not in links]
    return [_u_turn(net, link, lanes, next(iter(connectors.values()))) for link in backs]


def _u_turn(net: Any, link: Any, lanes: dict[str, Lane], beside: Lane) -> LeftOut:
    before, after = lanes[link.getFromLane().getID()], lanes[link.getToLane().getID()]
    inside = [lanes[name] for name in _via(net, link)] or [_bridge(before, after)]
    name = "U-turn at ({:.1f}, {:.1f})".format(*before.points[-1])
    return LeftOut(name, U_TURNS, np.concatenate([lane.points for lane in inside]), beside)


def _via(net: Any, link: Any) -> list[str]:
    names: list[str] = []
    while name := link.getViaLaneID():
        if name in names:
            raise ValueError(name)
        names.append(name)
        link = net.getLane(name).getOutgoing()[0]
    return names


def _without_sidesteps(links: list[Any], lanes: dict[str, Lane]) -> list[Any]:
    """Where a road widens, SUMO jumps into the new lane within metres. A car takes longer."""
    if len({link.getFrom() for link in links}) > len({link.getTo() for link in links}) or any(
        link.getDirection() != "s" for link in links
    ):
        return links
    aside: defaultdict[Any, dict[Any, float]] = defaultdict(dict)
    for link in links:
        before, after = lanes[link.getFromLane().getID()], lanes[link.getToLane().getID()]
        gap = complex(*(after.points[0] - before.points[-1]))
        heading = complex(*_direction(before.points[-2:]))
        aside[link.getFromLane(), link.getTo()][link] = abs((gap * heading.conjugate()).imag)
    return [
        link
        for fan in aside.values()
        for link, step in fan.items()
        if step <= max(SIDESTEP, min(fan.values()))
    ]


def _bridge(before: Lane, after: Lane) -> Lane:
    """A connector for a net that was built without them: a cubic Bézier curve."""
    start, end = before.points[-1], after.points[0]
    pull = 0.39 * np.hypot(*(end - start))  # a quarter circle, for a right angle
    leaving = start + pull * _direction(before.points[-2:])
    arriving = end - pull * _direction(after.points[:2])
    t = np.linspace(0, 1, 13)[:, None]
    points = (1 - t) ** 2 * ((1 - t) * start + 3 * t * leaving)
    points += t**2 * (3 * (1 - t) * arriving + t * end)
    speed = min(before.speed_limit, after.speed_limit)
    return Lane(f"{before.id} to {after.id}", points, speed, after.width, 0.0, connector=True)


def _direction(segment: Floats) -> Floats:
    step = segment[1] - segment[0]
    return np.asarray(step / max(np.hypot(*step), 1e-9))
