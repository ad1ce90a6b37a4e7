"""Kernels for short arrays, on which NumPy spends more time being called than working."""

import math

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.compiled import kernel


@kernel
def interpolate(at: Floats, known: Floats, values: Floats) -> Floats:
    """As `np.interp`, for places `at` in rising order."""
    result, k = np.empty(len(at)), 0
    for n in range(len(at)):
        while k + 1 < len(known) and known[k + 1] <= at[n]:
            k += 1
        result[n] = values[k]
        if known[k] < at[n] and k + 1 < len(known):
            result[n] += (
                (values[k + 1] - values[k]) / (known[k + 1] - known[k]) * (at[n] - known[k])
            )
    return result


@kernel
def value_at(at: float, known: Floats, values: Floats) -> float:
    """As `interpolate`, for one place."""
    return float(interpolate(np.full(1, at), known, values)[0])


@kernel
def excess(values: Floats, bounds: Floats, first: int) -> float:
    """The most by which a value is over its bound, from index `first` on; -inf if there is none."""
    most = -math.inf
    for k in range(first, len(values)):
        if values[k] > -math.inf:
            most = max(most, values[k] - bounds[k])
    return most


@kernel
def with_point(points: Floats, point: float) -> Floats:
    """Rising points, with this one among them."""
    place = 0
    while place < len(points) and points[place] < point:
        place += 1
    result = np.empty(len(points) + (place == len(points) or points[place] > point))
    for k in range(len(points)):
        result[k + (points[k] >= point) * (len(result) - len(points))] = points[k]
    result[place] = point
    return result


def ranked(values: Floats, rank: int) -> float:
    """The value at this place in rising order. For use in kernels, on a few dozen values."""
    ordered = np.empty(len(values))
    for k in range(len(values)):
        place = k
        while place and ordered[place - 1] > values[k]:
            ordered[place] = ordered[place - 1]
            place -= 1
        ordered[place] = values[k]
    return float(ordered[rank])
