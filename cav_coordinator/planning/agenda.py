"""The reservations, with what a good plan keeps to beyond them."""

import math
from statistics import median

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.compiled import kernel
from cav_coordinator.road.route import CELL
from cav_coordinator.safety.expiry import shortest_life
from cav_coordinator.safety.reservations import Bounds, Reservations
from cav_coordinator.safety.situation import Situation
from cav_coordinator.safety.stopping import Limit, points_of_no_return
from cav_coordinator.traffic.cav import Cav

CREEP = 1.0  # s by which a CAV may plan to cross more slowly than from a standing start
DRAFT_MARGIN = 0.03  # s on a stopping gap in a draft, so that the QP's result still keeps it


class Agenda(Reservations):
    """While `drafting`, it also keeps waits out of the conflict area."""

    def __init__(self, situation: Situation, lets_in: dict[str, str], *, drafting: bool) -> None:
        super().__init__(situation.scene, situation.parameters)
        self.lets_in = lets_in  # the CAVs that stay back, and for whom
        self._drafting = drafting
        self._no_return: dict[str, Floats] = {}
        age = median([cav.age for cav in situation.scene.cavs] or [0.0])
        self._latency = age + shortest_life(situation.parameters) + DRAFT_MARGIN * drafting

    def add(
        self, cav: Cav, times: Floats, bounds: Bounds, outside: list[Limit], stop_position: float
    ) -> None:
        super().add(cav, times, bounds, outside, stop_position)
        self._no_return[cav.id] = table = points_of_no_return(cav, times)
        table[: cav.route.cell(cav.least_stop) + 1] = -math.inf

    def bounds(self, cav: Cav) -> Bounds:
        bounds = super().bounds(cav)
        if self._drafting and not cav.commitment and cav.gate:
            _wait_outside(cav, cav.gate, bounds)
        return bounds

    def usual_gap(self, cav: Cav) -> float:
        """The time that it keeps behind a CAV of its own speed."""
        return max(self._parameters.time_gap, self._latency + cav.limits.braking_delay)

    def stopping_gaps(self, cav: Cav, bounds: Bounds) -> Floats | None:
        """The earliest time at each edge at which rule 4 will not make the CAV brake.

        It must stay able to stop short of a zone until it has been told that the CAV before it can
        no longer stop inside. That asks for more than the time gap behind a slower CAV.
        """
        before = [(first.id, zone) for first, zone in bounds.before if first.id in self._no_return]
        if not before:
            return None
        gaps, response = np.full(len(bounds.not_before), -math.inf), cav.limits.braking_delay
        for name, zone in before:
            zone.delay(gaps, self._no_return[name])
        times = cav.free_times if cav.planned is None else cav.planned
        longest = response + cav.reference_speed / (2 * ASSUMED.hard_braking)
        own = points_of_no_return(cav, times, response)
        _add_notice(gaps, times, own, cav.cell, response, longest, self._latency)
        return gaps


@kernel
def _add_notice(
    gaps: Floats,
    times: Floats,
    no_return: Floats,
    cell: int,
    least: float,
    most: float,
    latency: float,
) -> None:
    """Add the time by which a CAV has to know before it gets to each edge ahead."""
    for k in range(cell + 1, len(gaps)):
        gaps[k] += latency + min(max(times[k] - no_return[k], least), most)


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
