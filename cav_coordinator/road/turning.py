"""Which way a route turns, and where: what a driver on it would signal."""

import math
from typing import Literal, NamedTuple

import numpy as np

from cav_coordinator.arrays import Floats

Turn = Literal["left", "straight", "right"]

STRAIGHT = math.radians(40)  # a smaller change of direction is no turn


class Turning(NamedTuple):
    """A turn, between two positions on its route."""

    side: Turn
    begins: float
    ends: float


def turning(position: Floats, yaw: Floats, stop_line: float) -> Turning:
    angle = float(yaw[-1] - yaw[0])
    side: Turn = "straight" if abs(angle) < STRAIGHT else "left" if angle > 0 else "right"
    middle = min(stop_line, float(np.median(position)))
    return Turning(side, middle, middle + 30)
