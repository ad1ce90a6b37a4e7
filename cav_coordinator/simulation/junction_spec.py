"""Reads a scenario's `junction` key."""

import copy
import math
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from shapely.geometry import Polygon

from cav_coordinator.arrays import Floats
from cav_coordinator.errors import InputError, unknown
from cav_coordinator.road.centre_line import distances
from cav_coordinator.road.crosswalk import DEFAULT_WIDTH, MAX_CROSSWALKS, WIDTHS, Crosswalk
from cav_coordinator.road.four_way import four_way
from cav_coordinator.road.junction import MAX_ROUTES, Junction
from cav_coordinator.road.maps.driving_side import SIDES
from cav_coordinator.road.maps.frame import GeoCircle, Wanted
from cav_coordinator.road.maps.lanes import Circle
from cav_coordinator.road.maps.sumo_net import SumoNet
from cav_coordinator.road.paths import LANE_WIDTHS, SPEED_LIMITS, PathJunction, Polyline
from cav_coordinator.road.right_of_way import RightOfWay
from cav_coordinator.road.rules import under
from cav_coordinator.road.shapes import covered
from cav_coordinator.simulation.section import (
    COORDINATE,
    Range,
    Section,
    as_name,
    at,
)

FORMAT = 1  # of the `junction` key, which a saved junction states
KINDS = ("four_way", "paths", "map", "layout")
MAP_KEYS = ("center", "lat_lon", "control_radius", "driving_side")
JUNCTION_KEYS = (*KINDS, *MAP_KEYS, "format", "coverage", "crosswalks", "right_of_way")
RULES = tuple(rule.value for rule in RightOfWay)
FOUR_WAY_KEYS = ("lane_width", "central_area", "control_radius", "speed_limit")
PATH_KEYS = ("points", "speed_limit", "lane_width", "stop_line", "yields_to")
CROSSWALK_KEYS = ("points", "width")
SPEED_LIMIT, LANE_WIDTH = 13.889, 4.0  # of a path that states none
CONTROL_RADIUS = 90.0  # m
CONTROL_RADII = Range(10, 1000, "m")

# Tables are cached by route, so runs on the same junction share them if they share its routes.
_shared_four_way = lru_cache(maxsize=16)(four_way)


class JunctionSpec(NamedTuple):
    """What the key gives."""

    junction: Junction
    kind: str  # one of KINDS
    sumo_net: SumoNet | None = None


class NoCenterError(InputError):
    """A map is given, but not which of its junctions."""

    def __init__(self, message: str, file: Path, side: str) -> None:
        super().__init__(message)
        self.file, self.side = file, side


def read_junction(scenario: Section, folder: Path) -> JunctionSpec:
    """Files are relative to `folder`."""
    if not scenario.values:  # a copy that failed must not pass for the default junction
        raise InputError("is empty; a site needs a junction, and a run needs vehicles or traffic")
    section = scenario.section("junction", None)
    # Before the keys are checked: a later format may have others.
    if (version := section.number("format", FORMAT)) != FORMAT:
        cause = f"is {version:g}, and this cav_coordinator reads {FORMAT}; install a newer one"
        raise section.error("format", cause)
    with at(section.path):
        section.allow(JUNCTION_KEYS)
    rule = RightOfWay(name) if (name := section.choice("right_of_way", "", RULES)) else None
    spec = _roads(section, folder, rule)
    junction = copy.copy(spec.junction)
    if rule and spec.kind != "map":  # a map is read under its rule
        junction = under(junction, rule)
    junction.coverage = _coverage(section, junction) if "coverage" in section else None
    junction.crosswalks = _crosswalks(section, junction)
    return spec._replace(junction=junction)


def _roads(section: Section, folder: Path, rule: RightOfWay | None) -> JunctionSpec:
    kinds = [kind for kind in KINDS if kind in section.values] or ["four_way"]
    if len(kinds) > 1:
        raise InputError(f"junction: give one of {', '.join(KINDS)}, not {' and '.join(kinds)}")
    if kinds == ["map"]:
        return _map(section, folder, rule)
    if kinds == ["layout"]:
        return _layout(section)
    for key in MAP_KEYS:
        if key in section:
            hint = "; four_way takes its own" * (key in FOUR_WAY_KEYS and kinds == ["four_way"])
            raise section.error(key, f"goes with map only{hint}")
    return JunctionSpec(_paths(section) if kinds == ["paths"] else _four_way(section), kinds[0])


def _four_way(junction: Section) -> Junction:
    section = junction.section("four_way", FOUR_WAY_KEYS)
    sizes = {key: section.number(key, 0.0) for key in FOUR_WAY_KEYS if key in section}
    with at(section.path):
        return _shared_four_way(**sizes)


def _layout(section: Section) -> JunctionSpec:
    from cav_coordinator.simulation.layouts import LAYOUTS, build_layout

    for key in ("center", "lat_lon"):
        if key in section:
            raise section.error(key, "goes with map only; a layout is centred on the origin")
    if "driving_side" in section:
        raise section.error("driving_side", "goes with map only; a layout keeps right")
    if not (name := section.choice("layout", "", LAYOUTS)):
        raise section.error("layout", f"must be one of {', '.join(LAYOUTS)}")
    radius = section.number("control_radius", CONTROL_RADIUS, CONTROL_RADII)
    with at(section.where("layout")):
        junction, net = build_layout(name, radius)
    return JunctionSpec(junction, "layout", net)


def _coverage(section: Section, junction: Junction) -> Polygon:
    corners = section.rows("coverage", x=COORDINATE, y=COORDINATE)
    if (distinct := len(set(map(tuple, corners)))) < 3:
        raise section.error("coverage", f"needs at least three [x, y] corners, not {distinct}")
    polygon = Polygon(corners)
    if not polygon.is_valid:
        cause = "crosses itself or has no area; list the corners in order around the edge"
        raise section.error("coverage", cause)
    if not any(covered(polygon, r.x, r.y).any() for r in junction.routes.values()):
        raise section.error("coverage", "covers no route; its corners are in the junction's frame")
    return polygon


def _crosswalks(section: Section, junction: Junction) -> tuple[Crosswalk, ...]:
    """Those of the map that lie on a route, and then those of the scenario."""

    def on_a_route(crosswalk: Crosswalk) -> bool:
        return any(map(crosswalk.crosses, junction.routes.values()))

    found = list(filter(on_a_route, junction.crosswalks))
    for item in section.sections("crosswalks", CROSSWALK_KEYS, MAX_CROSSWALKS):
        points = item.rows("points", x=COORDINATE, y=COORDINATE)
        width = item.number("width", DEFAULT_WIDTH, Range(*WIDTHS, "m"))
        with at(item.path):
            found.append(Crosswalk(points, width))
            if not on_a_route(found[-1]):
                raise InputError("crosses no route; its points are in the junction's frame")
    if len(distinct := tuple(dict.fromkeys(found))) > MAX_CROSSWALKS:
        cause = f"with the map's own there are {len(distinct)}; {MAX_CROSSWALKS} is the most"
        raise section.error("crosswalks", cause)
    return distinct


def _map(section: Section, folder: Path, rule: RightOfWay | None) -> JunctionSpec:
    from cav_coordinator.road.maps.load import load_junction

    name = section.values["map"]
    if "map" not in section or not isinstance(name, str) or "\0" in name:
        raise section.error("map", "must be the name of a file")
    file = Path(name).expanduser() if name.startswith("~/") else folder / name
    section.normal["map"] = str(file.absolute())  # a run's copy of the scenario lies elsewhere
    side = section.choice("driving_side", "", SIDES)
    if "center" not in section and "lat_lon" not in section:
        cause = f"is needed with map, or lat_lon; `cav-coordinator junction {file}` lists them"
        raise NoCenterError(f"{section.where('center')}: {cause}", file, side)
    wanted = _control_circle(section)
    with at(f"{section.where('map')}: {file}"):
        junction, net = load_junction(file, wanted, rule, side)
    return JunctionSpec(junction, "map", net)


def _control_circle(section: Section) -> Wanted:
    radius = section.number("control_radius", CONTROL_RADIUS, CONTROL_RADII)
    if "lat_lon" not in section:
        return Circle(*section.point("center"), radius)
    if "center" in section:
        raise section.error("lat_lon", "stands in place of center; give one of the two")
    degrees = section.numbers("lat_lon", Range(-180, 180, "degrees"))
    if len(degrees) != 2 or abs(degrees[0]) > 90:
        raise section.error("lat_lon", "must be [latitude, longitude], the first from -90 to 90")
    return GeoCircle(degrees[0], degrees[1], radius)


def _paths(junction: Section) -> Junction:
    section = junction.section("paths", None)
    if not 0 < len(section.values) <= MAX_ROUTES:
        raise junction.error("paths", f"needs 1 to {MAX_ROUTES} paths, not {len(section.values)}")
    with at(f"{section.path}: a path's name"):
        names = [as_name(key) for key in section.values]
    paths = [section.section(key, PATH_KEYS) for key in section.values]
    lines = [_polyline(name, path) for name, path in zip(names, paths, strict=True)]
    stated = [
        (name, other)
        for name, path in zip(names, paths, strict=True)
        for other in _yields_to(name, path, names)
    ]
    with at(section.path):
        return PathJunction(lines, stated)


def _polyline(name: str, path: Section) -> Polyline:
    points = np.array(path.rows("points", x=COORDINATE, y=COORDINATE))
    limit = _along(path, "speed_limit", SPEED_LIMIT, Range(*SPEED_LIMITS, "m/s"), len(points))
    width = _along(path, "lane_width", LANE_WIDTH, Range(*LANE_WIDTHS, "m"), len(points))
    stop_line = math.inf
    if "stop_line" in path:
        length = float(distances(points)[-1])
        end = max(length, round(length, 2))  # a saved line is rounded
        stop_line = path.number("stop_line", 0.0, Range(0, end, "m"))
    line = Polyline(name, points, limit, width, stop_line)
    with at(path.where("points")):
        _ = line.route  # smoothed here, where a fault can be given its key
    return line


def _along(path: Section, key: str, default: float, allowed: Range, points: int) -> Floats:
    """One number, or one for each point."""
    if not isinstance(path.values.get(key), list | tuple):
        return np.full(points, path.number(key, default, allowed))
    numbers = path.numbers(key, allowed)
    if len(numbers) != points:
        raise path.error(key, f"must be one number, or one for each of the {points} points")
    return np.array(numbers)


def _yields_to(name: str, path: Section, names: list[str]) -> list[str]:
    items = path.items("yields_to", MAX_ROUTES)
    known = {each.casefold(): each for each in names if each != name}
    others = []
    with at(path.where("yields_to")):
        for other in map(as_name, items):
            if other.casefold() == name.casefold():
                raise InputError("a path cannot yield to itself")
            if other.casefold() not in known:
                raise unknown("path", other, known.values())
            others.append(known[other.casefold()])
    if others:
        path.normal["yields_to"] = others
    return others
