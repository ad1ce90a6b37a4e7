"""How well what a human does fits a route. Each clue is a likelihood, from near 0 to 1."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cav_coordinator.road.route import Route
from cav_coordinator.road.speed_ceiling import stoppable
from cav_coordinator.traffic.matching import match
from cav_coordinator.traffic.observations import Indicator
from cav_coordinator.traffic.tracks import Sighting


class Style(NamedTuple):
    """A way of taking a bend, in m/s²."""

    braking: float
    cornering: float


STYLES = (Style(2.2, 2.5), Style(3.2, 3.7), Style(4.5, 5.3))
SPREAD = 0.15  # share of the squared speed by which the drivers of one style differ
BRAKES_FOR = 4.0  # m; a shorter fall of the speed that a bend allows needs no braking
ODD = 0.02  # likelihood of what no driver on that route should do

COASTING, BRAKING = 0.5, 1.5  # m/s² from which a human may be, and surely is, slowing on purpose
CRAWL = 2.0  # m/s; one who is slower, and not pulling away, waits
AT_THE_LINE = 6.0  # m either side of the hold point within which drivers wait
LAST_CHANCE = 4.5  # m/s²; one who would need more to stop there goes on
FOR_NO_REASON = 0.05  # likelihood of slowing for nothing that can be seen
TO_LOOK = 0.3  # of slowing at the line of a route without priority, with nobody near
PUSHES_IN = 0.3  # of driving on where it should give way

FORGETFUL, MISLEADING = 0.25, 0.02  # shares of the turns with no signal, and of false signals
NOTICE = (30.0, 60.0)  # m before a turn at which the last and the first drivers signal
NOTICE_ON_A_RING = (8.0, 16.0)  # m before the exit
SIDES = {Indicator.LEFT: "left", Indicator.RIGHT: "right"}

WANDER, YAW_WANDER = 0.4, 0.06  # m and rad; standard deviations about a route


def bends(route: Route, position: float, seen: Sighting) -> Iterator[tuple[float, float, float]]:
    """By style: that it can make the bends ahead, may drive on as yet, and has to brake by now."""
    squared = max(seen.speed - seen.speed_error / 2, 0.0) ** 2
    for ceiling, falls in _ceilings(route)[route.cell(position)]:
        over = (squared / ceiling - 1) / SPREAD
        too_fast, overdue = over - 0.5, over + 0.5  # each with half a deviation of grace
        manages = max(_bell(too_fast), ODD) if too_fast > 0 else 1.0
        steady = max(_bell(overdue), ODD) if falls and overdue > 0 else manages
        yield manages, steady, _bell(overdue) if overdue < 0 else 1.0


def slowing(seen: Sighting) -> float:
    """From 0 for one who drives on, to 1 for one who brakes or waits."""
    if seen.speed < CRAWL and seen.acceleration < COASTING:
        return 1.0
    return _ramp(-seen.acceleration, COASTING, BRAKING)


def slows_for_the_line(seen: Sighting, room: float, hindered: float, *, minor: bool) -> float:
    """How well giving way, `room` metres ahead, explains slowing."""
    if room < -AT_THE_LINE:
        return max(hindered, FOR_NO_REASON)
    stops_in = seen.speed**2 / (2 * max(-seen.acceleration, COASTING))
    aims_there = _ramp(stops_in / max(room + AT_THE_LINE, AT_THE_LINE), 2.0, 1.2)
    return max(aims_there * max(hindered, TO_LOOK * minor), FOR_NO_REASON)


def drives_on(seen: Sighting, room: float, hindered: float) -> float:
    """The likelihood of not slowing, `room` metres before the line."""
    if room < -AT_THE_LINE:
        return 1.0
    needed = seen.speed**2 / (2 * max(room + AT_THE_LINE / 2, 0.1))
    return 1 - (1 - PUSHES_IN) * hindered * _ramp(needed, LAST_CHANCE / 2, LAST_CHANCE)


def signals(shown: Indicator, route: Route, position: float) -> float:
    if shown is Indicator.UNKNOWN:
        return 1.0
    turning = route.turning
    due = 0.0
    if turning.side != "straight":
        last, first = NOTICE_ON_A_RING if turning.leaves_ring else NOTICE
        due = (1 - FORGETFUL) * _ramp(turning.begins - position, first, last)
    if shown is Indicator.NONE:
        return 1 - due
    if SIDES[shown] != turning.side:
        return MISLEADING / 2
    return max(due, MISLEADING / 2 if turning.leaves_ring else FORGETFUL)


def keeps_to(route: Route, seen: Sighting) -> float:
    """By offset and heading, which also tell one lane from the next."""
    place = match(route, seen)
    if place is None:
        return ODD * ODD
    aside = _bell(place.offset / math.hypot(WANDER, seen.position_error / 2))
    return max(aside, ODD) * max(_bell(place.heading / YAW_WANDER), ODD)


def _bell(deviations: float) -> float:
    return math.exp(-deviations * deviations / 2)


def _ramp(value: float, zero: float, one: float) -> float:
    share = (value - zero) / (one - zero)
    return 0.0 if share < 0 else 1.0 if share > 1 else share


@lru_cache(maxsize=512)
def _ceilings(route: Route) -> list[tuple[tuple[float, bool], ...]]:
    """By edge and style: the highest squared speed, and whether it falls towards a bend."""
    curvature = np.maximum(np.interp(route.edges, route.position, np.abs(route.curvature)), 1e-4)
    tables = []
    for braking, cornering in STYLES:
        ceiling = stoppable(route.edges, cornering / curvature, braking)
        later = np.interp(route.edges + BRAKES_FOR, route.edges, ceiling)
        falls = ceiling - later > braking * BRAKES_FOR
        tables.append(zip(ceiling.tolist(), falls.tolist(), strict=True))
    return list(zip(*tables, strict=True))
