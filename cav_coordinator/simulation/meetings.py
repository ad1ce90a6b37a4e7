"""Tables of where vehicles on two routes are in each other's way, as plain lists for speed."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cav_coordinator.arrays import Ints
from cav_coordinator.road.junction import Junction, round_up, waiting_point
from cav_coordinator.road.overlap import Body, centred_boxes, overlapping_cells, shared_cells
from cav_coordinator.road.route import CELL, Route


class Conflict(NamedTuple):
    """A crossing or a merge, in positions of the two centres. A merge ends where the lanes join."""

    enter: float
    leave: float
    their_enter: float
    their_leave: float
    merges: bool


class Block(NamedTuple):
    """What another vehicle, in one cell of its route, does to the own path."""

    near: float  # the own positions from `near` to `far` would touch it
    far: float
    alignment: float  # cosine of the angle between the two routes
    shift: float | None  # in a common lane, from its position to the same place on the own route
    gone: float  # its position once it is off the own path


class Meeting(NamedTuple):
    """How another shape bears on the own one."""

    blocks: list[Block | None]  # by the other's cell
    conflicts: tuple[Conflict, ...]


class Shape:
    """All vehicles of about one size on one route. `body` includes the room that they wander in."""

    def __init__(self, junction: Junction, body: Body, width: float) -> None:
        self.route, self.body = body.route, body
        self.entry = junction.entry(body.route)
        self.area = junction.conflict_area(body.route, body.length, width)
        self.line = waiting_point(body.route, body.length, self.area)  # behind the stop line
        self.meetings = _Meetings(self)


class Shapes:
    """The shapes in use on a junction."""

    def __init__(self, junction: Junction) -> None:
        self._junction = junction
        self._known: dict[tuple[Body, float], Shape] = {}

    def of(self, route: Route, length: float, width: float, sway: float) -> Shape:
        """The shape of a vehicle that keeps within `sway` of its centre line."""
        body = Body(route, round_up(length, 0.4), round_up(width + 2 * sway, 0.1))
        key = body, round_up(width, 0.2)
        if key not in self._known:
            self._known[key] = Shape(self._junction, *key)
        return self._known[key]


class _Meetings(dict[Shape, Meeting | None]):
    """Filled on first use. None where the two never touch."""

    def __init__(self, own: Shape) -> None:
        super().__init__()
        self._own = own

    def __missing__(self, other: Shape) -> Meeting | None:
        own = self._own
        cells, theirs = overlapping_cells(own.body, other.body)
        other.meetings[own] = _meeting(other, own, theirs, cells)
        meeting = self[other] = _meeting(own, other, cells, theirs)
        return meeting


def _meeting(own: Shape, other: Shape, cells: Ints, theirs: Ints) -> Meeting | None:
    if not cells.size:
        return None
    blocks = _blocks(own, other, cells, theirs)
    conflicts = []
    for mine, their in patches(cells, theirs):
        first, last = int(their.min()), int(their.max())
        if own.entry == other.entry and first == mine.min() == 0:
            continue  # one behind the other from the start
        ends = float(mine.max() + 1) * CELL, (last + 1) * CELL
        joined = (
            (k * CELL + block.shift, k * CELL)
            for k in range(first, last + 1)
            if (block := blocks[k]) and block.shift is not None
        )
        join = next(joined, None)
        leave, their_leave = join or ends
        enter = float(mine.min()) * CELL
        conflicts.append(Conflict(enter, leave, first * CELL, their_leave, join is not None))
    return Meeting(blocks, tuple(conflicts))


def _blocks(own: Shape, other: Shape, cells: Ints, theirs: Ints) -> list[Block | None]:
    a, b = centred_boxes(own.body), centred_boxes(other.body)
    dx, dy = b.x[theirs] - a.x[cells], b.y[theirs] - a.y[cells]
    order = np.lexsort((dx * dx + dy * dy, theirs))
    blocked, starts = np.unique(theirs[order], return_index=True)
    closest = order[starts]
    yaw = a.yaw[cells[closest]]
    shift = (
        (cells[closest] - blocked) * CELL + dx[closest] * np.cos(yaw) + dy[closest] * np.sin(yaw)
    )
    last_of_runs = blocked[np.append(np.diff(blocked) > 1, True)]
    columns = (
        np.minimum.reduceat(cells[order], starts) * CELL,
        (np.maximum.reduceat(cells[order], starts) + 1) * CELL,
        np.cos(b.yaw[blocked] - yaw),
        np.where(shared_cells(other.route, own.route)[blocked], shift, math.nan),
        (last_of_runs[np.searchsorted(last_of_runs, blocked)] + 1) * CELL,
    )
    blocks: list[Block | None] = [None] * (len(b.x) + 1)
    for k, near, far, cos, by, gone in zip(*(c.tolist() for c in (blocked, *columns)), strict=True):
        blocks[k] = Block(near, far, cos, None if math.isnan(by) else by, gone)
    return blocks


def patches(cells: Ints, theirs: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Split the pairs of cells wherever either route has a stretch that is clear of the other."""
    for outer in _runs(cells):
        for inner in _runs(theirs[outer]):
            yield cells[outer][inner], theirs[outer][inner]


def _runs(cells: Ints) -> list[Ints]:
    order = np.argsort(cells, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(cells[order]) > 2) + 1)
