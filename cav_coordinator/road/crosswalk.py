"""A marked crosswalk."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from shapely.geometry import CAP_STYLE, LineString, Polygon

from cav_coordinator.errors import InputError
from cav_coordinator.road.route import Route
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

    def crosses(self, route: Route) -> bool:
        """Whether the route's centre line runs over it."""
        return bool(covered(self.outline, route.x, route.y).any())
