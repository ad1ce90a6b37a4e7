"""What the CAVs settled so far in a cycle reserve, and what that leaves to the next one."""

import math
from dataclasses import dataclass, field

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.parameters import Parameters
from cav_coordinator.road.overlap import Body
from cav_coordinator.road.route import CELL
from cav_coordinator.road.zones import Zone, critical_zone
from cav_coordinator.traffic.cav import Cav

CREEP = 1.0  # s by which a CAV may plan to cross more slowly than from a standing start
DRIFT = 0.3  # s by which two committed profiles of one CAV may differ at the others' expense


@dataclass(frozen=True, eq=False)
class Reservation:
    """A CAV's use of its route, taken together with those before it that have the same body.

    Whoever keeps its gap to the last of them keeps it to all, so a CAV is held against one
    reservation a body: the pruning of Eq. (23), in the one case in which it is sound.
    """

    cav: Cav
    times: Floats  # by this cycle's trajectories
    older: Floats | None  # by committed profiles that may still be in force
    min_reach: float  # the position that it reaches whatever humans do
    stop_position: float  # the nearest that any of its profiles may stop it at
    reach: float
    withdrawn: bool = False  # only an older profile, which its withdrawal may not have replaced


@dataclass
class Bounds:
    """What the reservations mean for one CAV."""

    not_before: Floats
    older: Floats  # the part of `not_before` that no trajectory of this cycle can change
    spacing: float = math.inf
    stop_position: float = math.inf  # should it not commit
    min_reach: float = math.inf
    crossing_clears: bool = (
        True  # all who cross or merge before it are certain to get out of its way
    )
    awaits: list[str] = field(default_factory=list)  # those before it that may yet hold
    before: list[tuple[Cav, Zone]] = field(default_factory=list)


class Reservations:
    """The reservations so far. While `drafting`, it also keeps waits out of the conflict area."""

    def __init__(self, parameters: Parameters, *, drafting: bool = False) -> None:
        self._drafting = drafting
        self.settled: set[str] = set()
        self._parameters = parameters
        self._reservations: dict[tuple[Body, bool], Reservation] = {}

    def add(
        self, cav: Cav, times: Floats, min_reach: float, stop_position: float, reach: float
    ) -> None:
        self.settled.add(cav.id)
        if not cav.trusted:  # the others meet it as a human
            return
        outstanding = cav.outstanding
        committed = stop_position == math.inf and outstanding.times is not None
        older = outstanding.times - DRIFT if committed and outstanding.times is not None else None
        stop_position = min(stop_position, outstanding.stop_position)
        self._merge(
            Reservation(cav, times, older, min_reach, stop_position, min(reach, outstanding.reach))
        )

    def add_leaving(self, cav: Cav) -> None:
        times = np.full(len(cav.route.edges), 0.0)
        times[: len(cav.passed)] = cav.passed
        self._merge(Reservation(cav, times, None, math.inf, math.inf, math.inf))

    def add_withdrawn(self, cav: Cav) -> None:
        """Keep a withdrawn commitment's slot free until the CAV confirms the withdrawal."""
        times = cav.outstanding.times
        if cav.trusted:
            times = cav.free_times if times is None else times
            self._merge(
                Reservation(cav, times, times, math.inf, math.inf, math.inf, withdrawn=True)
            )

    def bounds(self, cav: Cav) -> Bounds:
        size, cell = len(cav.route.edges), cav.cell
        bounds = Bounds(np.full(size, -math.inf), np.full(size, -math.inf))
        room = self._parameters.standstill_distance
        for reservation in self._reservations.values():
            first = reservation.cav
            zone = critical_zone(first.body, cav.body)
            same_entry = first.entry == cav.entry
            if zone is None or cell > zone.end or (reservation.withdrawn and same_entry):
                continue
            if reservation.older is not None:
                np.maximum(bounds.older, reservation.older.take(zone.leave), out=bounds.older)
            if reservation.withdrawn or reservation.times[zone.last] < -self._parameters.time_gap:
                continue
            np.maximum(bounds.not_before, reservation.times.take(zone.leave), out=bounds.not_before)
            bounds.before.append((first, zone))
            min_reach = zone.limit(reservation.min_reach, cell)
            bounds.min_reach = min(bounds.min_reach, min_reach)
            held = zone.limit(reservation.stop_position, cell)
            if held < math.inf:
                bounds.awaits.append(first.id)
            if same_entry:
                bounds.spacing = min(bounds.spacing, zone.limit(reservation.reach, cell))
                bounds.stop_position = min(bounds.stop_position, held - room)
            else:
                bounds.crossing_clears &= min_reach >= cav.area.clear
                bounds.stop_position = min(bounds.stop_position, zone.limit(first.position, cell))
        bounds.older += self._parameters.time_gap
        bounds.not_before = np.maximum(bounds.not_before + self._parameters.time_gap, bounds.older)
        if self._drafting and not cav.commitment and cav.gate:
            _wait_outside(cav, cav.gate, bounds)
        return bounds

    def _merge(self, reservation: Reservation) -> None:
        key = reservation.cav.body, reservation.withdrawn
        before = self._reservations.get(key)
        if before is not None:
            olders = [older for older in (before.older, reservation.older) if older is not None]
            reservation = Reservation(
                reservation.cav,
                np.maximum(before.times, reservation.times),
                np.maximum.reduce(olders) if olders else None,
                min(before.min_reach, reservation.min_reach),
                min(before.stop_position, reservation.stop_position),
                min(before.reach, reservation.reach),
                reservation.withdrawn,
            )
        self._reservations[key] = reservation


def _wait_outside(cav: Cav, gate: int, bounds: Bounds) -> None:
    """Time is lost before the conflict area, not by creeping through it."""
    inside = bounds.not_before[gate : cav.clear_edge + 1]
    standing_start = np.sqrt(np.arange(len(inside)) * (2 * CELL / cav.limits.max_acceleration))
    at_hold = float((inside - standing_start).max()) - CREEP
    for table in (bounds.not_before, bounds.older):
        table[gate] = max(table[gate], at_hold)
