"""What the CAVs settled so far in a cycle claim, and what that leaves to the next one."""

import math
from dataclasses import dataclass, field

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.parameters import Parameters
from cav_coordinator.planning.cav import Cav
from cav_coordinator.planning.zones import Zone, critical_zone
from cav_coordinator.road.overlap import Body
from cav_coordinator.road.route import CELL

CREEP = 1.0  # s by which a CAV may plan to cross more slowly than from a standing start
DRIFT = 0.3  # s by which two committed profiles of one CAV may differ at the others' expense


@dataclass(frozen=True, eq=False)
class Claim:
    """A CAV's use of its route, taken together with those before it that have the same body.

    Whoever keeps its gap to the last of them keeps it to all, so a CAV is held against one claim a
    body: the pruning of Eq. (23), in the one case in which it is sound.
    """

    cav: Cav
    times: Floats  # by this cycle's trajectories
    older: Floats | None  # by committed profiles that may still be in force
    sure: float  # the position that it reaches whatever humans do
    stop_position: float  # the nearest that any of its profiles may stop it at
    reach: float
    ghost: bool = False  # only an older profile, which its withdrawal may not have replaced


@dataclass
class Bounds:
    """What the claims mean for one CAV."""

    not_before: Floats
    older: Floats  # the part of `not_before` that no trajectory of this cycle can change
    spacing: float = math.inf
    stop_position: float = math.inf  # should it not commit
    sure: float = math.inf
    crossing_is_sure: bool = True  # all who cross or merge before it are sure to get out of its way
    awaits: list[str] = field(default_factory=list)  # those before it that may yet hold
    before: list[tuple[Cav, Zone]] = field(default_factory=list)


class Ledger:
    """The claims of one pass. While `drafting`, it also keeps waits out of the conflict area."""

    def __init__(self, parameters: Parameters, *, drafting: bool = False) -> None:
        self._drafting = drafting
        self.settled: set[str] = set()
        self._parameters = parameters
        self._claims: dict[tuple[Body, bool], Claim] = {}

    def add(self, cav: Cav, times: Floats, sure: float, stop_position: float, reach: float) -> None:
        self.settled.add(cav.id)
        if not cav.trusted:  # the others meet it as a human
            return
        outstanding = cav.outstanding
        committed = stop_position == math.inf and outstanding.times is not None
        older = outstanding.times - DRIFT if committed and outstanding.times is not None else None
        stop_position = min(stop_position, outstanding.stop_position)
        self._merge(Claim(cav, times, older, sure, stop_position, min(reach, outstanding.reach)))

    def add_leaving(self, cav: Cav) -> None:
        times = np.full(len(cav.route.edges), 0.0)
        times[: len(cav.passed)] = cav.passed
        self._merge(Claim(cav, times, None, math.inf, math.inf, math.inf))

    def add_ghost(self, cav: Cav) -> None:
        """Keep a withdrawn commitment's slot free until the CAV confirms the withdrawal."""
        times = cav.outstanding.times
        if cav.trusted:
            times = cav.free_times if times is None else times
            self._merge(Claim(cav, times, times, math.inf, math.inf, math.inf, ghost=True))

    def bounds(self, cav: Cav) -> Bounds:
        size, cell = len(cav.route.edges), cav.cell
        bounds = Bounds(np.full(size, -math.inf), np.full(size, -math.inf))
        room = self._parameters.standstill_distance
        for claim in self._claims.values():
            first = claim.cav
            zone = critical_zone(first.body, cav.body)
            same_entry = first.entry == cav.entry
            if zone is None or cell > zone.end or (claim.ghost and same_entry):
                continue
            if claim.older is not None:
                np.maximum(bounds.older, claim.older.take(zone.leave), out=bounds.older)
            if claim.ghost or claim.times[zone.last] < -self._parameters.time_gap:
                continue
            np.maximum(bounds.not_before, claim.times.take(zone.leave), out=bounds.not_before)
            bounds.before.append((first, zone))
            sure = zone.limit(claim.sure, cell)
            bounds.sure = min(bounds.sure, sure)
            held = zone.limit(claim.stop_position, cell)
            if held < math.inf:
                bounds.awaits.append(first.id)
            if same_entry:
                bounds.spacing = min(bounds.spacing, zone.limit(claim.reach, cell))
                bounds.stop_position = min(bounds.stop_position, held - room)
            else:
                bounds.crossing_is_sure &= sure >= cav.area.clear
                bounds.stop_position = min(bounds.stop_position, zone.limit(first.position, cell))
        bounds.older += self._parameters.time_gap
        bounds.not_before = np.maximum(bounds.not_before + self._parameters.time_gap, bounds.older)
        if self._drafting and not cav.commitment and cav.gate:
            _wait_outside(cav, cav.gate, bounds)
        return bounds

    def _merge(self, claim: Claim) -> None:
        key = claim.cav.body, claim.ghost
        before = self._claims.get(key)
        if before is not None:
            olders = [older for older in (before.older, claim.older) if older is not None]
            claim = Claim(
                claim.cav,
                np.maximum(before.times, claim.times),
                np.maximum.reduce(olders) if olders else None,
                min(before.sure, claim.sure),
                min(before.stop_position, claim.stop_position),
                min(before.reach, claim.reach),
                claim.ghost,
            )
        self._claims[key] = claim


def _wait_outside(cav: Cav, gate: int, bounds: Bounds) -> None:
    """Time is lost before the conflict area, not by creeping through it."""
    inside = bounds.not_before[gate : cav.clear_edge + 1]
    standing_start = np.sqrt(np.arange(len(inside)) * (2 * CELL / cav.limits.max_acceleration))
    at_hold = float((inside - standing_start).max()) - CREEP
    for table in (bounds.not_before, bounds.older):
        table[gate] = max(table[gate], at_hold)
