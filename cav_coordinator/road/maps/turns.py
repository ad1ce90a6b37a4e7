"""Gives each turn of a control area a route, or says why it has none."""

import cmath
import math
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np
from shapely.geometry import MultiPoint

from cav_coordinator.errors import InputError
from cav_coordinator.road.centre_line import LENGTH_RANGE, points_at
from cav_coordinator.road.maps.control_area import ControlArea
from cav_coordinator.road.maps.joints import LOOP_GAP
from cav_coordinator.road.maps.lanes import Lane, reached
from cav_coordinator.road.maps.movements import Movement, movement
from cav_coordinator.road.maps.naming import COMPASS, named
from cav_coordinator.road.maps.road_map import LeftOut
from cav_coordinator.road.maps.sites import loop_of
from cav_coordinator.road.maps.tracing import Tracer, Way, changes_lane
from cav_coordinator.road.rejoining import rejoin
from cav_coordinator.road.shapes import distances_to

MOST_TRIES = 12  # ways through a turn
NO_ROAD = "no lane for cars leads to it, or on from it"
SINGLE_TRACK = "it runs against a two-way lane on which two cars cannot pass, and none can wait"
REJOINS = "its route would part from another of its entry and meet it again, as round a block"

Link = tuple[Lane, Lane]


class Loop(NamedTuple):
    """Where to cut a road that brings a route back across itself."""

    lane: Lane
    at: float


class Turns(NamedTuple):
    """The routes of a control area."""

    routes: dict[str, Movement]
    left_out: list[LeftOut]
    loop: Loop | None  # if it is opened, a turn that is left out gets routes


def find_turns(area: ControlArea) -> Turns:
    """The shortest ways from entries to exits, and one through each turn that those leave over."""
    tracer, judge = Tracer(area), _Judge(area)
    shortest = [
        each
        for each in map(judge.movement, tracer.shortest())
        if each.length >= LENGTH_RANGE[0] and not each.turns_back
    ]
    routes = [each for each in shortest if not judge.fault(each)]
    driven = {link for each in routes for link in pairwise(each.way)}
    left_out, loop = [], None
    for link in _links(area):
        if link in driven:
            continue
        tries = [judge.movement(way) for way in islice(tracer.through(*link), MOST_TRIES)]
        tries.sort(key=lambda each: each.turns_back)
        drivable = [each for each in tries if not judge.fault(each)]
        if found := next((each for each in drivable if not _rejoins(each, routes)), None):
            routes.append(found)
            driven.update(pairwise(found.way))
        elif drivable:
            left_out.append(_left_out(link, REJOINS, area))
        else:
            left_out.append(_left_out(link, judge.fault(tries[0]) if tries else NO_ROAD, area))
            loop = loop or next(filter(None, (_opening(each, area) for each in tries)), None)
    # Names are stable if each counts among the same routes, whatever else is found or left out.
    first = [
        each
        for each in shortest
        if area.fringe.isdisjoint(each.way) and not any(lane.opposite for lane in each.way)
    ]
    names = named(first, [each for each in routes if each not in first])
    return Turns({name: each for name, each in names.items() if each in routes}, left_out, loop)


def _rejoins(route: Movement, others: Iterable[Movement]) -> bool:
    return any(rejoin(route.rows[:, :2], other.rows[:, :2]) for other in others)


def _links(area: ControlArea) -> Iterator[Link]:
    """Each step into, within and out of a junction."""
    for lane in sorted(area.turns, key=lambda each: each.id):
        yield from ((lane, other) for other in lane.successors if _steps(lane, other, area))
        before = (other for other in lane.predecessors if other not in area.turns)
        yield from ((other, lane) for other in before if _steps(other, lane, area))
        if lane.connector and lane not in area.stretches:
            yield lane, lane


def _steps(a: Lane, b: Lane, area: ControlArea) -> bool:
    within = area.stretches
    return a in within and b in within and within[a].end >= a.length and not within[b].start


def _left_out(link: Link, cause: str, area: ControlArea) -> LeftOut:
    """All links of one turn get the same name."""
    lane = min((each for each in link if each in area.turns), key=lambda each: each.length)
    back = reached([lane], lambda each: [k for k in each.predecessors[:1] if each.connector])
    on = reached([lane], lambda each: [k for k in each.successors[:1] if each.connector])
    lanes = [each for each in (*back[:0:-1], *on) if each.connector] or [lane]
    place = lanes[0].poses(0.0)[0]
    arrival = back[-1].poses(0.0 if back[-1] in lanes else back[-1].length)[1]
    departure = on[-1].poses(on[-1].length if on[-1] in lanes else 0.0)[1]
    name = f"the turn from the {_compass(arrival)} to the {_compass(-departure)}"
    points = np.concatenate([each.points for each in lanes])
    return LeftOut(f"{name} at ({place.real:.1f}, {place.imag:.1f})", cause, points)


def _compass(direction: complex) -> str:
    return COMPASS[round(cmath.phase(direction) / math.tau * 8) % 8]


class _Judge:
    """Tells whether a way can be a route."""

    def __init__(self, area: ControlArea) -> None:
        self._area = area
        self._faults: dict[Way, str] = {}

    def movement(self, way: Way) -> Movement:
        return movement(way, self._area.stretches, self._area)

    def fault(self, route: Movement) -> str:
        """Empty if there is none."""
        if route.way not in self._faults:
            self._faults[route.way] = self._fault(route)
        return self._faults[route.way]

    def _fault(self, route: Movement) -> str:
        if route.way[0].single_track or route.way[-1].single_track:
            return SINGLE_TRACK
        if any(new.opens and self._area.stretches[new].start for _, new in changes_lane(route.way)):
            return "it would change lane where it begins, into a pocket that has its own routes"
        if not LENGTH_RANGE[0] <= route.length <= LENGTH_RANGE[1]:
            return f"its route would be {route.length:.0f} m long"
        if loop_of(route.rows[:, :2]):
            return "its route would cross itself"
        try:
            _ = route.polyline("").route
        except InputError:
            return "it bends too sharply to drive"
        return ""


def _opening(route: Movement, area: ControlArea) -> Loop | None:
    """If the route has a loop, the place on it that is furthest from where any lanes meet."""
    loop, conflicts = loop_of(route.rows[:, :2]), MultiPoint(area.conflicts)
    best, room = None, 0.0
    for lane in route.way if loop else ():
        along = np.arange(LOOP_GAP / 2, lane.length - LOOP_GAP / 2, 1.0)
        if along.size and not lane.connector and lane not in area.ring:
            points = points_at(lane.points, along)
            clear = distances_to(conflicts, points) * (distances_to(loop, points) < 0.5)
            if clear.max() > room:
                best, room = Loop(lane, float(along[clear.argmax()])), clear.max()
    return best
