"""The reservations, with what a good plan keeps to beyond them."""

import math
from statistics import median
from typing import NamedTuple

import numpy as np

from cav_coordinator.arrays import Floats, Ints, Matrix
from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.compiled import kernel
from cav_coordinator.planning.opening import Opening
from cav_coordinator.road.route import CELL
from cav_coordinator.road.zone_tables import LEAVE, Stack, delay
from cav_coordinator.safety.expiry import shortest_life
from cav_coordinator.safety.reservations import Bounds, Reservations, Reserved
from cav_coordinator.safety.situation import Situation
from cav_coordinator.safety.stopping import Limit, points_of_no_return
from cav_coordinator.traffic.cav import Cav

CREEP = 1.0  # s by which a CAV may plan to cross more slowly than from a standing start
DRAFT_MARGIN = 0.03  # s on a stopping gap in a draft, so that the QP's result still keeps it


class Shared(NamedTuple):
    """What the two walks of a cycle have in common."""

    lets_in: dict[str, str]  # the CAVs that stay back, and for whom
    openings: dict[tuple[object, ...], Opening]  # revising mostly finds the limits of the draft
    notices: dict[Cav, Floats]


class Agenda(Reservations):
    """While `drafting`, it also keeps waits out of the conflict area."""

    def __init__(self, situation: Situation, shared: Shared, *, drafting: bool) -> None:
        super().__init__(situation)
        self.lets_in, self._openings, self._notices = shared
        self._drafting = drafting
        self._no_return = np.full((len(self._table), self._zones.most_edges), -math.inf)  # by row
        age = median([cav.age for cav in situation.scene.cavs] or [0.0])
        self._latency = age + shortest_life(situation.parameters) + DRAFT_MARGIN * drafting

    def add(
        self, cav: Cav, times: Floats, bounds: Bounds, outside: list[Limit], stop_position: float
    ) -> None:
        super().add(cav, times, bounds, outside, stop_position)
        if cav.trusted:
            table = points_of_no_return(cav, times)
            table[: cav.route.cell(cav.least_stop) + 1] = -math.inf
            self._no_return[self._rows[self._zones.numbers[cav.body], False], : len(table)] = table

    def bounds(self, cav: Cav) -> Bounds:
        bounds = super().bounds(cav)
        if self._drafting and not cav.commitment and cav.gate:
            _wait_outside(cav, cav.gate, bounds)
        return bounds

    def opening(
        self, cav: Cav, limits: tuple[Limit, ...], authority: float, stop_position: float = math.inf
    ) -> Opening:
        key = cav, limits, authority, stop_position
        if (found := self._openings.get(key)) is None:
            found = self._openings[key] = Opening(cav, self._parameters, *key[1:])
        return found

    def usual_gap(self, cav: Cav) -> float:
        """The time that it keeps behind a CAV of its own speed."""
        return max(self._parameters.time_gap, self._latency + cav.limits.braking_delay)

    def stopping_gaps(self, cav: Cav, bounds: Bounds) -> Floats | None:
        """The earliest time at each edge at which rule 4 will not make the CAV brake.

        It must stay able to stop short of a zone until it has been told that the CAV before it can
        no longer stop inside. That asks for more than the time gap behind a slower CAV.
        """
        if not bounds.before:
            return None
        stack = self._zones.ahead_of(cav.body, self._bodies).stack
        if (notice := self._notices.get(cav)) is None:
            notice = self._notices[cav] = _notice(cav)
        return _behind(self._table, bounds.rows, stack, self._no_return, notice, self._latency)


def _notice(cav: Cav) -> Floats:
    """The time by which a CAV has to know before it gets to each edge ahead."""
    times = cav.free_times if cav.planned is None else cav.planned
    response = cav.limits.braking_delay
    longest = response + cav.reference_speed / (2 * ASSUMED.hard_braking)
    notice = (times - points_of_no_return(cav, times, response))[cav.cell + 1 :]
    return np.asarray(np.minimum(np.maximum(notice, response), longest))


@kernel
def _behind(
    table: Reserved, rows: Ints, stack: Stack, no_return: Matrix, notice: Floats, latency: float
) -> Floats:
    gaps = np.full(stack.shape[1] - LEAVE, -math.inf)
    for row in rows:
        delay(stack, table[row]["body"], gaps, no_return[row], latency)
    for k in range(len(notice)):
        gaps[len(gaps) - len(notice) + k] += notice[k]
    return gaps


def _wait_outside(cav: Cav, gate: int, bounds: Bounds) -> None:
    """Time is lost before the conflict area, not by creeping through it."""
    inside = bounds.not_before[gate : cav.through_edge + 1]
    at_hold = _latest_start(inside, cav.limits.max_acceleration) - CREEP
    for table in (bounds.not_before, bounds.older):
        table[gate] = max(table[gate], at_hold)


@kernel
def _latest_start(not_before: Floats, acceleration: float) -> float:
    """From rest at the first of these edges, so as to be early at none."""
    start = -math.inf
    for k in range(len(not_before)):
        start = max(start, not_before[k] - math.sqrt(k * (2 * CELL / acceleration)))
    return start
