"""Where the boxes of two vehicles on two routes overlap, by the separating-axis test."""

import math
from functools import lru_cache, reduce
from typing import Annotated, Any, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from cav_coordinator.arrays import Bools, Floats, Ints
from cav_coordinator.compiled import kernel
from cav_coordinator.road.off_tracking import Stance, stances
from cav_coordinator.road.route import CELL, Route

SHIFT = 0.2  # of the offset in a bend, by which other axles than the assumed move a body lengthwise


class Boxes(NamedTuple):
    """Rectangles. The fields broadcast against each other."""

    x: Floats
    y: Floats
    yaw: Floats
    half_length: Floats
    half_width: Floats

    def take(self, index: Ints | slice) -> "Boxes":
        """Along the last axis."""
        return Boxes(*(column[..., index] for column in self))


class Box(NamedTuple):
    """One rectangle, which points along (`east`, `north`)."""

    x: float
    y: float
    east: float
    north: float
    half_length: float
    half_width: float

    @classmethod
    def at(cls, centre: complex, yaw: float, half_length: float, half_width: float) -> "Box":
        sizes = float(half_length), float(half_width)
        return cls(float(centre.real), float(centre.imag), math.cos(yaw), math.sin(yaw), *sizes)

    @property
    def yaw(self) -> float:
        return math.atan2(self.north, self.east)


Sweep = Annotated[Floats, 3]
"""The fields of a `Box` by cell and stance."""


class Body(NamedTuple):
    """A vehicle's box carried along a route, `offset` metres to the left of its `stances`."""

    route: Route
    length: float
    width: float
    offset: float = 0.0


def boxes_overlap(a: Boxes, b: Boxes) -> Bools:
    """True where no side of either box separates the two."""
    return separation(a, b) <= 0


def separation(a: Boxes, b: Boxes) -> Floats:
    """The widest gap along a side of either box: at most their distance, and none if they touch."""
    first, second = ((x, y, np.cos(yaw), np.sin(yaw), *size) for x, y, yaw, *size in (a, b))
    return np.asarray(reduce(np.maximum, (abs(d) - reach for *_, d, reach in _axes(first, second))))


def gap(a: Box, b: Box) -> float:
    """As `separation`, for two single boxes."""
    widest = -math.inf
    for _, _, apart, reach in _axes(a, b):
        widest = max(widest, abs(apart) - reach)
    return widest


def contact_span(fixed: Box, moving: Box) -> tuple[float, float]:
    """Between which distances along its heading `moving` touches `fixed`; reversed if nowhere."""
    near, far = -math.inf, math.inf
    for east, north, apart, reach in _axes(moving, fixed):
        rate = moving.east * east + moving.north * north
        rate = 1e-9 if abs(rate) < 1e-9 else rate
        near = max(near, apart / rate - reach / abs(rate))
        far = min(far, apart / rate + reach / abs(rate))
    return near, far


def _axes(a: Any, b: Any) -> Any:
    """For each side: its direction, how far `b` is from `a` along it, and how far they reach.

    Each is the fields of a `Box`, as numbers or as arrays.
    """
    x, y, east, north, length, width = a
    other_x, other_y, other_east, other_north, other_length, other_width = b
    dx, dy = other_x - x, other_y - y
    cos = abs(east * other_east + north * other_north)
    sin = abs(east * other_north - north * other_east)
    along, across = dx * other_east + dy * other_north, dy * other_east - dx * other_north
    return (
        (east, north, dx * east + dy * north, length + other_length * cos + other_width * sin),
        (-north, east, dy * east - dx * north, width + other_length * sin + other_width * cos),
        (other_east, other_north, along, other_length + length * cos + width * sin),
        (-other_north, other_east, across, other_width + length * sin + width * cos),
    )


def box_in(boxes: Sweep, cell: int, stance: int) -> Box:
    row = boxes[cell, stance]
    return Box(row[0], row[1], row[2], row[3], row[4], row[5])


@lru_cache(maxsize=1024)
def sweep(body: Body) -> Sweep:
    """`swept_boxes` in the form that kernels take."""
    x, y, yaw, *size = swept_boxes(body)
    return np.array([x, y, np.cos(yaw), np.sin(yaw), *size]).T.copy()


@lru_cache(maxsize=1024)
def swept_boxes(body: Body) -> Boxes:
    """Boxes that hold the vehicle wherever in a cell it is: a row a stance, and a column a cell.

    The first row is that of a vehicle whose centre keeps to the route.
    """
    rows = (_swept(body, stance) for stance in stances(body.route, body.length))
    return Boxes(*map(np.array, zip(*rows, strict=True)))


@lru_cache(maxsize=1024)
def centred_boxes(body: Body) -> Boxes:
    """The first row of `swept_boxes`, which tells where each cell is and which way it runs."""
    return Boxes(*(column[0] for column in swept_boxes(body)))


def _swept(body: Body, stance: Stance) -> Boxes:
    edges = body.route.edges
    x, y, yaw = stance.pose(edges[:-1] + CELL / 2, body.offset)
    edge_x, edge_y, edge_yaw = stance.pose(edges, body.offset)
    half_length, half_width = np.zeros_like(x), np.zeros_like(x)
    for end in (slice(-1), slice(1, None)):
        moved = (edge_x[end] - x + 1j * (edge_y[end] - y)) * np.exp(-1j * yaw)
        turn = np.abs(edge_yaw[end] - yaw)
        half_length = np.maximum(half_length, np.abs(moved.real) + turn * body.width / 2)
        half_width = np.maximum(half_width, np.abs(moved.imag) + turn * body.length / 2)
    half_length += SHIFT * np.abs(
        np.interp(edges[:-1] + CELL / 2, body.route.position, stance.offset)
    )
    return Boxes(x, y, yaw, half_length + body.length / 2, half_width + body.width / 2)


def overlapping_cells(a: Body, b: Body) -> tuple[Ints, Ints]:
    """Every pair of cells, on `a`'s route and on `b`'s, in which the two can touch: Eq. (22)."""
    return _overlapping_cells(sweep(a), sweep(b), _swing(a), _swing(b))


@kernel
def _overlapping_cells(a: Sweep, b: Sweep, swing_a: Floats, swing_b: Floats) -> tuple[Ints, Ints]:
    reach, stride = 0.0, 1e-9
    for j in range(len(b)):
        reach = max(reach, math.hypot(b[j, 0, 4], b[j, 0, 5]) + swing_b[j])
        if j:
            stride = max(
                stride, math.hypot(b[j, 0, 0] - b[j - 1, 0, 0], b[j, 0, 1] - b[j - 1, 0, 1])
            )
    own, their = [], []
    for i in range(len(a)):
        box, j = box_in(a, i, 0), 0
        near = reach + math.hypot(box.half_length, box.half_width) + swing_a[i]
        while j < len(b):
            beyond = math.sqrt((b[j, 0, 0] - box.x) ** 2 + (b[j, 0, 1] - box.y) ** 2) - near
            # The other stances matter only where they reach far enough to close the first's gap.
            apart = gap(box, box_in(b, j, 0)) if beyond <= 0 else math.inf
            if apart <= 0 or (apart <= swing_a[i] + swing_b[j] and _touch(a, i, b, j)):
                own.append(i)
                their.append(j)
            j += max(int(min(beyond / stride, len(b))), 1)
    return np.array(own, np.intp), np.array(their, np.intp)


def _touch(a: Sweep, i: int, b: Sweep, j: int) -> bool:
    stance = 0
    while stance < a.shape[1] and gap_in(b, j, box_in(a, i, stance)) > 0:
        stance += 1
    return bool(stance < a.shape[1])


def gap_in(boxes: Sweep, cell: int, other: Box) -> float:
    """The least over the stances in this cell."""
    least = math.inf
    for stance in range(boxes.shape[1]):
        least = min(least, gap(box_in(boxes, cell, stance), other))
    return least


@lru_cache(maxsize=1024)
def _swing(body: Body) -> Floats:
    """In each cell, the farthest that a corner is from where the first stance has it."""
    boxes = swept_boxes(body)
    along, across = np.array([[1, 1, -1, -1], [1j, -1j, 1j, -1j]])[..., None, None]
    corners = (along * boxes.half_length + across * boxes.half_width) * np.exp(1j * boxes.yaw)
    corners += boxes.x + 1j * boxes.y
    return np.asarray(np.abs(corners - corners[:, :1]).max(axis=(0, 1)))


@lru_cache(maxsize=1024)
def shared_cells(route: Route, other: Route) -> Bools:
    """The cells of `route` that lie in `other`'s lane and run its way."""
    distance, nearest = _cell_tree(other).query(_cell_tree(route).data)
    own, their = centred_boxes(Body(route, 0, 0)), centred_boxes(Body(other, 0, 0))
    return np.asarray((distance < 0.7) & (np.cos(own.yaw - their.yaw[nearest]) > 0.98))


@lru_cache(maxsize=512)
def _cell_tree(route: Route) -> cKDTree:
    x, y, _ = route.pose(route.edges[:-1] + CELL / 2)
    return cKDTree(np.column_stack([x, y]))
