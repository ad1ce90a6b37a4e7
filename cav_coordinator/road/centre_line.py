"""Turns a polyline into a route that a car can drive."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline
from scipy.linalg import solveh_banded
from scipy.ndimage import gaussian_filter1d
from scipy.sparse import diags, identity

from cav_coordinator.arrays import Floats
from cav_coordinator.errors import InputError
from cav_coordinator.road.route import Route, even_positions

LENGTH_RANGE = (5.0, 2000.0)  # m
SMOOTHING = np.geomspace(2.0, 16.0, 10)  # m; at each place the widest within TOLERANCE is used
WIDENING = 0.1  # m by which the smoothing may widen for each metre along the line
TOLERANCE = 0.3  # m off the polyline
MAX_CURVATURE = 1.0  # 1/m; anything tighter is a line that doubles back


def route_from_points(
    name: str, points: ArrayLike, speed_limit: ArrayLike, lane_width: ArrayLike = 4.0
) -> Route:
    """Smooth `points` into a route. Speed limit and lane width are one number, or one a point."""
    try:
        corners = np.asarray(points, float)
    except (TypeError, ValueError):
        raise InputError(f"path {name!r} has a point that is not two numbers, [x, y]") from None
    if corners.ndim != 2 or corners.shape[1] != 2 or len(corners) < 2:
        raise InputError(f"path {name!r} needs at least two [x, y] points")
    if not np.isfinite(corners).all():
        raise InputError(f"path {name!r} has a point that is not a finite number")
    given = distances(corners)
    if not LENGTH_RANGE[0] <= given[-1] <= LENGTH_RANGE[1]:
        low, high = LENGTH_RANGE
        raise InputError(
            f"path {name!r} is {given[-1]:.1f} m long; {low:g} to {high:g} m is allowed"
        )

    along = even_positions(given[-1])
    line = _smooth(points_at(corners, along), along)
    driven = distances(line)
    position = even_positions(driven[-1])
    source = np.interp(position, driven, along)
    x, y = np.array(CubicSpline(along, line)(source).T, order="C")
    yaw = np.unwrap(np.arctan2(np.gradient(y), np.gradient(x)))
    curvature = np.gradient(yaw, position)
    if np.abs(curvature).max() > MAX_CURVATURE:
        k = np.abs(curvature).argmax()
        raise InputError(f"path {name!r} turns too sharply to drive near ({x[k]:.1f}, {y[k]:.1f})")

    point = np.searchsorted(given, source, "right") - 1
    limit, width = (
        np.broadcast_to(np.asarray(value, float), len(corners))[point]
        for value in (speed_limit, lane_width)
    )
    return Route(name, position, x, y, yaw, curvature, limit, width)


def distances(points: Floats) -> Floats:
    """How far along a polyline each of its points is."""
    return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])


def points_at(points: Floats, along: ArrayLike) -> Floats:
    """The points at these distances along a polyline."""
    given = distances(points)
    return np.stack([np.interp(np.asarray(along, float), given, c) for c in points.T], axis=-1)


def _smooth(line: Floats, along: Floats) -> Floats:
    """Whittaker smoothing of the third order: it evens out curvature, and so leaves an arc alone.

    A moving mean would pull every bend inwards.
    """
    step = float(along[1])
    pad = int(8 * SMOOTHING[-1] / step) + 1
    # Mirroring through the end points keeps them, and the heading there, in place.
    padded = np.pad(line - line[0], ((pad, pad), (0, 0)), "reflect", reflect_type="odd")
    scale = np.pad(_widths(padded, pad, along), pad, "reflect")
    third = diags([-1.0, 3.0, -3.0, 1.0], range(4), (len(padded) - 3, len(padded)))
    stiffness = diags(((scale[1:-2] + scale[2:-1]) / (2 * step)) ** 6)
    system = third.T @ stiffness @ third + identity(len(padded))
    bands = [np.pad(system.diagonal(k), (k, 0)) for k in (3, 2, 1, 0)]
    shift = solveh_banded(bands, -third.T @ (stiffness @ (third @ padded)))
    return np.asarray(line + shift[pad:-pad])


def _widths(padded: Floats, pad: int, along: Floats) -> Floats:
    """Over how many metres each place can be smoothed: few in tight bends, and many elsewhere.

    One width for the whole line would leave each kink of a fast approach as sharp as the turn.
    """
    allowed = np.full(len(along), SMOOTHING[0])
    fits = np.ones(len(along), bool)
    for width in SMOOTHING[1:]:
        moved = (gaussian_filter1d(padded, width / along[1], axis=0) - padded)[pad:-pad]
        fits &= np.hypot(*moved.T) <= TOLERANCE
        allowed[fits] = width
    slope = WIDENING * along
    rising = np.minimum.accumulate(allowed - slope) + slope
    falling = np.minimum.accumulate((allowed + slope)[::-1])[::-1] - slope
    return np.asarray(np.minimum(rising, falling))
