"""Lengthens approaches that the next junction cuts short, along the map's own lanes."""

import cmath
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from cav_coordinator.errors import InputError
from cav_coordinator.road.maps.control_area import LEAST_APPROACH, STEM, ControlArea, Stretch
from cav_coordinator.road.maps.lanes import Lane
from cav_coordinator.road.maps.movements import Movement, movement
from cav_coordinator.road.maps.tracing import Way

ROOM_TO_WAIT = 8.0  # m before the junction


def lengthened(routes: Collection[Movement], area: ControlArea) -> dict[Movement, Movement]:
    """Each route, with room to wait if the map has any. `area` gains the lanes that it takes."""
    longer = {each: each for each in routes}
    taken = {lane for each in routes for lane in each.way}
    for entry in dict.fromkeys(each.way[0] for each in routes):
        own = [each for each in routes if each.way[0] is entry]
        if _has_room(own, area):
            continue
        lead, stretches = _lead_in(entry, area.stretches, taken)
        tried = {each: _with(each, lead, stretches, area) for each in own}
        try:
            _ = [each.polyline("").route for each in tried.values()]
        except InputError:
            continue
        longer |= tried
        area.stretches.update(stretches)
    return longer


def _has_room(routes: list[Movement], area: ControlArea) -> bool:
    nearest = np.hypot(*(area.conflicts - routes[0].rows[0, :2]).T).min()
    return bool(nearest >= LEAST_APPROACH - 1 and min(k.stop_line for k in routes) >= ROOM_TO_WAIT)


def _lead_in(
    entry: Lane, within: Mapping[Lane, Stretch], taken: Collection[Lane]
) -> tuple[Way, dict[Lane, Stretch]]:
    """Back from the entry, along the straightest lanes, to a place outside any junction."""
    stretches, way, wanted = dict(within), [entry], LEAST_APPROACH
    if (start := within[entry].start) > 0:
        stretches[entry] = within[entry]._replace(start=max(start - wanted, 0.0))
        wanted -= start
    while wanted > 0 or way[0].connector:
        free = [each for each in way[0].predecessors if each not in taken and each not in way]
        if not free:
            break
        way.insert(0, lane := min(free, key=_bend))
        start = 0.0 if lane.connector else max(lane.length - max(wanted, STEM), 0.0)
        stretches[lane] = Stretch(start, lane.length)
        wanted -= lane.length
    return tuple(way[:-1]), stretches


def _bend(lane: Lane) -> float:
    first, last = lane.poses([0.0, lane.length])[1]
    before = [each for each in lane.predecessors if lane.connector and each.connector]
    return abs(cmath.phase(last / (before[0].poses(0.0)[1] if before else first)))


def _with(
    route: Movement, lead: Way, stretches: Mapping[Lane, Stretch], area: ControlArea
) -> Movement:
    """It still comes from the same side, whatever bends lie further back."""
    new = movement((*lead, *route.way), stretches, area)
    return replace(route, way=new.way, rows=new.rows, stop_line=new.stop_line)
