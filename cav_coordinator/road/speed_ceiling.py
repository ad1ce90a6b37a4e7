"""The highest speed at each position that keeps the limits there and further on."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.compiled import kernel
from cav_coordinator.road.route import CELL, Route

TOLERANCE = 0.04  # share of the squared speed given up for a ceiling with few corners


@dataclass(frozen=True, eq=False)
class SpeedCeiling:
    """Squared speed at the route's cell edges, linear in between.

    Constant acceleration is a straight line in squared speed. So a trajectory that is under the
    ceiling at its samples is under it everywhere, if the `corners` are among them.
    """

    edges: Floats
    squared: Floats
    corners: Floats

    def at(self, position: float) -> float:
        return ceiling_at(self._listed, position)

    @cached_property
    def _listed(self) -> list[float]:
        return list(self.squared.tolist())


def ceiling_at(squared: Floats | list[float], position: float) -> float:
    """Between the edges, at which it is given."""
    place = min(max(position / CELL, 0.0), len(squared) - 1)
    k = min(int(place), len(squared) - 2)
    return float(squared[k] + (squared[k + 1] - squared[k]) * (place - k))


@kernel
def reachable(position: Floats, squared: Floats, acceleration: float) -> Floats:
    """Lower squared speeds to what `acceleration` can reach."""
    result, least = np.empty(len(squared)), math.inf
    for k in range(len(squared)):
        gained = 2 * acceleration * position[k]
        least = min(least, squared[k] - gained)
        result[k] = least + gained
    return result


@kernel
def stoppable(position: Floats, squared: Floats, braking: float) -> Floats:
    """Lower squared speeds so that `braking` meets every later one."""
    result, least = np.empty(len(squared)), math.inf
    for k in range(len(squared) - 1, -1, -1):
        shed = 2 * braking * position[k]
        least = min(least, squared[k] + shed)
        result[k] = least - shed
    return result


@lru_cache(maxsize=1024)
def speed_ceiling(
    route: Route, max_speed: float, lateral: float, acceleration: float, braking: float
) -> SpeedCeiling:
    edges = route.edges
    top = np.minimum(route.top_speed(lateral), max_speed) ** 2
    squared = np.interp(edges, route.position, top)
    cell = np.minimum(route.position / CELL, len(edges) - 2).astype(np.intp)
    for side in (cell, cell + 1):  # a limit inside a cell binds both of its edges
        np.minimum.at(squared, side, top)
    squared = stoppable(edges, reachable(edges, squared, acceleration), braking)
    squared = stoppable(edges, reachable(edges, _simplified(squared), acceleration), braking)
    return _with_corners(edges, squared)


def lowered(
    ceiling: SpeedCeiling, span: slice, speed: float, acceleration: float, braking: float
) -> SpeedCeiling:
    """The ceiling with `speed` at the most over a span of its edges; itself if that is no less."""
    edges = ceiling.edges
    if ceiling.squared[span].max() <= speed**2:
        return ceiling
    before, after = edges[span][0] - edges, edges - edges[span][-1]
    cap = speed**2 + 2 * np.maximum(np.maximum(braking * before, acceleration * after), 0.0)
    return _with_corners(edges, np.minimum(ceiling.squared, cap))


def _with_corners(edges: Floats, squared: Floats) -> SpeedCeiling:
    return SpeedCeiling(edges, squared, edges[1:-1][np.diff(squared, 2) > 1e-6])


def _simplified(squared: Floats) -> Floats:
    """A line of few pieces that is nowhere above `squared` (Douglas-Peucker, then lowered)."""
    index = np.arange(len(squared))
    kept = np.array([0, index[-1]])
    while True:
        line = np.interp(index, kept, squared[kept])
        error = np.abs(line / squared - 1) - np.where(line > squared, TOLERANCE, TOLERANCE / 8)
        if error.max() <= 0:
            break
        worst = np.where(error > 0, np.abs(line - squared), 0).argmax()
        kept = np.union1d(kept, [worst])
    excess = np.maximum.reduceat(np.maximum(line / squared, 1), kept[:-1])
    excess = np.maximum(np.append(excess, 1), np.append(1, excess))
    return np.asarray(np.interp(index, kept, squared[kept] / excess))
