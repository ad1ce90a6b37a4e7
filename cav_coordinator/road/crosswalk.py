"""A marked crosswalk, and the stretch of a route on which a vehicle is on it."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from shapely.geometry import CAP_STYLE, LineString, Polygon

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.errors import InputError
from cav_coordinator.road.clearance import clearances_at_rest
from cav_coordinator.road.overlap import Body, Box, sweep
from cav_coordinator.road.route import CELL, Route
from cav_coordinator.road.shapes import covered

MAX_CROSSWALKS = 100
DEFAULT_WIDTH = 3.0  # m
WIDTHS = (0.5, 20.0)  # m
LENGTHS = (1.0, 100.0)  # m from kerb to kerb


@dataclass(frozen=True)
class Crosswalk:
    """A strip `width` wide, whose middle line runs from one kerb to the other."""

    points: Sequence[Sequence[float]]  # [x, y] at each kerb
    width: float = DEFAULT_WIDTH

    def __post_init__(self) -> None:
        if (count := len(self.points)) != 2:
            raise InputError(f"needs two [x, y] points, one at each kerb, not {count}")
        object.__setattr__(self, "points", tuple((float(x), float(y)) for x, y in self.points))
        object.__setattr__(self, "width", float(self.width))
        for name, size, (low, high) in ("long", self.length, LENGTHS), ("wide", self.width, WIDTHS):
            if not low <= size <= high:
                raise InputError(f"must be from {low:g} to {high:g} m {name}, not {size:g}")

    @property
    def length(self) -> float:
        return math.dist(*self.points)

    @cached_property
    def outline(self) -> Polygon:
        return LineString(self.points).buffer(self.width / 2, cap_style=CAP_STYLE.flat)

    @cached_property
    def strip(self) -> Box:
        """The outline as a box, which points from the first kerb to the second."""
        first, second = (complex(*point) for point in self.points)
        middle, halves = (first + second) / 2, (self.length / 2, self.width / 2)
        return Box.at(middle, cmath.phase(second - first), *halves)

    @cached_property
    def surroundings(self) -> Box:
        """The ground on which somebody is at the crosswalk."""
        return self.strip._replace(
            half_length=self.strip.half_length + ASSUMED.crosswalk_reach,
            half_width=self.strip.half_width + ASSUMED.crosswalk_margin,
        )

    def is_at(self, point: complex) -> bool:
        return _holds(self.surroundings, point)

    def is_beside(self, point: complex) -> bool:
        """Whether the point is at the crosswalk, and past one of its kerbs."""
        road = self.surroundings._replace(half_length=self.strip.half_length)
        return self.is_at(point) and not _holds(road, point)

    def crosses(self, route: Route) -> bool:
        """Whether the route's centre line runs over it."""
        return bool(covered(self.outline, route.x, route.y).any())


class Span(NamedTuple):
    """The cells of its route in which a vehicle touches a crosswalk."""

    crosswalk: Crosswalk
    cells: slice

    @property
    def enter(self) -> float:
        return float(self.cells.start * CELL)

    @property
    def leave(self) -> float:
        return float(self.cells.stop * CELL)


@lru_cache(maxsize=1024)
def spans(body: Body, crosswalks: tuple[Crosswalk, ...]) -> tuple[Span, ...]:
    """In the order in which the vehicle comes to them."""
    found = []
    for crosswalk in crosswalks:
        cells = np.flatnonzero(clearances_at_rest(sweep(body), crosswalk.strip) <= 0)
        runs = np.split(cells, np.flatnonzero(np.diff(cells) > 1) + 1)
        found += [Span(crosswalk, slice(int(run[0]), int(run[-1]) + 1)) for run in runs if run.size]
    return tuple(sorted(found, key=lambda span: span.enter))


def _holds(box: Box, point: complex) -> bool:
    local = (point - complex(box.x, box.y)) * complex(box.east, -box.north)
    return abs(local.real) <= box.half_length and abs(local.imag) <= box.half_width
