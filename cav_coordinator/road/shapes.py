"""Operations on many points or lines at once, in Shapely 2 and in the 1.8 of a car with Humble.

Whatever loads a junction uses these, and otherwise only the classes of `shapely.geometry`.
"""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.geometry import LineString, Point, Polygon
from shapely.geometry.base import BaseGeometry
from shapely.strtree import STRtree

from cav_coordinator.arrays import Bools, Floats

_TAKES_ARRAYS = not shapely.__version__.startswith("1.")


def distances_to(shape: BaseGeometry, points: Floats) -> Floats:
    if _TAKES_ARRAYS:
        return np.asarray(shapely.distance(shape, shapely.points(points)))
    return np.array([shape.distance(Point(point)) for point in points])


def covered(polygon: Polygon, x: ArrayLike, y: ArrayLike) -> Bools:
    """Whether these places lie in the polygon or on its edge."""
    if _TAKES_ARRAYS:
        shapely.prepare(polygon)
        return np.asarray(shapely.intersects_xy(polygon, x, y))
    from shapely.vectorized import contains, touches

    flat = polygon, np.ravel(x), np.ravel(y)
    return np.asarray(contains(*flat) | touches(*flat)).reshape(np.shape(x))


def positions_on(line: LineString, points: Floats) -> Floats:
    """How far along the line it comes nearest to each point."""
    if _TAKES_ARRAYS:
        return np.asarray(line.project(shapely.points(points)))
    return np.array([line.project(Point(point)) for point in points])


def vertices(shape: BaseGeometry) -> Floats:
    """Of all its parts. Those of a polygon are its outline's."""
    parts = (part for part in getattr(shape, "geoms", [shape]) if not part.is_empty)
    rows = [point[:2] for part in parts for point in getattr(part, "exterior", part).coords]
    return np.array(rows, float).reshape(-1, 2)


class LineIndex:
    """Finds lines quickly."""

    def __init__(self, lines: Sequence[LineString]) -> None:
        self.lines, self._tree = lines, STRtree(lines)

    def touching(self, shape: BaseGeometry) -> list[int]:
        """The indices of the lines that have a point in common with it."""
        if _TAKES_ARRAYS:
            return sorted(self._tree.query(shape, "intersects").tolist())
        return sorted(k for k in self._tree.query_items(shape) if shape.intersects(self.lines[k]))


def crossing_pairs(lines: Sequence[LineString]) -> list[tuple[int, int]]:
    """The indices of the lines that cross, the lower one first."""
    tree = STRtree(lines)
    if _TAKES_ARRAYS:
        return [(i, j) for i, j in tree.query(np.array(lines, object), "crosses").T if i < j]
    near = ((i, j) for i, line in enumerate(lines) for j in tree.query_items(line))
    return [(i, j) for i, j in near if i < j and lines[i].crosses(lines[j])]
