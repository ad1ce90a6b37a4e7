"""The lanes for cars of one OpenDRIVE road."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from xml.etree.ElementTree import Element

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.errors import InputError
from cav_coordinator.road.maps.lanes import FAR, SPEED_UNITS, Lane
from cav_coordinator.road.maps.opendrive.geometry import ReferenceLine, cubics, number

STEP = 0.5  # m between a lane's points
NO_WIDTH = 1.0  # m; a lane that is narrower has not begun, or has ended
NO_LENGTH = 1e-6  # m
FOR_CARS = (
    *("driving", "entry", "exit", "onramp", "offramp", "connectingramp", "sliplane"),
    *("mwyentry", "mwyexit", "bidirectional"),
)
CARS = {"passengerCar", "simulator", "autonomousTraffic", "throughTraffic"}  # in <access>


@dataclass(eq=False)
class Strip:
    """A lane of one stretch. Its ends are 0 and 1, in the order of s."""

    element: Element
    lane: Lane  # with a speed limit of NaN where the map has none
    forward: bool  # its traffic runs in the direction of s
    two_way: bool
    edges: Floats  # t of its inner and outer edge, at each end

    def has_width(self, end: int) -> bool:
        return bool(np.ptp(self.edges[end]) >= NO_WIDTH)


@dataclass(eq=False)
class Stretch:
    """A lane section, or the part of one between side roads, tapers and changes of limit."""

    start: float
    end: float
    section: Element
    strips: dict[int, Strip] = field(default_factory=dict)  # by lane id


class Road:
    """`cuts` are further values of s at which lanes end, to let other roads join."""

    def __init__(self, element: Element, keeps_right: bool, cuts: Collection[float]) -> None:
        self.element, self.id = element, element.get("id", "")
        junction = element.get("junction", "-1")
        self.junction = "" if junction == "-1" else junction
        self.keeps_right = {"RHT": True, "LHT": False}.get(element.get("rule", ""), keeps_right)
        self.line = ReferenceLine(element.findall("planView/geometry"))
        self.stretches = list(self._stretches(cuts))
        if not self.stretches:
            raise InputError("it has no lane section")
        for stretch in self.stretches:
            self._fill(stretch)

    def at(self, s: float) -> Stretch:
        return next((each for each in self.stretches if s <= each.end), self.stretches[-1])

    def _stretches(self, cuts: Collection[float]) -> Iterator[Stretch]:
        sections = sorted(self.element.findall("lanes/laneSection"), key=lambda e: number(e, "s"))
        starts = [*(number(each, "s") for each in sections), number(self.element, "length")]
        if starts[0] < -NO_WIDTH or max(starts) > starts[-1] + NO_WIDTH:
            raise InputError("a lane section lies outside its length")
        types = [number(each, "s", 0.0) for each in self.element.findall("type[speed]")]
        for section, (start, end) in zip(sections, pairwise(starts), strict=True):
            signs = [start + number(e, "sOffset", 0.0) for e in section.findall("*/lane/speed")]
            changes = {*cuts, *types, *signs, *(start + at for at in _tapers(section, end - start))}
            within = sorted(s for s in changes if start + STEP < s < end - STEP)
            for first, last in pairwise([start, *within, max(end, start + NO_LENGTH)]):
                yield Stretch(first, last, section)

    def _fill(self, stretch: Stretch) -> None:
        length = stretch.end - stretch.start
        s = np.linspace(stretch.start, stretch.end, math.ceil(length / STEP) + 1)
        inside = np.minimum(s, stretch.end - NO_LENGTH / 2)  # the next record holds at its end
        into = inside - number(stretch.section, "s")
        middle = cubics(self.element.findall("lanes/laneOffset"), "s", inside)
        for side, sign in (("left", 1), ("right", -1)):
            lanes = {int(number(e, "id")): e for e in stretch.section.findall(f"{side}/lane")}
            outer = middle
            for name, element in sorted(lanes.items(), key=lambda item: abs(item[0])):
                inner, widths = outer, element.findall("width")
                if widths or element.find("border") is None:
                    outer = inner + sign * cubics(widths, "sOffset", into)
                else:
                    outer = cubics(element.findall("border"), "sOffset", into)
                if _is_for_cars(element):
                    stretch.strips[name] = self._strip(stretch, element, s, inner, outer)
        for (a, one), (b, other) in pairwise(sorted(stretch.strips.items())):
            one_way = not (one.two_way or other.two_way or self.junction)
            if one_way and one.forward == other.forward and b - a == 1 + (a < 0 < b):
                one.lane.beside.append(other.lane)
                other.lane.beside.append(one.lane)

    def _strip(
        self, stretch: Stretch, element: Element, s: Floats, inner: Floats, outer: Floats
    ) -> Strip:
        name, direction = int(number(element, "id")), element.get("direction")
        forward = ((name < 0) == self.keeps_right) != (direction == "reversed")
        places, headings = self.line.poses(s, (inner + outer) / 2)
        if not (np.abs(places) < FAR).all() or np.abs(np.diff(places)).max() > 100 * STEP:
            raise InputError(f"its lane {name} jumps, or lies nowhere")
        # On the inside of a bend that is tighter than its offset, a line runs backwards.
        onward = np.r_[True, (np.diff(places)[:-1] / headings[1:-1]).real > 0, True]
        points = np.column_stack([places.real, places.imag])[onward][:: 1 if forward else -1]
        widths = np.abs(outer - inner)
        heights = cubics(self.element.findall("elevationProfile/elevation"), "s", s)
        lane = Lane(
            f"{name} of road {self.id}",
            points,
            self._speed_limit(stretch, element),
            float(np.median(widths[widths >= widths.max() / 2])),
            float(heights.mean()) if self.junction else None,
            connector=bool(self.junction),
            node=self.junction,
        )
        two_way = direction == "both" or element.get("type") == "bidirectional"
        return Strip(element, lane, forward, two_way, np.column_stack([inner, outer])[[0, -1]])

    def _speed_limit(self, stretch: Stretch, lane: Element) -> float:
        here = min(stretch.start + STEP, stretch.end)
        into = here - number(stretch.section, "s")
        kinds = [each for each in self.element.findall("type") if number(each, "s", 0.0) <= here]
        records = kinds[-1].findall("speed") if kinds else []
        records += [each for each in lane.findall("speed") if number(each, "sOffset", 0.0) <= into]
        if not records or records[-1].get("max") in ("no limit", "undefined"):
            return math.nan
        limit = number(records[-1], "max") * SPEED_UNITS.get(records[-1].get("unit", "m/s"), 1.0)
        return limit if limit > 0 else math.nan


def _tapers(section: Element, length: float) -> Iterator[float]:
    """How far into a section its lanes begin or end, by gaining or losing their width."""
    into = np.arange(0, length, STEP)
    for lane in filter(_is_for_cars, section.findall("*/lane")):
        wide = cubics(lane.findall("width"), "sOffset", into) >= NO_WIDTH
        yield from (float(into[k + wide[k]]) for k in np.flatnonzero(np.diff(wide)))


def _is_for_cars(lane: Element) -> bool:
    named: dict[str, set[str | None]] = {"allow": set(), "deny": set()}
    for access in lane.findall("access"):
        users = {access.get("restriction"), *(each.get("type") for each in access)} - {None, "none"}
        named.get(access.get("rule", ""), set()).update(users)
    barred = "passengerCar" in named["deny"] or (named["allow"] and not named["allow"] & CARS)
    return lane.get("type", "").lower() in FOR_CARS and not barred
