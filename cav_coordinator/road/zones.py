"""Critical zones, Eqs. (22)-(26), as tables that are built once for a pair of bodies."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d

from cav_coordinator.arrays import Ints
from cav_coordinator.road.junction import round_up
from cav_coordinator.road.overlap import Body, overlapping_cells
from cav_coordinator.road.route import CELL, Route

Edges = NDArray[np.int16]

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
    `corners` keeps only the entries that no earlier one implies: Eq. (26).
    """

    leave: Edges
    corners: Edges
    end: int  # the second's last cell in the zone
    last: int  # the highest entry of `leave`

    @classmethod
    def of(cls, leave: Edges) -> "Zone | None":
        cells = np.flatnonzero(leave)
        if not cells.size:
            return None
        corners = leave.copy()
        corners[1:][leave[1:] <= np.maximum.accumulate(leave)[:-1]] = 0
        return cls(leave, corners, int(cells[-1]), int(leave.max()))

    def limit(self, first: float, cell: int) -> float:
        """How far the second may go from its `cell` if the first gets no further than `first`."""
        reached = first / CELL
        if reached >= self.last or cell > self.end:
            return math.inf
        blocked = self.leave[cell:] > max(int(reached), 0)
        ahead = int(blocked.argmax())
        return (cell + ahead) * CELL if blocked[ahead] else math.inf


def cav_body(route: Route, length: float, width: float, offset: float = 0.0) -> Body:
    """A CAV's box with its margins. One that is `offset` beside its line covers both places."""
    aside = int(offset / ASIDE) * ASIDE
    wide = round_up(width + 2 * SIDE_MARGIN, 0.1) + abs(aside)
    return Body(route, round_up(length, LENGTH_STEP), wide, aside / 2)


@lru_cache(maxsize=16384)
def critical_zone(first: Body, second: Body) -> Zone | None:
    own, other = overlapping_cells(first, second)
    return Zone.of(_last_edges(own, other, second.route))


def human_zones(human: Body, reach: dict[int, int], cav: Body) -> list[tuple[Zone, Zone]]:
    """For each place at which the two meet, the zones with the human first, and with the CAV first.

    `reach` gives, for each strip of the human's path uncertainty set, the first cell at which the
    human can be in it; 0 marks the strip that it is in now.
    """
    ahead = np.zeros(len(cav.route.edges), np.int16)
    behind = np.zeros(len(human.route.edges), np.int16)
    for strip, cell in reach.items():
        tables = _strip_tables(human, strip, cav, cell > 0)
        if tables is not None:
            np.maximum(ahead, tables[0] * (tables[0] > cell), out=ahead)
            np.maximum(behind[cell:], tables[1][cell:], out=behind[cell:])
    pairs = ((Zone.of(one), Zone.of(other)) for one, other in _merges(ahead, behind))
    return [(first, second) for first, second in pairs if first and second]


def _merges(ahead: Edges, behind: Edges) -> list[tuple[Edges, Edges]]:
    """The tables, split where two routes round a ring each pass the other's entry.

    Each then follows the other at one merge and leads it at the next, so no one order will do.
    """
    cells = np.flatnonzero(ahead)
    apart = (np.diff(cells) > 1) & (np.diff(ahead[cells]) < -ROUND_THE_RING)
    if not apart.any():
        return [(ahead, behind)]
    split = cells[apart.argmax() + 1]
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
