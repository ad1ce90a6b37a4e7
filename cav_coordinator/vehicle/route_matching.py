"""Which route a car is on, as the car itself can tell."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cav_coordinator.errors import InputError
from cav_coordinator.profiles.kinematics import stopping_point
from cav_coordinator.road.junction import Junction
from cav_coordinator.road.route import Route
from cav_coordinator.traffic.matching import OFF_HEADING, OFF_LANE, Match, match
from cav_coordinator.traffic.observations import CavState, Limits
from cav_coordinator.traffic.tracks import STANDING, Sighting

NOTICE = 3.0  # s before it must brake for the hold point, at which a car is taken over at last
ASTRAY = 8.0  # m beside its route, up to which a car may only be passing an obstacle
PAST_HOLD = 1.0  # m
END = 1.0  # m before a route's end from which no passage begins


class Place(NamedTuple):
    """Where a passage is. Unless `known`, the route only stands in for those of its lane."""

    route: Route
    known: bool
    position: float
    off_lane: bool = False  # it has only ever been beside the route


class RouteMatcher:
    """Places a car on a route. `limits` has none left open: see `Limits.within`."""

    def __init__(self, junction: Junction, length: float, width: float, limits: Limits) -> None:
        self._junction, self._limits = junction, limits
        self.intended: tuple[Route, ...] = ()
        self.areas = {
            route: junction.conflict_area(route, length, width)
            for route in junction.routes.values()
        }

    def routes_named(self, names: str) -> tuple[Route, ...]:
        """For `intended`, from names with commas between. Raises `InputError`."""
        junction = self._junction
        listed = [names] if junction.find(names) else filter(str.strip, names.split(","))
        routes = tuple(dict.fromkeys(map(junction.route, listed)))
        if len({junction.entry(route) for route in routes}) < len(routes):
            raise InputError(f"route may name only one route of each entry lane, not {names!r}")
        return routes

    def locate(self, state: CavState, before: Place | None) -> Place | None:
        """None if the junction is no concern of the car's."""
        # A car knows which way it faces, even at rest.
        sighting = replace(Sighting.of_cav(state), speed=max(state.speed, STANDING))
        if before is None:
            return self._arrival(sighting) or self._alongside(sighting)
        route = before.route
        position, offset, yaw = route.project(state.x, state.y, before.position)
        if position < route.length and before.known and match(route, sighting):
            # One that was only inferred gives way to an intended route, if that still fits.
            other = None if route in self.intended else self._arrival(sighting)
            return other if other and other.route in self.intended else Place(route, True, position)
        beside = abs(offset) < ASTRAY and math.cos(state.yaw - yaw) > 0 and position >= 0
        kept = before._replace(position=position) if beside and position < route.length else None
        arrival = self._arrival(sighting)
        if kept and arrival and self._is_beside(arrival, state):
            return kept
        return arrival or kept or self._alongside(sighting)

    def within_reach(self, state: CavState, unseen: float) -> bool:
        """Whether a car last seen `unseen` seconds ago may soon have to brake for a hold point."""
        limits, time = self._limits, unseen + NOTICE
        speed = max(abs(state.speed) + limits.max_acceleration * unseen, 0.0)
        speed = max(min(speed, limits.max_speed), abs(state.speed))
        reach = stopping_point(speed * time, speed, limits.max_braking)
        holds = (r.pose(area.hold) for r, area in self.areas.items() if area.hold < math.inf)
        return any(math.hypot(x - state.x, y - state.y) < reach for x, y, _ in holds)

    def _arrival(self, sighting: Sighting) -> Place | None:
        found = [each for route in self.areas if (each := match(route, sighting))]
        # A lane may lie beside another's straight extension, or overlap its neighbour's edge.
        best = [each for each in found if 0 <= each.position <= each.route.length] or found
        best = [each for each in best if abs(each.offset) < each.half_lane] or best
        # The routes of a lane stand or fall together, lest a rounding error choose between them.
        entry = self._junction.entry
        lanes = {entry(each.route) for each in best if self._lies_ahead(each, sighting.speed)}
        ahead = [e for e in found if entry(e.route) in lanes and e.position < self._last(e.route)]
        if not ahead:
            return None
        chosen = [each for each in ahead if each.route in self.intended] or ahead
        if len(chosen) == 1:
            return Place(chosen[0].route, True, chosen[0].position)
        nearest = min(chosen, key=lambda each: self.areas[each.route].hold)
        return Place(nearest.route, False, nearest.position)

    def _alongside(self, sighting: Sighting) -> Place | None:
        """A car that comes up beside its lane, or believes so, must hold too."""
        lanes = (match(route, sighting) for route in self.areas)
        if any(each and 0 <= each.position <= each.route.length for each in lanes):
            return None
        places = []
        for route in self.intended or self.areas:
            position, offset, yaw = route.project(sighting.point.real, sighting.point.imag)
            heading = math.remainder(sighting.yaw - yaw, math.tau)
            if (
                abs(offset) < ASTRAY
                and abs(heading) <= OFF_HEADING
                and position < self.areas[route].hold + PAST_HOLD < math.inf
                and self._lies_ahead(Match(route, position, offset, heading, 0.0), sighting.speed)
            ):
                places.append(Place(route, False, position, off_lane=True))
        return min(places, key=lambda p: self.areas[p.route].hold - p.position, default=None)

    def _is_beside(self, place: Place, state: CavState) -> bool:
        """Whether a car that still has to hold fits the route only if it is taken to cut a bend.

        At the hold point that would put a car beside its lane on the route that turns that way.
        """
        route = place.route
        offset = route.project(state.x, state.y, place.position)[1]
        half_lane = float(np.interp(place.position, route.position, route.lane_width)) / 2
        holding = place.position < self.areas[route].hold + PAST_HOLD
        return holding and abs(offset) > half_lane + OFF_LANE

    def _lies_ahead(self, place: Match, speed: float) -> bool:
        """A route too short to stop on begins early for a fast car."""
        needed = stopping_point(speed * NOTICE, speed, self._limits.max_braking)
        first = min(0.0, self.areas[place.route].hold - needed)
        return first <= place.position < self._last(place.route)

    def _last(self, route: Route) -> float:
        return min(self.areas[route].clear, route.length - END)
