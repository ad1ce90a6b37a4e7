"""Turns a polyline into a route that a car can drive."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import gaussian_filter1d

from cav_coordinator.arrays import Floats
from cav_coordinator.errors import InputError
from cav_coordinator.road.route import Route, even_positions

LENGTH_RANGE = (5.0, 2000.0)  # m
SMOOTHING = (16.0, 8.0, 4.0, 2.0)  # m; the widest that stays within TOLERANCE is used
TOLERANCE = 0.3  # m off the polyline
MAX_CURVATURE = 1.0  # 1/m; anything tighter is a line that doubles back


def route_from_points(
    name: str, points: ArrayLike, speed_limit: ArrayLike, lane_width: ArrayLike = 4.0
) -> Route:
    """Smooth `points` into a route. Speed limit and lane width are one number, or one a point."""
    corners = np.asarray(points, float)
    if corners.ndim != 2 or corners.shape[1] != 2 or len(corners) < 2:
        raise InputError(f"path {name!r} needs at least two [x, y] points")
    if not np.isfinite(corners).all():
        raise InputError(f"path {name!r} has a point that is not a finite number")
    given = _distances(corners)
    if not LENGTH_RANGE[0] <= given[-1] <= LENGTH_RANGE[1]:
        low, high = LENGTH_RANGE
        raise InputError(
            f"path {name!r} is {given[-1]:.1f} m long; {low:g} to {high:g} m is allowed"
        )

    along = even_positions(given[-1])
    line = _smooth(np.column_stack([np.interp(along, given, c) for c in corners.T]), along[1])
    driven = _distances(line)
    position = even_positions(driven[-1])
    x, y = (np.interp(position, driven, c) for c in line.T)
    yaw = np.unwrap(np.arctan2(np.gradient(y), np.gradient(x)))
    curvature = np.gradient(yaw, position)
    if np.abs(curvature).max() > MAX_CURVATURE:
        k = np.abs(curvature).argmax()
        raise InputError(f"path {name!r} turns too sharply to drive near ({x[k]:.1f}, {y[k]:.1f})")

    point = np.searchsorted(given, np.interp(position, driven, along), "right") - 1
    limit, width = (
        np.broadcast_to(np.asarray(value, float), len(corners))[point]
        for value in (speed_limit, lane_width)
    )
    return Route(name, position, x, y, yaw, curvature, limit, width)


def _distances(points: Floats) -> Floats:
    return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])


def _smooth(line: Floats, step: float) -> Floats:
    for width in SMOOTHING:
        pad = int(4 * width / step) + 1
        # Mirroring through the end points keeps them, and the heading there, in place.
        padded = np.pad(line, ((pad, pad), (0, 0)), "reflect", reflect_type="odd")
        smooth: Floats = gaussian_filter1d(padded, width / step, axis=0)[pad:-pad]
        if np.hypot(*(smooth - line).T).max() <= TOLERANCE:
            break
    return smooth
