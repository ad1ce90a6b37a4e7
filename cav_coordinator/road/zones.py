"""Critical zones, Eqs. (22)-(26), as tables that are built once for a pair of bodies."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d

from cav_coordinator.arrays import Floats, Ints
from cav_coordinator.compiled import kernel
from cav_coordinator.lazy import cached_property
from cav_coordinator.road.junction import round_up
from cav_coordinator.road.overlap import Body, overlapping_cells
from cav_coordinator.road.route import CELL, Route

Edges = NDArray[np.int16]
Reach = tuple[tuple[int, int], ...]

SIDE_MARGIN = 0.1  # m on each side of a vehicle
LENGTH_STEP = 0.2  # m; a CAV's length is rounded up to this
ASIDE = 0.25  # m; a CAV's offset from the centre line counts in whole steps of this
STRIP = 0.5  # m; a human's offsets are covered by strips of this width
ROUND_THE_RING = int(15.0 / CELL)  # cells between two meetings that make them separate merges
NEAR_CONFLICT = int(6.0 / CELL)  # cells by which a human's wandering may extend a zone


@dataclass(frozen=True, eq=False)
class Zone:
    """What it means that one vehicle goes first and another second.

    `leave[k]` is the edge of its route that the first must have passed before the second enters
    its cell k: Eq. (24). It is 0 where they cannot touch, and a table of times holds -inf there.
    """

    leave: Edges
    start: int  # the second's first cell in the zone
    end: int  # and its last
    last: int  # the highest entry of `leave`

    @classmethod
    def of(cls, leave: Edges) -> "Zone | None":
        start, end, last = _extent(leave)
        return cls(leave, start, end, last) if last else None

    @cached_property
    def corners(self) -> Edges:
        """Only the entries of `leave` that no earlier one implies: Eq. (26)."""
        corners = self.leave.copy()
        corners[1:][self.leave[1:] <= np.maximum.accumulate(self.leave)[:-1]] = 0
        return corners

    def limit(self, first: float, cell: int) -> float:
        """How far the second may go from its `cell` if the first gets no further than `first`."""
        if first / CELL >= self.last or cell > self.end:
            return math.inf
        reached = int(first / CELL) if first > 0 else 0
        nearest = bisect_right(self._farthest, reached)
        return nearest * CELL if nearest >= cell else first_blocked(self.leave, reached, cell)

    @cached_property
    def _farthest(self) -> memoryview:
        return np.maximum.accumulate(self.leave).data

    def delay(self, second: Floats, first: Floats) -> None:
        """Raise the times at the `second`'s edges to those at which the `first` has left."""
        hold_back(self.leave, second, first, 0.0)


@kernel
def _extent(leave: Edges) -> tuple[int, int, int]:
    start = end = last = 0
    for k in range(len(leave)):
        if leave[k]:
            start, end, last = start if last else k, k, max(last, int(leave[k]))
    return start, end, last


@kernel
def first_blocked(leave: Edges, reached: int, cell: int) -> float:
    """Where the second, from `cell` on, needs the first past the edge `reached`."""
    for k in range(cell, len(leave)):
        if leave[k] > reached:
            return k * CELL
    return math.inf


@kernel
def hold_back(leave: Edges, second: Floats, first: Floats, gap: float) -> None:
    """Raise the `second`'s times to a `gap` after the `first` has left."""
    for k in range(len(leave)):
        if leave[k]:
            second[k] = max(second[k], first[leave[k]] + gap)


def cav_body(route: Route, length: float, width: float, offset: float = 0.0) -> Body:
    """A CAV's box with its margins. One that is `offset` beside its line covers both places."""
    aside = int(offset / ASIDE) * ASIDE
    wide = round_up(width + 2 * SIDE_MARGIN, 0.1) + abs(aside)
    return Body(route, round_up(length, LENGTH_STEP), wide, aside / 2)


@lru_cache(maxsize=16384)
def critical_zone(first: Body, second: Body) -> Zone | None:
    own, other = overlapping_cells(first, second)
    return Zone.of(_last_edges(own, other, second.route))


@lru_cache(maxsize=2048)
def human_zones(human: Body, reach: Reach, cav: Body) -> list[tuple[Zone, Zone]]:
    """For each place at which the two meet, the zones with the human first, and with the CAV first.

    `reach` gives, for each strip of the human's path uncertainty set, the first cell at which the
    human can be in it; 0 marks the strip that it is in now.
    """
    strips = [(t, cell) for k, cell in reach if (t := _strip_tables(human, k, cav, cell > 0))]
    if not strips:
        return []
    ahead = np.zeros(len(cav.route.edges), np.int16)
    behind = np.zeros(len(human.route.edges), np.int16)
    for tables, cell in strips:
        _cover(ahead, behind, *tables, cell)
    pairs = ((Zone.of(one), Zone.of(other)) for one, other in _merges(ahead, behind))
    return [(first, second) for first, second in pairs if first and second]


@kernel
def _cover(ahead: Edges, behind: Edges, strip_ahead: Edges, strip_behind: Edges, cell: int) -> None:
    """Add a strip to the two tables, from the human's `cell` on."""
    for k in range(len(ahead)):
        if strip_ahead[k] > cell:
            ahead[k] = max(ahead[k], strip_ahead[k])
    for k in range(cell, len(behind)):
        behind[k] = max(behind[k], strip_behind[k])


@kernel
def _second_merge(ahead: Edges) -> int:
    """The cell at which a later stretch of the table begins far back on the other route; else 0."""
    last = -1
    for k in range(len(ahead)):
        if ahead[k]:
            if 0 <= last < k - 1 and ahead[k] - ahead[last] < -ROUND_THE_RING:
                return k
            last = k
    return 0


def _merges(ahead: Edges, behind: Edges) -> list[tuple[Edges, Edges]]:
    """The tables, split where two routes round a ring each pass the other's entry.

    Each then follows the other at one merge and leads it at the next, so no one order will do.
    """
    if not (split := _second_merge(ahead)):
        return [(ahead, behind)]
    later, theirs = np.arange(len(ahead)) >= split, behind > split
    first, second = np.flatnonzero(theirs), np.flatnonzero(behind * ~theirs)
    if not (first.size and second.size and first[-1] + 1 < second[0]):  # not apart on its route
        return [(ahead, behind)]
    return [(ahead * ~later, behind * ~theirs), (ahead * later, behind * theirs)]


@lru_cache(maxsize=32768)
def _strip_tables(human: Body, strip: int, cav: Body, guessed: bool) -> tuple[Edges, Edges] | None:
    own, other = overlapping_cells(
        human._replace(width=human.width + STRIP, offset=strip * STRIP), cav
    )
    if guessed and own.size:
        # Where a human merely might be must not turn a neighbouring lane into a conflict.
        centred = critical_zone(human, cav)
        if centred is None:
            return None
        leave = maximum_filter1d(centred.leave, 2 * NEAR_CONFLICT + 1, mode="constant")[other]
        near = (leave > 0) & (own < leave + NEAR_CONFLICT)
        own, other = own[near], other[near]
    if not own.size:
        return None
    return _last_edges(own, other, cav.route), _last_edges(other, own, human.route)


def _last_edges(first: Ints, second: Ints, route: Route) -> Edges:
    leave = np.zeros(len(route.edges), np.int16)
    np.maximum.at(leave, second, (first + 1).astype(np.int16))
    return leave
