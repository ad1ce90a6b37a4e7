"""Which routes are still open to a road user, given where it is and how it moves."""

import math
from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np

from cav_coordinator.road.junction import CAR_WIDTH, Junction, round_up
from cav_coordinator.road.off_tracking import unexplained
from cav_coordinator.road.route import Route
from cav_coordinator.road.zones import LENGTH_STEP
from cav_coordinator.traffic.observations import Kind
from cav_coordinator.traffic.tracks import SHORT, STANDING, Sighting

UPSTREAM, DOWNSTREAM = 60.0, 40.0  # m past a route's ends at which a vehicle still counts as on it
GATE = 2.0  # m before its start from which a route is as good as one that has begun
OFF_LANE = 0.5  # m by which a vehicle's centre may be outside its lane
OFF_HEADING = 0.7  # rad
ASKEW, SLOW = 0.1, 3.0  # rad, m/s
PASSING_ROOM = 0.1  # m
WORSE_HEADING = 0.25  # rad worse than the best route's, from which a route is ruled out


class Match(NamedTuple):
    """A place on a route. What a bend explains of the offset and the heading is left out.

    The swept boxes cover that part, so a bus that cuts a bend has neither.
    """

    route: Route
    position: float
    offset: float
    heading: float  # rad to the left of the route's
    half_lane: float


def match(route: Route, sighting: Sighting) -> Match | None:
    """The sighting's place on `route`, if it is driving along it."""
    position, offset, yaw = route.project(sighting.point.real, sighting.point.imag)
    # Which way a standing vehicle faces is the detector's guess.
    heading = math.remainder(sighting.yaw - yaw, math.pi if sighting.speed < STANDING else math.tau)
    sample = round(min(max(position / route.length, 0.0), 1.0) * (len(route.position) - 1))
    half_lane = float(route.lane_width[sample]) / 2
    if abs(offset) < half_lane + sighting.length:  # no bend explains more
        length = round_up(sighting.length, LENGTH_STEP)
        offset, heading = unexplained(route, length, sample, offset, heading)
    on_route = (
        -UPSTREAM <= position <= route.length + DOWNSTREAM
        and abs(offset) <= half_lane + OFF_LANE + sighting.position_error
        and abs(heading) <= OFF_HEADING
    )
    return Match(route, position, offset, heading, half_lane) if on_route else None


def open_routes(junction: Junction, sighting: Sighting, before: Collection[Route]) -> list[Match]:
    """The routes that fit, given those that did `before`. None fits an obstacle."""
    small = sighting.kind is Kind.UNKNOWN and sighting.length < SHORT
    if sighting.kind is Kind.PEDESTRIAN or small:
        return []
    matches = _fitting_routes(junction, sighting, before)
    parked = sighting.speed < STANDING and all(_beside_lane(sighting, m.route) for m in matches)
    return [] if parked else matches


def _beside_lane(sighting: Sighting, route: Route) -> bool:
    """Whether a car on the centre line gets past it."""
    _, offset, yaw = route.project(sighting.point.real, sighting.point.imag)
    sin, cos = abs(math.sin(sighting.yaw - yaw)), abs(math.cos(sighting.yaw - yaw))
    reach = (sighting.length * sin + sighting.width * cos + CAR_WIDTH) / 2
    return abs(offset) > reach + PASSING_ROOM


def _fitting_routes(
    junction: Junction, sighting: Sighting, before: Collection[Route]
) -> list[Match]:
    declared = junction.find(sighting.route) if sighting.route else None
    stated = match(declared, sighting) if declared else None
    if stated and _well_inside(stated):
        return [stated]
    entries = sorted({junction.entry(route) for route in before})
    siblings = [route for entry in entries for route in junction.entries[entry]]
    matches = [m for route in siblings if (m := match(route, sighting))]
    if not any(map(_well_inside, matches)):  # new, or changing lane
        matches = [m for route in junction.routes.values() if (m := match(route, sighting))]
    within = [m for m in matches if -GATE <= m.position <= m.route.length]
    matches = within or matches
    if not any(map(_well_inside, matches)):
        return matches
    best = min(abs(m.heading) for m in matches)
    return [m for m in matches if abs(m.heading) <= best + WORSE_HEADING]


def surroundings(junction: Junction) -> Callable[[float, float], float]:
    """Tells how far a place is from the ground on which anything matters to the junction."""
    x, y = (np.concatenate([getattr(r, axis) for r in junction.routes.values()]) for axis in "xy")
    west, south, east, north = map(float, (x.min(), y.min(), x.max(), y.max()))
    return lambda x, y: max(west - x, x - east, south - y, y - north) - UPSTREAM


def sticks_out(sighting: Sighting, matches: list[Match]) -> bool:
    """Whether a box along the lane misses something: it is slow and askew, or rides the edge."""
    if sighting.narrow:
        return all(abs(place.offset) > place.half_lane / 3 for place in matches)
    return sighting.speed < SLOW and all(
        abs(place.offset) + (sighting.length * abs(math.sin(place.heading)) + sighting.width) / 2
        > place.half_lane
        and abs(place.heading) > ASKEW
        for place in matches
    )


def _well_inside(place: Match) -> bool:
    return abs(place.offset) < 0.7 * place.half_lane and abs(place.heading) < OFF_HEADING / 2
