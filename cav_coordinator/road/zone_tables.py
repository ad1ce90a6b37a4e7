"""The critical zones among a set of bodies, stacked so that one kernel can go through them all."""

import math
from collections.abc import Set
from functools import lru_cache
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cav_coordinator.arrays import Floats
from cav_coordinator.road.overlap import Body
from cav_coordinator.road.route import CELL
from cav_coordinator.road.zones import Zone, critical_zone, first_blocked, hold_back

Stack = Annotated[NDArray[np.int16], 2]
"""A row for each body that may go first: a zone's `start`, `end` and `last`, then its `leave`."""

START, END, LAST, LEAVE = range(4)


class Ahead(NamedTuple):
    """The zones in which one body goes second, by the number of the first."""

    zones: dict[int, Zone]
    stack: Stack
    known: set[int]  # the bodies that have been looked at


class ZoneTables:
    """A zone is worked out when it is first asked for."""

    def __init__(self, bodies: tuple[Body, ...]) -> None:
        self.numbers = {body: k for k, body in enumerate(bodies)}
        self.most_edges = max((len(body.route.edges) for body in bodies), default=0)
        self._bodies = bodies
        self._ahead: dict[Body, Ahead] = {}

    def ahead_of(self, second: Body, firsts: Set[int]) -> Ahead:
        ahead = self._ahead.get(second)
        if ahead is None:
            stack = np.zeros((len(self._bodies), LEAVE + len(second.route.edges)), np.int16)
            ahead = self._ahead[second] = Ahead({}, stack, set())
        for k in firsts - ahead.known:
            ahead.known.add(k)
            if zone := critical_zone(self._bodies[k], second):
                ahead.zones[k] = zone
                ahead.stack[k, :LEAVE] = zone.start, zone.end, zone.last
                ahead.stack[k, LEAVE:] = zone.leave
        return ahead


zone_tables = lru_cache(maxsize=2)(ZoneTables)
"""Most cycles have the bodies of the one before."""


def limit(stack: Stack, body: int, first: float, cell: int) -> float:
    """As `Zone.limit`."""
    if first / CELL >= stack[body, LAST]:
        return math.inf
    leave = stack[body, LEAVE : LEAVE + stack[body, END] + 1]
    return first_blocked(leave, int(max(first, 0.0) / CELL), max(cell, int(stack[body, START])))


def delay(stack: Stack, body: int, second: Floats, first: Floats, gap: float) -> None:
    """As `Zone.delay`, and by a `gap` more."""
    start, end = stack[body, START], stack[body, END] + 1
    hold_back(stack[body, LEAVE + start : LEAVE + end], second[start:end], first, gap)
