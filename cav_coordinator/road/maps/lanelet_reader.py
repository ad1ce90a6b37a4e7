"""Reads the lanes for cars out of a Lanelet2 map.

The library's own loader knows neither Autoware's frames nor its regulatory elements. So the
lanelets are built here, and the library gives their centre lines, traffic rules and connections.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from shapely.geometry import LineString

from cav_coordinator.arrays import Floats
from cav_coordinator.errors import InputError
from cav_coordinator.road.maps.borders import Places, borders
from cav_coordinator.road.maps.driving_side import DrivingSide, as_given, by_region, by_the_lanes
from cav_coordinator.road.maps.frame import Frame, Wanted
from cav_coordinator.road.maps.joints import close_gaps
from cav_coordinator.road.maps.lanes import FAR, SPEED_UNITS, TRAFFIC_LIGHTS, Circle, Lane
from cav_coordinator.road.maps.map_file import library
from cav_coordinator.road.maps.osm import Element, Osm
from cav_coordinator.road.maps.projection import project
from cav_coordinator.road.maps.road_map import LeftOut, RoadMap
from cav_coordinator.road.maps.two_way import keep_to_side, reverse_of
from cav_coordinator.road.right_of_way import RightOfWay
from cav_coordinator.road.shapes import distances_to

NARROWEST = 2.2  # m, of a lane beside a wider one
NOT_FOR_CARS = ("walkway", "shared_walkway", "bicycle_lane", "stairs", "road_shoulder")
GIVE_WAY_SIGNS = ("stop_sign", "yield_sign", "de205", "de206", "usR1-1", "usR1-2")
SPEED = re.compile(r"\s*(\d+(?:\.\d*)?)\s*(km/?h|mph|m/s|mps)?\s*")
WAITING_RULES = ("traffic_light", "traffic_sign", "right_of_way", "all_way_stop")


def read_lanelets(file: Path, wanted: Wanted | None, side: str) -> RoadMap:
    """A broken lanelet is left out, or within `wanted` an error."""
    builder = _Builder(library("lanelet2", "lanelet2"))
    osm = Osm(file)
    relations = [each for each in osm.relations.values() if each.tags.get("type") == "lanelet"]
    points, frame = project(osm, file)
    needed = wanted and frame.circle(wanted)
    placed = np.asarray((np.abs(points) < FAR).all(1))
    places = {n: p for n, p, ok in zip(osm.nodes, points.tolist(), placed, strict=True) if ok}
    notes, crosswalks = [], []
    for relation in relations:
        kind = relation.tags.get("subtype")
        if kind in NOT_FOR_CARS or not _near(relation, osm, places, needed and needed.surroundings):
            continue
        try:
            if kind == "crosswalk":
                sides = borders(relation, osm, places)
                crosswalks.append(np.array([places[n][:2] for n in sides["left"] + sides["right"]]))
            else:
                builder.add(relation, osm, places)
        except InputError as error:
            if needed and kind != "crosswalk" and _near(relation, osm, places, needed):
                raise InputError(f"lanelet {relation.id} is broken: {error}") from None
            notes.append(f"lanelet {relation.id} is broken, and left out: {error}")
    lanes, narrow = _without_narrow(builder.connected())
    by_id = {lane.id: lane for lane in lanes}
    _apply_right_of_way(osm, by_id)
    _apply_all_way_stops(osm, by_id)
    road_map = RoadMap(lanes, frame, _side(lanes, frame, side), notes, crosswalks=crosswalks)
    road_map.stop_lines = list(_stop_lines(osm, places))
    keep_to_side((lane for lane in lanes if lane.opposite), road_map.side.keeps_right)
    shared = [lane for lane in lanes if any(each.two_way for each in (lane, *lane.successors))]
    road_map.left_out = narrow + close_gaps(shared)
    return road_map


def _side(lanes: list[Lane], frame: Frame, given: str) -> DrivingSide:
    if given:
        return as_given(given)
    found = by_the_lanes([lane for lane in lanes if not lane.two_way])
    return found or by_region(frame.to_earth(*lanes[0].points[0]) if lanes else None)


def _stop_lines(osm: Osm, places: Places) -> Iterator[Floats]:
    """The ways of that type, and those at which a sign, a light or a rule makes cars wait."""
    rules = (each for each in osm.relations.values() if each.tags.get("subtype") in WAITING_RULES)
    referred = {way for rule in rules if _makes_wait(rule, osm) for way in rule.role("ref_line")}
    for way in osm.ways.values():
        painted = way.tags.get("type") == "stop_line" or way.id in referred
        if painted and len(points := [places[n][:2] for n in way.role() if n in places]) > 1:
            yield np.array(points)


def _makes_wait(rule: Element, osm: Osm) -> bool:
    return rule.tags["subtype"] != "traffic_sign" or any(
        sign in GIVE_WAY_SIGNS for sign in _signs(rule, osm)
    )


def _near(lanelet: Element, osm: Osm, places: Places, circle: Circle | None) -> bool:
    """Whether a lanelet may reach into the area. One with no known position counts as near."""
    ways = (
        osm.ways[way] for way in lanelet.role("left") + lanelet.role("right") if way in osm.ways
    )
    known = [places[node] for way in ways for node in way.role() if node in places]
    return not (circle and known) or circle.near([p[0] for p in known], [p[1] for p in known])


class _Builder:
    """Builds lanelets. Each point and line is made once, as sharing them is what connects."""

    def __init__(self, lanelet2: Any) -> None:
        self._lanelet2, self._core = lanelet2, lanelet2.core
        rules = lanelet2.traffic_rules  # the library has only German ones, which suit any side
        self._rules = rules.create(rules.Locations.Germany, rules.Participants.VehicleCar)
        self._points: dict[str, Any] = {}
        self._lines: dict[tuple[str, ...], Any] = {}
        self._lanes: dict[tuple[int, bool], tuple[Any, Lane]] = {}  # by id and inversion

    def add(self, relation: Element, osm: Osm, places: Places) -> None:
        nodes = borders(relation, osm, places)
        lines = {role: self._line(tuple(each), places) for role, each in nodes.items()}
        tags = {key: value for key, value in relation.tags.items() if key != "speed_limit"}
        lanelet = self._core.Lanelet(
            self._core.getId(), lines["left"], lines["right"], self._core.AttributeMap(tags)
        )
        if not self._rules.canPass(lanelet):
            return
        middle = np.array([(p.x, p.y, p.z) for p in lines.get("centerline") or lanelet.centerline])
        line = LineString(middle[:, :2])
        samples = np.array([line.interpolate(k / 4, normalized=True).coords[0] for k in (1, 2, 3)])
        width = sum(
            distances_to(LineString([places[node][:2] for node in nodes[side]]), samples)
            for side in ("left", "right")
        )
        regulations = list(_regulations(relation, osm))
        limit = (
            _speed_limit(relation, regulations) or self._rules.speedLimit(lanelet).speedLimit / 3.6
        )
        lane = Lane(relation.id, middle[:, :2], limit, float(np.median(width)), middle[:, 2].mean())
        lane.signed = any(sign in GIVE_WAY_SIGNS for _, sign in regulations)
        if any(kind == "traffic_light" for kind, _ in regulations):
            lane.notes.append(TRAFFIC_LIGHTS)
        if any(len(relation.role(role)) > 1 for role in nodes):
            lane.notes.append(
                f"lanelet {lane.id} has a border that is split over ways; they were joined"
            )
        self._lanes[lanelet.id, False] = lanelet, lane
        if not self._rules.isOneWay(lanelet):
            self._lanes[lanelet.id, True] = lanelet.invert(), reverse_of(lane)

    def connected(self) -> list[Lane]:
        lanelets = [lanelet for lanelet, _ in self._lanes.values() if not lanelet.inverted()]
        lanelet_map = self._core.createMapFromLanelets(lanelets)
        graph = self._lanelet2.routing.RoutingGraph(lanelet_map, self._rules)
        sides = graph.left, graph.adjacentLeft, graph.right, graph.adjacentRight
        for lanelet, lane in self._lanes.values():
            for following in sorted(graph.following(lanelet), key=lambda each: each.id):
                lane.lead_to(self._lanes[following.id, following.inverted()][1])
            beside = (other for side in sides if (other := side(lanelet)) is not None)
            lane.beside = [self._lanes[other.id, other.inverted()][1] for other in beside]
        return [lane for _, lane in self._lanes.values()]

    def _line(self, nodes: tuple[str, ...], places: Places) -> Any:
        if nodes not in self._lines:
            for node in nodes:
                if node not in self._points:
                    self._points[node] = self._core.Point3d(self._core.getId(), *places[node])
            points = [self._points[node] for node in nodes]
            self._lines[nodes] = self._core.LineString3d(self._core.getId(), points)
        return self._lines[nodes]


def _without_narrow(lanes: list[Lane]) -> tuple[list[Lane], list[LeftOut]]:
    """Unlink the lanes that are too narrow for cars, such as shoulders."""
    kept, left_out = [], []
    for lane in lanes:
        if not lane.width < NARROWEST <= max((other.width for other in lane.beside), default=0):
            kept.append(lane)
            continue
        cause = f"a strip under {NARROWEST} m wide is no lane for cars"
        left_out += [LeftOut(f"lanelet {lane.id}", cause, lane.points, k) for k in lane.beside]
        for other in (*lane.beside, *lane.successors, *lane.predecessors):
            for links in (other.beside, other.successors, other.predecessors):
                links[:] = [each for each in links if each is not lane]
    return kept, left_out


def _regulations(lanelet: Element, osm: Osm) -> Iterator[tuple[str, str]]:
    """The kind of each of its regulatory elements, with each sign that goes with it."""
    for name in lanelet.role("regulatory_element"):
        if element := osm.relations.get(name):
            yield from ((element.tags.get("subtype", ""), sign) for sign in _signs(element, osm))


def _signs(rule: Element, osm: Osm) -> list[str]:
    ways = (osm.ways[way] for way in rule.role("refers") if way in osm.ways)
    return [rule.tags.get("sign_type", ""), *(way.tags.get("subtype", "") for way in ways)]


def _speed_limit(lanelet: Element, regulations: list[tuple[str, str]]) -> float | None:
    """The lanelet's speed limit: from a sign, or else from its tag."""
    signs = [
        re.sub(r"^de274(_1)?-", "", sign) for kind, sign in regulations if kind == "speed_limit"
    ]
    tag = lanelet.tags.get("speed_limit")
    for text in [*signs, tag or ""]:
        if (found := SPEED.fullmatch(text)) and float(found[1]) > 0:
            return float(found[1]) * SPEED_UNITS.get(found[2], 1 / 3.6)
    if tag:
        raise InputError(f"its speed_limit {tag[:40]!r} is not a speed")
    return None


def _apply_right_of_way(osm: Osm, lanes: dict[str, Lane]) -> None:
    """Apply right-of-way elements, but for contradictory ones, such as Autoware's signal phases."""
    elements = [
        {(minor, major) for minor in each.role("yield") for major in each.role("right_of_way")}
        for each in osm.relations.values()
        if each.tags.get("subtype") == "right_of_way"
    ]
    reverse = {(major, minor) for pairs in elements for minor, major in pairs}
    for pairs in elements:
        if pairs.isdisjoint(reverse):
            for minor, major in pairs:
                if minor in lanes and major in lanes:
                    lanes[minor].gives_way_to.add(lanes[major])


def _apply_all_way_stops(osm: Osm, lanes: dict[str, Lane]) -> None:
    """Each lanelet that yields has a stop sign, which still counts if some arm has none."""
    for element in osm.relations.values():
        if element.tags.get("subtype") == "all_way_stop":
            for name in lanes.keys() & element.role("yield"):
                lanes[name].rule, lanes[name].signed = RightOfWay.ALL_WAY_STOP, True
