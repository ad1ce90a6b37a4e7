"""A change of acceleration at the jerk limit."""

import math
from typing import NamedTuple

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.compiled import kernel
from cav_coordinator.profiles.kinematics import carried_on

PIECES = 16  # straight ones, that stand for the squared speed along a ramp


class Ramp(NamedTuple):
    """From `acceleration` down to `target`, which is then held. A higher target holds at once."""

    speed: float
    acceleration: float
    target: float
    jerk: float

    def after(self, time: float) -> tuple[float, float]:
        """The distance and the speed. Braking ends at a standstill."""
        distance, (speed, acceleration, target, jerk) = 0.0, self
        if falling := min(_duration(self), time):
            distance = (speed + (acceleration / 2 - jerk * falling / 6) * falling) * falling
            speed = max(speed + (acceleration - jerk * falling / 2) * falling, 0.0)
        return carried_on(distance, speed, target, time - falling)

    @property
    def stop_distance(self) -> float:
        """Of a ramp whose target is to brake."""
        return self.after(math.inf)[0]


@kernel
def squared_speeds(ramp: Ramp, start: float, position: Floats) -> Floats:
    """At rising positions, of a ramp that begins at `start`; negative past a stop."""
    speed, acceleration, target, jerk = ramp
    duration, result, piece = _duration(ramp), np.empty(len(position)), 0
    near = far = 0.0
    before = after = speed * speed
    for k in range(len(position)):
        distance = position[k] - start
        while duration > 0 and piece < PIECES and far <= distance:
            piece += 1
            time, near, before = duration * piece / PIECES, far, after
            far = (speed + (acceleration / 2 - jerk / 6 * time) * time) * time
            after = (speed + (acceleration - jerk / 2 * time) * time) ** 2
        if near <= distance < far:
            result[k] = before + (after - before) * (distance - near) / (far - near)
        else:
            result[k] = after + 2 * target * (distance - far)
    return result


def _duration(ramp: Ramp) -> float:
    """Until the target is reached, or the vehicle is at rest."""
    speed, acceleration, target, jerk = ramp
    if target >= acceleration or jerk == math.inf:
        return 0.0
    at_rest = (acceleration + math.sqrt(acceleration**2 + 2 * jerk * speed)) / jerk
    return min((acceleration - target) / jerk, at_rest)
