"""The occupancy of an approach that perception does not cover: a car may come out at any time."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.profiles.kinematics import stopping_point
from cav_coordinator.profiles.reasons import Rule
from cav_coordinator.road.junction import CAR_LENGTH, CAR_WIDTH, Junction
from cav_coordinator.road.overlap import Body
from cav_coordinator.road.route import CELL, Route
from cav_coordinator.road.zones import Zone, critical_zone
from cav_coordinator.safety.occupancy.base import Arrivals, Occupancy
from cav_coordinator.safety.stopping import points_of_no_return
from cav_coordinator.traffic.cav import Cav

NAMED = "unseen on "  # followed by its route, in place of a road user's id


class BlindSpot(Occupancy):
    """A car with priority that is at the edge of the coverage, at full speed.

    It is never planned for. It only keeps a CAV from committing where such a car would be seen
    too late for the CAV to stop, and could not stop itself.
    """

    rule, likely, stands = Rule.COMMITMENT, False, True
    is_ahead = is_behind = False

    def __init__(self, cav: Cav, route: Route, edge: float, zones: tuple[Zone, Zone]) -> None:
        self.cav, self.road_user = cav, NAMED + route.name
        self._edge, (self._car_first, self._cav_first) = edge, zones
        self._speed = ASSUMED.speeding * float(np.interp(edge, route.position, route.speed_limit))

    @property
    def entry(self) -> float:
        return self._car_first.limit(0.0, 0)

    @property
    def stop_limit(self) -> float:
        return self.entry

    @property
    def arrivals(self) -> Arrivals:
        """Counted from when the car comes into view."""
        leave = self._cav_first.leave
        cells = np.flatnonzero((leave > 0) & (leave <= self.cav.clear_edge + 1))
        times = (cells * CELL - self._edge) / self._speed
        return Arrivals(leave[cells].astype(np.intp), times, times)

    @property
    def departures(self) -> Floats:
        return np.full(len(self.cav.route.edges), -math.inf)

    def yields(self, *, surely: bool) -> bool:  # noqa: ARG002 - it is the same either way
        """Whether a driver who first sees the CAV from the edge can stop short of its path."""
        start = self._edge + self._speed * ASSUMED.human_reaction
        stop = stopping_point(start, self._speed, ASSUMED.hard_braking)
        return stop <= self._cav_first.limit(0.0, 0)

    def braking_helps(self, times: Floats) -> bool:  # noqa: ARG002 - there is nobody to brake for
        return False

    def lead(self, times: Floats, arrivals: Floats) -> float:
        """Over a car that comes into view just too late for the CAV to stop."""
        no_return = points_of_no_return(self.cav, times)[self.cav.route.cell(self.entry)]
        return super().lead(times, arrivals + no_return - ASSUMED.notice)


def blind_spots(by_body: dict[Body, list[Cav]], junction: Junction) -> Iterator[BlindSpot]:
    """For each CAV that can still hold, the uncovered approaches that need not yield to it."""
    for route, edge in _coverage_edges(junction):
        car = Body(route, CAR_LENGTH, CAR_WIDTH)
        for body, alike in by_body.items():
            gives_way = junction.must_yield(route, body.route)
            if gives_way and not junction.must_yield(body.route, route):
                continue
            zones = critical_zone(car, body), critical_zone(body, car)
            if zones[0] and zones[1] and junction.in_conflict(route, body.route):
                both = zones[0], zones[1]
                yield from (BlindSpot(cav, route, edge, both) for cav in alike if cav.can_hold)


@lru_cache(maxsize=16)
def _coverage_edges(junction: Junction) -> list[tuple[Route, float]]:
    """The last position before the conflict area at which each route is out of sight."""
    edges = []
    for route in junction.routes.values():
        approach = route.position <= junction.conflict_area(route).hold
        hidden = route.position[approach & ~junction.covers(route.x, route.y)]
        if hidden.size:
            edges.append((route, float(hidden[-1])))
    return edges
