"""Cuts one junction out of a map's lane graph, whatever the format was."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from cav_coordinator.errors import InputError
from cav_coordinator.road.crosswalk import Crosswalk
from cav_coordinator.road.junction import MAX_ROUTES
from cav_coordinator.road.maps.approaches import lengthened
from cav_coordinator.road.maps.control_area import ControlArea, control_area
from cav_coordinator.road.maps.joints import open_loop
from cav_coordinator.road.maps.lanes import Circle, Lane
from cav_coordinator.road.maps.map_junction import MapJunction, Reading
from cav_coordinator.road.maps.markings import crosswalks_on, painted_line
from cav_coordinator.road.maps.movements import Movement
from cav_coordinator.road.maps.own_rule import own_rule
from cav_coordinator.road.maps.right_of_way import right_of_way
from cav_coordinator.road.maps.road_map import LeftOut, RoadMap
from cav_coordinator.road.maps.sites import Site, find_sites
from cav_coordinator.road.maps.stubs import added_arms, unlinked
from cav_coordinator.road.maps.sumo_net import SumoNet, SumoRoute
from cav_coordinator.road.maps.turns import Turns, find_turns
from cav_coordinator.road.right_of_way import RightOfWay
from cav_coordinator.road.rules import under

MOST_LOOPS = 8
CHECK_RULES = (
    "check it against the site, and set `right_of_way`, or correct `yields_to` in a copy from "
    "`junction --save`"
)


def cut_junction(
    road_map: RoadMap, circle: Circle, rule: RightOfWay | None
) -> tuple[MapJunction, SumoNet | None]:
    """The junction in this circle, and its place in a SUMO net if all its lanes are in one.

    With no `rule` it is under the map's own. Rules that differ within it are read as priorities.
    The map's lanes are changed, so a `RoadMap` serves once.
    """
    area, turns, notes = _survey(road_map, circle)
    left_out = _distinct([*turns.left_out, *_left_out_of_the_graph(road_map, area)])
    if not turns.routes:
        causes = (f"; {note}" for note in left_out_notes(left_out))
        raise InputError(f"the junction at this center has no route{next(causes, '')}")
    longer = lengthened(turns.routes.values(), area)
    routes = {name: longer[each] for name, each in turns.routes.items()}
    notes += left_out_notes(left_out)
    notes += _remarks(area, circle, longer)

    own = own_rule(list(routes.values()), area.met)
    if own is None and rule is None:
        own, priority_only = RightOfWay.PRIORITY, False
    else:
        priority_only = own is not RightOfWay.PRIORITY
    rule = rule or own or RightOfWay.PRIORITY
    yielding, guessed = right_of_way(routes, area.ring, road_map.side.keeps_right, priority_only)
    guessed = guessed if rule is RightOfWay.PRIORITY else []
    notes += _guesses(road_map, guessed, own_rule=rule is own)
    if road_map.derived_rules and rule is own:
        guessed += [pair for pair in yielding if not any(k.signed for k in routes[pair[0]].way)]

    lines = {
        name: line
        for name, each in routes.items()
        if (line := painted_line(each, road_map.stop_lines, area.conflicts))
    }
    polylines = [
        replace(each, stop_line=lines.get(name, each.stop_line)).polyline(name)
        for name, each in routes.items()
    ]
    crosswalks = list(crosswalks_on(road_map.crosswalks, [line.route for line in polylines]))
    notes += [each for each in crosswalks if isinstance(each, str)]
    junction = MapJunction(polylines, yielding, dict.fromkeys([*road_map.notes, *notes]))
    junction.crosswalks = tuple(each for each in crosswalks if isinstance(each, Crosswalk))
    driven = dict.fromkeys(lane for each in routes.values() for lane in each.way)
    junction.reading = Reading(
        road_map.frame.name,
        road_map.frame.to_earth(*area.site.center),
        road_map.side,
        [lane.points for lane in road_map.lanes],
        [lane.points for lane in driven if lane.assumed],
        left_out,
        frozenset(lines),
        frozenset(guessed),
    )
    return under(junction, rule), _in_net(road_map, routes, area, own)


def left_out_notes(left_out: Iterable[LeftOut]) -> list[str]:
    """One for each cause."""
    by_cause = defaultdict(list)
    for each in left_out:
        by_cause[each.cause].append(each.name)
    return [f"left out, because {cause}: {', '.join(names)}" for cause, names in by_cause.items()]


def _survey(road_map: RoadMap, circle: Circle) -> tuple[ControlArea, Turns, list[str]]:
    """Open the loops, and give up the furthest neighbours until the routes are few enough."""
    sites = find_sites(road_map.lanes)
    lanes = [*road_map.lanes, *added_arms(sites, road_map.lanes)]
    notes, loops, reach = [], 0, math.inf
    while True:
        area = control_area(lanes, sites, circle, reach)
        turns = find_turns(area)
        count = len(turns.routes)
        if count > MAX_ROUTES and area.neighbours:
            reach = max(float(circle.distance(site.center)) for site in area.neighbours)
            given_up = f"junctions from {reach:.0f} m away are not coordinated"
            notes = [f"{given_up}, as there would be over {MAX_ROUTES} routes"]
        elif count > MAX_ROUTES:
            raise InputError(f"this junction has {count} routes, and {MAX_ROUTES} is the most")
        elif turns.loop and (loops := loops + 1) <= MOST_LOOPS:
            lanes += open_loop(*turns.loop)
            sites = find_sites([lane for lane in lanes if not lane.assumed])
        else:
            return area, turns, notes


def _left_out_of_the_graph(road_map: RoadMap, area: ControlArea) -> Iterator[LeftOut]:
    circle = area.circle
    for each in road_map.left_out:
        if each.beside in area.stretches and circle.distance(each.points).min() < circle.radius:
            yield each
    yield from unlinked(road_map.lanes, area)


def _distinct(left_out: Iterable[LeftOut]) -> list[LeftOut]:
    return list({(each.name, each.points.tobytes()): each for each in left_out}.values())


def _remarks(
    area: ControlArea, circle: Circle, longer: Mapping[Movement, Movement]
) -> Iterator[str]:
    if (radius := area.circle.radius) > circle.radius:
        yield f"control_radius was raised to {radius:g} m, the least that holds this junction"
    for site in area.neighbours:
        yield (
            f"the control circle also holds {_title(site)}, so vehicles hold before the first of "
            "the two; lower control_radius to leave it out"
        )
    routes = longer.values()
    lanes = dict.fromkeys(lane for each in routes for lane in each.way)
    lead_ins = {lane for old, new in longer.items() for lane in new.way if lane not in old.way}
    for site in area.outside:
        if not site.lanes.isdisjoint(lead_ins):
            yield (
                f"to have room to wait, an approach reaches back into {_title(site)}, which is "
                "not coordinated; raise control_radius to take it in"
            )
    for lane in lanes:
        if (
            lane.closes
            and any(each.way[-1] is lane for each in routes)
            and area.stretches[lane].end >= lane.length
        ):
            place = "({:.1f}, {:.1f})".format(*lane.points[-1])
            yield f"routes end with their lane at {place}; the merge there is not coordinated"
    yield from (note for lane in lanes for note in lane.notes)


def _title(site: Site) -> str:
    return "the {} at [{:.1f}, {:.1f}]".format(site.kind, *site.center)


def _guesses(
    road_map: RoadMap, pairs: Sequence[tuple[str, str]], *, own_rule: bool
) -> Iterator[str]:
    if (side := road_map.side).guessed:
        yield f"traffic is guessed to keep {side.name}, {side.source}; if not, set `driving_side`"
    if pairs:
        yield (
            f"the map gives no right of way for {len(pairs)} of the pairs of routes that meet, so "
            "it is guessed: the major road goes first, then straight on, and not whoever comes "
            f"from the right ({pairs[0][0]} gives way to {pairs[0][1]}); {CHECK_RULES}"
        )
    if road_map.derived_rules and own_rule:
        guess = "where no sign is mapped, right of way is guessed from the streets' classes"
        yield f"{guess}; {CHECK_RULES}"


def _in_net(
    road_map: RoadMap, routes: Mapping[str, Movement], area: ControlArea, own: RightOfWay | None
) -> SumoNet | None:
    lengths = road_map.sumo_lengths
    ends = [each.way[k] for each in routes.values() for k in (0, -1)]
    lanes = (lane for each in routes.values() for lane in each.way)
    whole = all(lane.id in lengths or lane.connector for lane in lanes)
    if not road_map.net or not whole or any(lane.connector for lane in ends):
        return None

    def position(lane: Lane, along: float) -> float:
        return along / max(lane.length, 1e-9) * lengths[lane.id]

    in_net = {
        name: SumoRoute(
            tuple(lane.id for lane in each.way if lane.id in lengths),
            position(each.way[0], area.stretches[each.way[0]].start),
            position(each.way[-1], area.stretches[each.way[-1]].end),
        )
        for name, each in routes.items()
    }
    return SumoNet(road_map.net, (0.0, 0.0), in_net, own)
