"""The line that a car takes along a sequence of lanes, and where it comes from and goes to."""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from shapely.geometry import LineString, Point

from cav_coordinator.arrays import Floats
from cav_coordinator.road.centre_line import distances, points_at
from cav_coordinator.road.maps.control_area import ControlArea, Stretch
from cav_coordinator.road.maps.lanes import Lane
from cav_coordinator.road.maps.tracing import Way
from cav_coordinator.road.paths import LANE_WIDTHS, SPEED_LIMITS, Polyline

CHANGE_TIME = 3.5  # s at the speed limit for a change of lane, where there is room
CHANGE_SHARE = 0.6  # of a pocket's length, at most: the rest is for waiting in
BEARING_BASE = 25.0  # m before and after the junction over which directions are taken
STRAIGHT = math.radians(40)
U_TURN = math.radians(165)
MEDIAN = 25.0  # m between the two directions of one road, at most
STEP = 1.0  # m between the points of a change of lane


@dataclass(frozen=True, eq=False)
class Movement:
    """One way through the junction. Directions and places are complex numbers, x + iy."""

    way: Way
    rows: Floats  # x, y, speed limit, lane width
    arrival: complex  # the direction in which it nears the junction
    departure: complex
    enters_at: complex
    leaves_at: complex
    stop_line: float  # m along it, where its first lane in the junction begins
    reverses: bool  # it leaves the junction against the direction in which it came

    @property
    def length(self) -> float:
        return float(distances(self.rows[:, :2])[-1])

    @property
    def angle(self) -> float:
        """The angle by which it turns; left is positive."""
        return cmath.phase(self.departure / self.arrival)

    @property
    def winding(self) -> float:
        """The sum of its bends, to either side."""
        steps = np.diff(points_at(self.rows[:, :2], np.arange(0, self.length, STEP)) @ [1, 1j])
        return float(np.abs(np.angle(steps[1:] * steps[:-1].conj())).sum())

    @property
    def turns_back(self) -> bool:
        """Whether it ends beside its start, facing the other way."""
        if self.length < STEP:
            return False
        first, second, last_but_one, last = (complex(*row[:2]) for row in self.rows[[0, 1, -2, -1]])
        heading = (second - first) / abs(second - first)
        opposed = abs(cmath.phase((last - last_but_one) / heading)) > U_TURN
        return opposed and abs(((last - first) / heading).imag) < MEDIAN

    @property
    def is_u_turn(self) -> bool:
        return self.reverses and self.turns_back

    def polyline(self, name: str) -> Polyline:
        return Polyline(name, self.rows[:, :2], self.rows[:, 2], self.rows[:, 3], self.stop_line)


def movement(way: Way, stretches: Mapping[Lane, Stretch], area: ControlArea) -> Movement:
    rows = _rows(way, stretches)
    line = LineString(rows[:, :2])
    met = [lane for lane in way if lane in area.met]
    nodes = {lane.node for lane in met}  # at another it may turn without meeting anyone
    passed = [k for k in way if k in met or (met and k in area.turns and k.node not in nodes)]
    met = passed or list(way)
    first, last = line.project(Point(met[0].points[0])), line.project(Point(met[-1].points[-1]))
    stop_line = round(float(first), 2) or math.inf
    if met[0] is way[0] and stretches[way[0]].start > 0:
        # That lane begins outside the area, and may do so nearest to any part of the route.
        stop_line = math.inf
        if first >= last:
            first, last = 0.0, line.length
    first, last = max(first, BEARING_BASE / 5), min(last, line.length - BEARING_BASE / 5)
    along = [first - BEARING_BASE, first, last, last + BEARING_BASE]
    far, near, out, away = (complex(*point) for point in points_at(rows[:, :2], along))
    arrival, departure = (cmath.rect(1, cmath.phase(d)) for d in (near - far, away - out))
    turned = met[-1].poses(met[-1].length)[1] / met[0].poses(0.0)[1]
    reverses = abs(cmath.phase(turned)) > U_TURN
    return Movement(way, rows, arrival, departure, near, out, stop_line, reverses)


def _rows(way: Way, stretches: Mapping[Lane, Stretch]) -> Floats:
    """The way's points, rounded as in a saved junction so that both give identical routes."""
    sections: list[list[Lane]] = []  # lanes abreast, from the one driven into to the one left by
    for lane in way:
        if sections and lane not in sections[-1][-1].successors:
            sections[-1].append(lane)
        else:
            sections.append([lane])
    driven = [lanes[0] if lanes[0].closes else lanes[-1] for lanes in sections]
    parts = [_part(lane, stretches[lane]) for lane in driven]
    for k, lanes in enumerate(sections):
        if len(lanes) > 1 and lanes[0].closes:
            room = _run(driven[k::-1])
            target = lanes[-1].points[-1]
            backwards = _eased([part[::-1] for part in parts[k::-1][:room]], target)
            parts[k + 1 - room : k + 1] = [part[::-1] for part in backwards[::-1]]
        elif len(lanes) > 1:
            room = _run(driven[k:])
            source = points_at(lanes[0].points, stretches[lanes[0]].start)
            parts[k : k + room] = _eased(parts[k : k + room], source)
    rows = np.concatenate(parts).round(3)
    apart = np.hypot(*np.diff(rows[:, :2], axis=0).T) > 0.02
    return np.asarray(rows[np.append(apart, True)] if apart.any() else rows)


def _part(lane: Lane, stretch: Stretch) -> Floats:
    along = distances(lane.points)
    kept = along[(along > stretch.start) & (along < stretch.end)]
    line = LineString(points_at(lane.points, [stretch.start, *kept, stretch.end]))
    points = np.array(line.simplify(0.005).coords)
    facts = np.clip(lane.speed_limit, *SPEED_LIMITS), np.clip(round(lane.width, 2), *LANE_WIDTHS)
    return np.column_stack([points, np.tile(facts, (len(points), 1))])


def _run(lanes: list[Lane]) -> int:
    """How many of these lanes, from the first on, have another beside them and do not fork."""
    for k, lane in enumerate(lanes[1:], 1):
        if not (lane.beside or lane.connector) or len(lanes[k - 1].successors) > 1:
            break
    else:
        k = len(lanes)
    while k > 1 and lanes[k - 1].connector:
        k -= 1
    return k


def _eased(parts: list[Floats], source: Floats) -> list[Floats]:
    """Bend consecutive parts so that they begin at `source`, to one side, and ease into line."""
    lengths = [float(distances(part[:, :2])[-1]) for part in parts]
    span = max(min(CHANGE_TIME * parts[0][0, 2], CHANGE_SHARE * sum(lengths)), STEP)
    eased, before, shift = [], 0.0, None
    for part, length in zip(parts, lengths, strict=True):
        if before >= span or length < STEP:
            eased.append(part)
        else:
            given = distances(part[:, :2])
            along = np.union1d(np.arange(0, min(length, span - before + STEP), STEP), given)
            points, ahead, behind = (
                points_at(part[:, :2], along + step) @ [1, 1j] for step in (0, 2 * STEP, -2 * STEP)
            )
            heading = np.exp(1j * np.angle(ahead - behind))
            shift = (complex(*source) - points[0]) / heading[0] if shift is None else shift
            points += (
                shift * heading * (1 + np.cos(np.pi * np.minimum((before + along) / span, 1))) / 2
            )
            facts = np.tile(part[0, 2:], (len(points), 1))
            eased.append(np.column_stack([points.real, points.imag, facts]))
        before += length
    return eased
