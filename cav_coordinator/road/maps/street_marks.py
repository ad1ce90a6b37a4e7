"""Lays OpenStreetMap's signs and crossings, which are mere points, onto the lanes."""

import cmath
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from shapely.geometry import LineString, Point

from cav_coordinator.arrays import Floats
from cav_coordinator.road.crosswalk import DEFAULT_WIDTH
from cav_coordinator.road.maps.lanes import Lane
from cav_coordinator.road.maps.road_map import LeftOut, RoadMap
from cav_coordinator.road.right_of_way import RightOfWay
from cav_coordinator.road.shapes import LineIndex

HALF_ROAD = 14.0  # m from a way to its outermost lane, at most
KERB = 0.5  # m between lanes that are still one road
ALONG = 0.7  # cosine of the angle up to which a lane runs along a way
WITHOUT_LANES = {
    "side_road": ("the side road", "service roads and tracks get no lanes"),
    "closed": ("the street", "streets that are closed to cars get no lanes"),
    "cut_off": ("the street", "the file lacks the nodes that a way goes on to"),
}
UNREAD = {
    "mini_roundabout": "the mini-roundabout at {} is read as a plain junction, so its right of way "
    "is wrong; correct `yields_to` in a copy from `junction --save`",
    "unplaced_crossing": "the crosswalk at {} is left out: it is mapped on the junction's own "
    "node, so add it under `crosswalks`",
}


class Mark(NamedTuple):
    """Something at the first of `points`, on a way that runs towards `heading`."""

    kind: str
    points: list[list[float]]
    heading: float = 0.0
    sense: int = 0  # 1 or -1 if it is for one direction of the way


class _Abeam(NamedTuple):
    """The place on a lane that is nearest to a mark."""

    lane: Lane
    along: float
    apart: complex  # from the mark, along the way and to its left
    alignment: float


def add_marks(marks: Iterable[Mark], road_map: RoadMap) -> None:
    lanes = road_map.lanes
    lines = [LineString(lane.points) for lane in lanes]
    tree = LineIndex(lines)
    for mark in marks:
        point = Point(mark.points[0])
        found = tree.touching(point.buffer(HALF_ROAD, 2))
        near = [_abeam(mark, lanes[k], lines[k].project(point)) for k in found]
        near.sort(key=lambda each: abs(each.apart))
        if near:
            _add(mark, near, road_map)
    _obey_signs(lanes)


def _abeam(mark: Mark, lane: Lane, along: float) -> _Abeam:
    place, direction = lane.poses(along)
    turn = cmath.rect(1, -mark.heading)
    return _Abeam(lane, along, (place - complex(*mark.points[0])) * turn, (direction * turn).real)


def _add(mark: Mark, near: Sequence[_Abeam], road_map: RoadMap) -> None:
    place = "({:.1f}, {:.1f})".format(*mark.points[0])
    if mark.kind in WITHOUT_LANES:
        name, cause = WITHOUT_LANES[mark.kind]
        road_map.left_out.append(
            LeftOut(f"{name} at {place}", cause, np.array(mark.points), near[0].lane)
        )
    elif mark.kind in UNREAD:
        for each in near:
            each.lane.notes.append(UNREAD[mark.kind].format(place))
    elif mark.kind == "crossing":
        if span := _carriageway(near):
            half = DEFAULT_WIDTH / 2
            corners = [complex(along, side) for along in (-half, half) for side in span]
            road_map.crosswalks.append(_placed(mark, corners))
    elif mark.kind == "all_way_stop":
        node = next((each.lane.node for each in near if each.lane.node), None)
        for lane in road_map.lanes:
            if not lane.connector and any(turn.node == node for turn in lane.successors):
                lane.signed, lane.rule = True, RightOfWay.ALL_WAY_STOP
    elif approach := _approach(mark, near):
        _add_line(mark, approach, road_map)


def _add_line(mark: Mark, approach: Sequence[_Abeam], road_map: RoadMap) -> None:
    sides = [e.apart.imag + side * e.lane.width / 2 for e in approach for side in (-1, 1)]
    road_map.stop_lines.append(_placed(mark, [1j * min(sides), 1j * max(sides)]))
    for lane in (each.lane for each in approach):
        lane.signed |= mark.kind != "stop_line"
        if mark.kind == "stop":
            lane.rule = RightOfWay.ALL_WAY_STOP


def _carriageway(near: Sequence[_Abeam]) -> tuple[float, float] | None:
    """From kerb to kerb, to the left of the way."""
    strips = [
        (each.apart.imag - each.lane.width / 2, each.apart.imag + each.lane.width / 2)
        for each in near
        if abs(each.alignment) > ALONG and abs(each.apart.real) < DEFAULT_WIDTH / 2
    ]
    if not strips:
        return None
    low, high = strips[0]
    for first, last in strips:  # the nearest come first
        if first < high + KERB and last > low - KERB:
            low, high = min(low, first), max(high, last)
    return low, high


def _approach(mark: Mark, near: Sequence[_Abeam]) -> list[_Abeam]:
    """The lanes that a sign is for: with no direction, those that are nearer to their junction."""
    roads = [each for each in near if not each.lane.connector and each.lane.successors]
    senses = [mark.sense] if mark.sense else [1, -1]
    nearest = [next((e for e in roads if e.alignment * sense > ALONG), None) for sense in senses]
    own = min(
        (each for each in nearest if each),
        key=lambda each: each.lane.length - each.along + abs(each.apart.real),
        default=None,
    )
    return [each for each in roads if own and each.lane in own.lane.abreast]


def _placed(mark: Mark, places: Sequence[complex]) -> Floats:
    turned = complex(*mark.points[0]) + np.array(places) * cmath.rect(1, mark.heading)
    return np.column_stack([turned.real, turned.imag])


def _obey_signs(lanes: Sequence[Lane]) -> None:
    """Netconvert takes right of way from the streets' classes. Signs overrule it."""
    turns = {turn: lane.signed for lane in lanes if not lane.connector for turn in lane.successors}
    with_signs = {turn.node for turn, signed in turns.items() if signed}
    for lane in lanes:
        if lane.connector and lane.node in with_signs:
            lane.rule = RightOfWay.PRIORITY
            for other in [each for each in lane.gives_way_to if turns.get(each)]:
                if not turns.get(lane):
                    lane.gives_way_to.remove(other)
                    other.gives_way_to.add(lane)
