"""Reads a scenario's `junction` key."""

from pathlib import Path

from cav_coordinator.errors import InputError
from cav_coordinator.road.centre_line import route_from_points
from cav_coordinator.road.four_way import four_way
from cav_coordinator.road.junction import MAX_ROUTES, Junction
from cav_coordinator.road.route import Route
from cav_coordinator.simulation.section import COORDINATE, Range, Section, as_name, at

KINDS = ("four_way", "paths", "map")
MAP_KEYS = ("center", "control_radius")
FOUR_WAY_KEYS = ("lane_width", "central_area", "control_radius", "speed_limit")
SPEED_LIMIT, LANE_WIDTH = 13.889, 4.0  # of a path that states none


def read_junction(scenario: Section, folder: Path) -> tuple[Junction, str]:
    """The junction, and which of `KINDS` it is. Files are relative to `folder`."""
    section = scenario.section("junction", KINDS + MAP_KEYS)
    kinds = [kind for kind in KINDS if kind in section.values] or ["four_way"]
    if len(kinds) > 1:
        raise InputError(f"junction: give one of {', '.join(KINDS)}, not {' and '.join(kinds)}")
    if kinds == ["map"]:
        file = folder / str(section.values["map"])
        raise section.error("map", f"cannot read {file}: maps are not supported; use paths")
    for key in MAP_KEYS:
        if key in section:
            hint = "; four_way takes its own" * (key in FOUR_WAY_KEYS and kinds == ["four_way"])
            raise section.error(key, f"goes with map only{hint}")
    return _paths(section) if kinds == ["paths"] else _four_way(section), kinds[0]


def _four_way(junction: Section) -> Junction:
    section = junction.section("four_way", FOUR_WAY_KEYS)
    sizes = {key: section.number(key, 0.0) for key in FOUR_WAY_KEYS if key in section}
    with at(section.path):
        return four_way(**sizes)


def _paths(junction: Section) -> Junction:
    section = junction.section("paths", None)
    if not 0 < len(section.values) <= MAX_ROUTES:
        raise junction.error("paths", f"needs 1 to {MAX_ROUTES} paths, not {len(section.values)}")
    routes = [_path(section, key) for key in section.values]
    with at(section.path):
        return Junction.in_priority_order(routes)


def _path(paths: Section, key: str) -> Route:
    with at(f"{paths.path}: a path's name"):
        name = as_name(key)
    section = paths.section(key, ("points", "speed_limit", "lane_width"))
    points = section.rows("points", x=COORDINATE, y=COORDINATE)
    speed_limit = section.number("speed_limit", SPEED_LIMIT, Range(1, 70, "m/s"))
    lane_width = section.number("lane_width", LANE_WIDTH, Range(2, 10, "m"))
    with at(section.where("points")):
        return route_from_points(name, points, speed_limit, lane_width)
