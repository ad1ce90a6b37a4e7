"""A change of acceleration at the jerk limit."""

import math
from typing import NamedTuple

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.profiles.kinematics import carried_on

_SHARES = np.linspace(0.0, 1.0, 17)


class Ramp(NamedTuple):
    """From `acceleration` down to `target`, which is then held. A higher target holds at once."""

    speed: float
    acceleration: float
    target: float
    jerk: float

    @property
    def duration(self) -> float:
        """Until the target is reached, or the vehicle is at rest."""
        speed, acceleration, target, jerk = self
        if target >= acceleration or jerk == math.inf:
            return 0.0
        at_rest = (acceleration + math.sqrt(acceleration**2 + 2 * jerk * speed)) / jerk
        return min((acceleration - target) / jerk, at_rest)

    def after(self, time: float) -> tuple[float, float]:
        """The distance and the speed. Braking ends at a standstill."""
        distance, (speed, acceleration, target, jerk) = 0.0, self
        if falling := min(self.duration, time):
            distance = (speed + (acceleration / 2 - jerk * falling / 6) * falling) * falling
            speed = max(speed + (acceleration - jerk * falling / 2) * falling, 0.0)
        return carried_on(distance, speed, target, time - falling)

    @property
    def stop_distance(self) -> float:
        """Of a ramp whose target is to brake."""
        return self.after(math.inf)[0]

    def squared_speed(self, distance: Floats) -> Floats:
        """At these distances from its start; negative past a stop."""
        (speed, acceleration, target, jerk), duration = self, self.duration
        if not duration:
            return speed * speed + 2 * target * distance
        time = duration * _SHARES
        along = (speed + (acceleration / 2 - jerk / 6 * time) * time) * time
        squared = (speed + (acceleration - jerk / 2 * time) * time) ** 2
        beyond = np.maximum(distance - along[-1], 0.0)
        return np.asarray(np.interp(distance, along, squared) + 2 * target * beyond)
