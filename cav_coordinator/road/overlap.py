"""Where the boxes of two vehicles on two routes overlap, by the separating-axis test."""

from collections.abc import Iterator
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from cav_coordinator.arrays import Bools, Floats, Ints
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
    gaps = (np.abs(apart) - reach for _, _, apart, reach in _axes(a, b))
    return np.asarray(reduce(np.maximum, gaps))


def contact_span(fixed: Boxes, moving: Boxes) -> tuple[Floats, Floats]:
    """Between which distances along its heading `moving` touches `fixed`; reversed if nowhere."""
    near, far = [], []
    for east, north, apart, reach in _axes(moving, fixed):
        rate = np.cos(moving.yaw) * east + np.sin(moving.yaw) * north
        rate = np.where(np.abs(rate) < 1e-9, 1e-9, rate)
        near.append(apart / rate - reach / np.abs(rate))
        far.append(apart / rate + reach / np.abs(rate))
    return reduce(np.maximum, near), reduce(np.minimum, far)


def _axes(a: Boxes, b: Boxes) -> Iterator[tuple[Floats, Floats, Floats, Floats]]:
    """For each side: its direction, how far `b` is from `a` along it, and how far they reach."""
    dx, dy = b.x - a.x, b.y - a.y
    cos, sin = np.abs(np.cos(b.yaw - a.yaw)), np.abs(np.sin(b.yaw - a.yaw))
    for own, other in ((a, b), (b, a)):
        east, north = np.cos(own.yaw), np.sin(own.yaw)
        along = own.half_length + other.half_length * cos + other.half_width * sin
        across = own.half_width + other.half_length * sin + other.half_width * cos
        yield east, north, dx * east + dy * north, along
        yield -north, east, dy * east - dx * north, across


@lru_cache(maxsize=1024)
def swept_boxes(body: Body) -> Boxes:
    """Boxes that hold the vehicle wherever in a cell it is: a row a stance, and a column a cell.

    The first row is that of a vehicle whose centre keeps to the route.
    """
    rows = (_swept(body, stance) for stance in stances(body.route, body.length))
    return Boxes(*map(np.array, zip(*rows, strict=True)))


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
    first, second = centred_boxes(a), centred_boxes(b)
    near = _cell_tree(a.route).sparse_distance_matrix(
        _cell_tree(b.route), _radius(a) + _radius(b), output_type="ndarray"
    )
    i, j = near["i"], near["j"]
    gap = separation(first.take(i), second.take(j))
    touch = gap <= 0
    # The other stances matter only where they reach far enough from the first to close the gap.
    doubt = np.flatnonzero(~touch & (gap <= _swing(a)[i] + _swing(b)[j]))
    if doubt.size:
        own = Boxes(*(column[:, None] for column in swept_boxes(a).take(i[doubt])))
        touch[doubt] = boxes_overlap(own, swept_boxes(b).take(j[doubt])).any(axis=(0, 1))
    return i[touch], j[touch]


@lru_cache(maxsize=1024)
def _radius(body: Body) -> float:
    """How far it reaches from the middle of its cell."""
    boxes, (x, y) = swept_boxes(body), _cell_tree(body.route).data.T
    reach = np.hypot(boxes.x - x, boxes.y - y) + np.hypot(boxes.half_length, boxes.half_width)
    return float(reach.max())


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
