"""From a map file to a junction, or to the list of its junctions."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from cav_coordinator.errors import InputError
from cav_coordinator.road.centre_line import LENGTH_RANGE, distances
from cav_coordinator.road.maps.control_area import ControlArea, control_area
from cav_coordinator.road.maps.lanelet_reader import read_lanelets
from cav_coordinator.road.maps.lanes import Circle, Lane
from cav_coordinator.road.maps.map_file import root_element
from cav_coordinator.road.maps.movements import Movement, movement
from cav_coordinator.road.maps.naming import arms_of, named
from cav_coordinator.road.maps.opendrive import converted
from cav_coordinator.road.maps.own_rule import own_rule
from cav_coordinator.road.maps.right_of_way import right_of_way
from cav_coordinator.road.maps.sites import Site, find_sites
from cav_coordinator.road.maps.stubs import added_arms
from cav_coordinator.road.maps.sumo_net import SumoNet, SumoRoute
from cav_coordinator.road.maps.sumo_reader import read_sumo
from cav_coordinator.road.maps.tracing import trace_ways
from cav_coordinator.road.paths import PathJunction
from cav_coordinator.road.right_of_way import RightOfWay
from cav_coordinator.road.rules import under

SURROUNDINGS = 150.0  # m around the control circle that are read, to tell how its lanes go on
CHECK_RULES = (
    "check it against the site, and set `right_of_way`, or correct `yields_to` in a copy from "
    "`junction --save`"
)


class _Map(NamedTuple):
    lanes: list[Lane]
    notes: list[str]
    net: Path | None
    sumo_lengths: dict[str, float]


def survey_map(file: Path) -> tuple[list[Lane], list[Site], list[str]]:
    """The map's lanes, its junctions, and what in it could not be read."""
    content = _read(file, None)
    if not content.lanes:
        raise InputError(next(iter(content.notes), "has no lane for cars"))
    return content.lanes, find_sites(content.lanes), content.notes


def load_junction(
    file: Path, circle: Circle, rule: RightOfWay | None = None
) -> tuple[PathJunction, SumoNet | None]:
    """The junction in this control circle and, unless the map is Lanelet2, its SUMO net.

    With no `rule` it is under the map's own. Rules that differ within it are read as priorities.
    """
    content = _read(file, circle)
    found = find_sites(content.lanes)
    assumed = [] if content.net else added_arms(found)  # SUMO could not drive them
    area = control_area([*content.lanes, *assumed], found, circle)
    sites = [area.site, *area.neighbours]
    met = {lane for site in sites for lane in site.lanes}
    movements = [movement(way, area.stretches, met) for way in trace_ways(area)]
    arms = arms_of([each for each in movements if _is_a_route(each)])
    if not arms:
        raise InputError("no lane leads both into and out of the junction at this center")
    routes = named(arms)
    own = own_rule(list(routes.values()), met)
    if own is None and rule is None:
        own, priority_only = RightOfWay.PRIORITY, False
    else:
        priority_only = own is not RightOfWay.PRIORITY
    rule = rule or own or RightOfWay.PRIORITY
    ring = {lane for site in sites for lane in site.ring}
    yielding, guessed = right_of_way(routes, arms, ring, priority_only)
    notes = [*content.notes, *_notes(area, circle, list(routes.values()))]
    if guessed and rule is RightOfWay.PRIORITY:
        notes.append(_guess_note(guessed))
    elif rule is own and content.net not in (None, file.resolve()):
        notes.append(f"right of way is as netconvert derives it from OpenDRIVE; {CHECK_RULES}")
    polylines = [each.polyline(name) for name, each in routes.items()]
    junction = under(PathJunction(polylines, yielding, dict.fromkeys(notes)), rule)
    if content.net is None:
        return junction, None
    in_net = {name: _in_net(each, area, content.sumo_lengths) for name, each in routes.items()}
    return junction, SumoNet(content.net, (0.0, 0.0), in_net, own)


def _read(file: Path, circle: Circle | None) -> _Map:
    around = circle and circle._replace(radius=circle.radius + SURROUNDINGS)
    root = root_element(file)
    if root == "osm":
        return _Map(*read_lanelets(file, around, circle), None, {})
    net = converted(file) if root == "OpenDRIVE" else file.resolve()
    lanes, lengths = read_sumo(net, around)
    return _Map(lanes, [], net, lengths)


def _is_a_route(way: Movement) -> bool:
    return distances(way.rows[:, :2])[-1] >= LENGTH_RANGE[0] and not way.turns_back


def _notes(area: ControlArea, circle: Circle, movements: Sequence[Movement]) -> Iterator[str]:
    if area.radius > circle.radius:
        yield f"control_radius was raised to {area.radius:g} m, the least that holds this junction"
    for site in area.neighbours:
        x, y = site.center
        yield (
            f"the control circle also holds the {site.kind} at [{x:.1f}, {y:.1f}], so vehicles "
            "hold before the first of the two; lower control_radius to leave it out"
        )
    yield from (note for each in movements for lane in each.way for note in lane.notes)


def _guess_note(guessed: Sequence[tuple[str, str]]) -> str:
    minor, major = guessed[0]
    return (
        f"the map gives no right of way for {len(guessed)} of the pairs of routes that meet, so it "
        "is guessed: the major road goes first, then straight on, and not whoever comes from the "
        f"right ({minor} gives way to {major}); {CHECK_RULES}"
    )


def _in_net(route: Movement, area: ControlArea, lengths: dict[str, float]) -> SumoRoute:
    first, last = route.way[0], route.way[-1]
    return SumoRoute(
        tuple(lane.id for lane in route.way if lane.id in lengths),
        area.stretches[first].start / max(first.length, 1e-9) * lengths[first.id],
        area.stretches[last].end / max(last.length, 1e-9) * lengths[last.id],
    )
