"""Where the boxes of two vehicles on two routes overlap, by the separating-axis test."""

from collections.abc import Iterator
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from cav_coordinator.arrays import Bools, Floats, Ints
from cav_coordinator.road.route import CELL, Route


class Boxes(NamedTuple):
    """Rectangles. The fields broadcast against each other."""

    x: Floats
    y: Floats
    yaw: Floats
    half_length: Floats
    half_width: Floats

    def take(self, index: Ints | slice) -> "Boxes":
        return Boxes(*(column[index] for column in self))


class Body(NamedTuple):
    """A vehicle's box carried along a route, `offset` metres to the left of its centre line."""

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
    """For each cell of the route, a box that holds the vehicle wherever in the cell it is."""
    route = body.route
    x, y, yaw = route.pose(route.edges[:-1] + CELL / 2, body.offset)
    at_edges = np.interp(route.edges, route.position, route.yaw)
    turn = np.maximum(np.abs(at_edges[1:] - yaw), np.abs(at_edges[:-1] - yaw))
    half_length = (body.length + CELL) / 2 + turn * (body.width / 2 + abs(body.offset))
    return Boxes(x, y, yaw, half_length, body.width / 2 + turn * half_length)


def overlapping_cells(a: Body, b: Body) -> tuple[Ints, Ints]:
    """Every pair of cells, on `a`'s route and on `b`'s, in which the two can touch: Eq. (22)."""
    first, second = swept_boxes(a), swept_boxes(b)
    reach = abs(a.offset) + abs(b.offset)
    reach += sum(float(np.hypot(s.half_length, s.half_width).max()) for s in (first, second))
    near = _cell_tree(a.route).sparse_distance_matrix(
        _cell_tree(b.route), reach, output_type="ndarray"
    )
    i, j = near["i"], near["j"]
    touch = boxes_overlap(first.take(i), second.take(j))
    return i[touch], j[touch]


@lru_cache(maxsize=1024)
def shared_cells(route: Route, other: Route) -> Bools:
    """The cells of `route` that lie in `other`'s lane and run its way."""
    distance, nearest = _cell_tree(other).query(_cell_tree(route).data)
    own, their = swept_boxes(Body(route, 0, 0)), swept_boxes(Body(other, 0, 0))
    return np.asarray((distance < 0.7) & (np.cos(own.yaw - their.yaw[nearest]) > 0.98))


@lru_cache(maxsize=512)
def _cell_tree(route: Route) -> cKDTree:
    x, y, _ = route.pose(route.edges[:-1] + CELL / 2)
    return cKDTree(np.column_stack([x, y]))
