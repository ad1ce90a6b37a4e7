"""Where the boxes of two vehicles on two routes overlap, by the separating-axis test."""

from functools import lru_cache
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
    dx, dy = b.x - a.x, b.y - a.y
    cos, sin = np.abs(np.cos(b.yaw - a.yaw)), np.abs(np.sin(b.yaw - a.yaw))

    def within_reach(own: Boxes, other: Boxes) -> Bools:
        east, north = np.cos(own.yaw), np.sin(own.yaw)
        along = own.half_length + other.half_length * cos + other.half_width * sin
        across = own.half_width + other.half_length * sin + other.half_width * cos
        return np.asarray(
            (np.abs(dx * east + dy * north) <= along) & (np.abs(dy * east - dx * north) <= across)
        )

    return within_reach(a, b) & within_reach(b, a)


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
