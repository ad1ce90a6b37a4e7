"""A path through the junction, Eq. (1), and the projection of a point onto it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from cav_coordinator.arrays import Complexes, Floats
from cav_coordinator.compiled import kernel
from cav_coordinator.road.turning import Turn, Turning, turning

SAMPLE_STEP = 0.25  # m between a route's samples, at most
CELL = 0.5  # m; zones and passing times are tables over cells of this length


@dataclass(frozen=True, eq=False)
class Route:
    """A centre line sampled evenly from position 0. `yaw` is unwrapped; left bends are positive."""

    name: str
    position: Floats
    x: Floats
    y: Floats
    yaw: Floats
    curvature: Floats
    speed_limit: Floats
    lane_width: Floats
    stop_line: float = math.inf  # where the junction begins, if that is known

    @cached_property
    def length(self) -> float:
        return float(self.position[-1])

    @cached_property
    def edges(self) -> Floats:
        """Where each cell begins, and the last one ends: at the route's end or just past it."""
        return np.arange(np.ceil(self.length / CELL) + 1) * CELL

    @cached_property
    def highest_limit(self) -> float:
        return float(self.speed_limit.max())

    @cached_property
    def turning(self) -> Turning:
        return turning(self.position, self.yaw, self.stop_line)

    @property
    def turn(self) -> Turn:
        """The side that a driver signals. On a roundabout that is the side of the exit."""
        return self.turning.side

    def unbounded(self) -> Floats:
        """A new table of earliest times at the edges, all of them -inf."""
        return self._unbounded.copy()

    def cell(self, position: float) -> int:
        """The index into `edges` of the last edge at or before `position`."""
        if position > self.length:
            return int(min(position / CELL, len(self.edges) - 1))
        return int(position / CELL) if position > 0 else 0

    def pose(self, position: ArrayLike, offset: ArrayLike = 0.0) -> tuple[Floats, Floats, Floats]:
        """x, y and yaw at `offset` metres to the left. Past its ends the route runs straight on."""
        along, left = np.asarray(position, float), np.asarray(offset, float)
        yaw = np.interp(along, self.position, self.yaw)
        beyond = along - np.minimum(np.maximum(along, 0.0), self.length)
        cos, sin = np.cos(yaw), np.sin(yaw)
        x = np.interp(along, self.position, self.x) + beyond * cos - left * sin
        y = np.interp(along, self.position, self.y) + beyond * sin + left * cos
        return x, y, yaw

    def project(self, x: float, y: float, near: float | None = None) -> tuple[float, float, float]:
        """Position, offset to the left and the route's yaw at the point nearest to (x, y).

        `near` keeps the search within 30 m of a position, for routes that come back on themselves.
        """
        low, high = 0, len(self.position)
        if near is not None:
            step = self.length / (high - 1)
            middle = min(max(near, 0.0), self.length)
            low, high = max(int((middle - 30) / step), 0), int((middle + 30) / step)
        k = low + _nearest(self._points[low:high], complex(x, y))
        local = (complex(x, y) - self._points.item(k)) / self._tangents.item(k)
        return self.position.item(k) + local.real, local.imag, self.yaw.item(k)

    def top_speed(self, lateral_acceleration: float) -> Floats:
        """The speed limit lowered in bends, Eq. (14), at each sample."""
        in_bends = np.sqrt(lateral_acceleration / np.maximum(np.abs(self.curvature), 1e-9))
        return np.asarray(np.minimum(self.speed_limit, in_bends))

    @cached_property
    def _unbounded(self) -> Floats:
        return np.full(len(self.edges), -math.inf)

    @cached_property
    def _points(self) -> Complexes:
        return np.asarray(self.x + 1j * self.y)

    @cached_property
    def _tangents(self) -> Complexes:
        return np.asarray(np.exp(1j * self.yaw))


@kernel
def _nearest(points: Complexes, point: complex) -> int:
    """Samples are skipped as far as none of them can be nearer."""
    best, least, k = 0, math.inf, 0
    for coarse in range(0, len(points), 32):
        if abs(points[coarse] - point) < least:
            best, least = coarse, abs(points[coarse] - point)
    while k < len(points):
        distance = abs(points[k] - point)
        if distance < least:
            best, least = k, distance
        skipped = (distance - least) / (2 * SAMPLE_STEP)
        k += int(skipped) if 1 < skipped < len(points) else 1
    return best


def even_positions(length: float) -> Floats:
    """The sample positions of a route of this length."""
    return np.linspace(0.0, length, int(np.ceil(length / SAMPLE_STEP)) + 1, dtype=np.float64)
