"""The signs, stop lines and crosswalks of an OpenDRIVE road."""

import re
from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.road.crosswalk import DEFAULT_WIDTH
from cav_coordinator.road.maps.lanes import SPEED_UNITS, TRAFFIC_LIGHTS, Complexes
from cav_coordinator.road.maps.opendrive.geometry import number
from cav_coordinator.road.maps.opendrive.road import Road, Strip
from cav_coordinator.road.maps.road_map import RoadMap
from cav_coordinator.road.right_of_way import RightOfWay

# Types of signal: the German numbers that the standard uses, its own, and those of the USA.
STOP, GIVE_WAY = ("206", "R1-1"), ("205", "R1-2")
STOP_LINE, CROSSWALK = ("294",), ("293", "1000003")
SPEED_SIGN = {"274": "km/h", "R2-1": "mph"}  # with the unit of one that states none
STOP_LINE_OBJECT = re.compile(r"(stop|hold(ing)?|wait(ing)?)[ _-]?(line|bar)", re.IGNORECASE)
SQUARE = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j]) / 2


def furnish(road: Road, signals: Mapping[str, Element], road_map: RoadMap) -> None:
    """Add the road's markings to the map, and its signs to its lanes. `signals` are by id."""
    for placed in road.element.findall("signals/*"):
        signal = placed if placed.tag == "signal" else signals.get(placed.get("id", ""))
        if signal is not None:
            _add_signal(road, signal, placed, road_map)
    for thing in road.element.findall("objects/object"):
        if thing.get("type") == "crosswalk":
            road_map.crosswalks.append(_xy(_outline(road, thing)))
        elif STOP_LINE_OBJECT.search(" ".join(thing.get(k, "") for k in ("name", "subtype"))):
            corners = _outline(road, thing)
            _, heading = road.line.poses(number(thing, "s"))
            order = np.argsort((corners / heading).imag)
            ends = [corners[order[:2]].mean(), corners[order[-2:]].mean()]
            road_map.stop_lines.append(_xy(np.array(ends) if len(corners) == 4 else corners))


def _add_signal(road: Road, signal: Element, placed: Element, road_map: RoadMap) -> None:
    kind, s = signal.get("type", ""), number(placed, "s")
    strips = list(_addressed(road, placed))
    if kind in CROSSWALK:
        depth = number(signal, "value", 0.0)
        depth = depth if depth > 0 else DEFAULT_WIDTH
        if span := _span(road, s, list(road.at(s).strips.values())):
            corners = road.line.poses(s + depth * SQUARE.real, np.repeat(span, 2))[0]
            road_map.crosswalks.append(_xy(corners))
    elif kind in STOP_LINE and strips:
        road_map.stop_lines.append(_xy(road.line.poses([s, s], _span(road, s, strips))[0]))
    for lane in (strip.lane for strip in strips):
        lane.signed |= kind in STOP + GIVE_WAY
        if kind in STOP:
            lane.rule = RightOfWay.ALL_WAY_STOP
        if kind in SPEED_SIGN and (value := number(signal, "value", 0.0)) > 0:
            unit = signal.get("unit") or SPEED_SIGN[kind]
            if not lane.speed_limit < value * SPEED_UNITS.get(unit, 1.0) + 0.1:  # it may be NaN
                lane.notes.append(f"the speed sign of road {road.id}, {value:g} {unit}, is ignored")
        if signal.get("dynamic") == "yes":
            lane.notes.append(TRAFFIC_LIGHTS)


def _addressed(road: Road, signal: Element) -> Iterator[Strip]:
    facing = {"+": True, "-": False}.get(signal.get("orientation", ""))
    ranges = [
        sorted((number(each, "fromLane"), number(each, "toLane")))
        for each in signal.findall("validity")
    ]
    ranges = [each for each in ranges if any(each)]  # lane 0 is no lane
    for name, strip in road.at(number(signal, "s")).strips.items():
        valid = not ranges or any(low <= name <= high for low, high in ranges)
        if valid and facing in (None, strip.forward):
            yield strip


def _span(road: Road, s: float, strips: list[Strip]) -> list[float]:
    """The least and the greatest t of these lanes."""
    stretch = road.at(s)
    end = int(s > (stretch.start + stretch.end) / 2)
    edges = [float(t) for strip in strips for t in strip.edges[end]]
    return [min(edges), max(edges)] if edges else []


def _outline(road: Road, thing: Element) -> Complexes:
    place, heading = road.line.poses(number(thing, "s"), number(thing, "t", 0.0))
    heading = heading * np.exp(1j * number(thing, "hdg", 0.0))
    if on_road := thing.findall(".//cornerRoad"):
        return road.line.poses(*([number(each, key) for each in on_road] for key in "st"))[0]
    local = np.array([complex(number(c, "u"), number(c, "v")) for c in thing.iter("cornerLocal")])
    if not local.size:
        length, width = (number(thing, key, 0.0) for key in ("length", "width"))
        local = length * SQUARE.real + 1j * width * SQUARE.imag
    return np.asarray(place + heading * local)


def _xy(places: Complexes) -> Floats:
    return np.column_stack([places.real, places.imag])
