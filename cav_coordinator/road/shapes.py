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


def crossing_pairs(lines: Sequence[LineString]) -> list[tuple[int, int]]:
    """The indices of the lines that cross, the lower one first."""
    tree = STRtree(lines)
    if _TAKES_ARRAYS:
        return [(i, j) for i, j in tree.query(np.array(lines, object), "crosses").T if i < j]
    near = ((i, j) for i, line in enumerate(lines) for j in tree.query_items(line))
    return [(i, j) for i, j in near if i < j and lines[i].crosses(lines[j])]
