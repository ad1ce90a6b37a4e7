"""The paper's junction: four arms, twelve routes, right-hand traffic."""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from cav_coordinator.errors import InputError
from cav_coordinator.road.junction import Junction
from cav_coordinator.road.route import SAMPLE_STEP, Route, even_positions

ARMS = ("west", "south", "east", "north")
TURNS = ("left", "straight", "right")


class ArmLane(NamedTuple):
    """An entry lane of a four-way junction, in metres and m/s."""

    side: float  # from the middle of the road to the lane's centre line
    width: float
    speed_limit: float
    approach: float  # its length up to the central area

    def route(self, name: str, arm: str, turn: str, central_area: float) -> Route:
        """The route into the same lane of its exit, by a quarter circle if it turns."""
        half, side, approach = central_area / 2, self.side, self.approach
        radius = {"left": half + side, "right": side - half}.get(turn)
        middle = abs(radius) * math.pi / 2 if radius else central_area
        position = even_positions(2 * approach + middle)
        along = position - approach
        inside = np.clip(along, 0, middle)
        yaw = inside / radius if radius else np.zeros_like(inside)
        point = 1j * radius * (1 - np.exp(1j * yaw)) if radius else inside + 0j
        point += np.minimum(along, 0) + np.maximum(along - middle, 0) * np.exp(1j * yaw)
        heading = ARMS.index(arm) * math.pi / 2
        point = (point - half - 1j * side) * np.exp(1j * heading)
        bend = (along > -SAMPLE_STEP) & (along < middle + SAMPLE_STEP)
        curvature = bend / radius if radius else np.zeros_like(inside)
        limit, width = np.full_like(inside, self.speed_limit), np.full_like(inside, self.width)
        x, y = point.real.copy(), point.imag.copy()
        return Route(name, position, x, y, yaw + heading, curvature, limit, width, approach)


def four_way(
    lane_width: float = 4.0,
    central_area: float = 30.0,
    control_radius: float = 90.0,
    speed_limit: float = 13.889,
) -> Junction:
    """Routes `ARM_TURN`. The west-east road has priority; a left turn yields to oncoming cars."""
    if not 2.5 <= lane_width <= 10:
        raise InputError(f"lane_width must be from 2.5 to 10 m, not {lane_width:g}")
    if not central_area >= lane_width + 4:
        raise InputError("central_area must be at least 4 m more than lane_width")
    if not central_area / 2 + 10 <= control_radius <= 1000:
        raise InputError("control_radius must reach 10 m past the central area, and 1000 m at most")
    if not 1 <= speed_limit <= 70:
        raise InputError(f"speed_limit must be from 1 to 70 m/s, not {speed_limit:g}")
    half, side = central_area / 2, lane_width / 2
    lane = ArmLane(side, lane_width, speed_limit, math.sqrt(control_radius**2 - side**2) - half)
    movements = list(product(ARMS, TURNS))
    return Junction(
        (lane.route(f"{arm}_{turn}", arm, turn, central_area) for arm, turn in movements),
        (("_".join(a), "_".join(b)) for a, b in product(movements, movements) if _yields(a, b)),
    )


def _yields(own: tuple[str, str], other: tuple[str, str]) -> bool:
    minor, other_minor = ARMS.index(own[0]) % 2, ARMS.index(other[0]) % 2
    if minor != other_minor:
        return bool(minor)
    return own[0] != other[0] and own[1] == "left" and other[1] != "left"
