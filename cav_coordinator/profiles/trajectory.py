"""Motion along a route, with constant acceleration between samples."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cav_coordinator.arrays import Floats

JERK_SPAN = 0.5  # s; jerk is the change of the mean acceleration from one such span to the next


@dataclass(frozen=True, eq=False)
class Trajectory:
    """Samples in time order, from time 0. A wait is two samples at one position with speed 0."""

    time: Floats
    position: Floats
    speed: Floats

    @classmethod
    def from_speeds(
        cls, position: Floats, speed: Floats, wait: Floats | float = 0.0
    ) -> "Trajectory":
        """Integrate the times exactly. A step of no length lasts `wait`."""
        step = position[1:] - position[:-1]
        duration = np.where(step > 0, 2 * step / np.maximum(speed[1:] + speed[:-1], 1e-9), wait)
        return cls(np.concatenate([[0.0], duration.cumsum()]), position, speed)

    @classmethod
    def compact(cls, position: Floats, squared: Floats) -> "Trajectory":
        """From squared speeds, with only the samples at which the acceleration changes."""
        distinct = np.diff(position, prepend=-np.inf) > 0
        position, squared = position[distinct], squared[distinct]
        keep = np.ones(len(position), bool)
        slope = (squared[1:] - squared[:-1]) / (position[1:] - position[:-1])
        keep[1:-1] = np.abs(slope[1:] - slope[:-1]) > 1e-6
        return cls.from_speeds(position[keep], np.sqrt(np.maximum(squared[keep], 0.0)))

    @cached_property
    def acceleration(self) -> Floats:
        """From each sample to the next; zero after the last."""
        duration = np.maximum(self.time[1:] - self.time[:-1], 1e-9)
        return np.concatenate([(self.speed[1:] - self.speed[:-1]) / duration, [0.0]])

    @cached_property
    def stops(self) -> bool:
        """Whether it is at rest anywhere but at its first sample."""
        return bool(self.speed[1:].min() < 1e-3)

    @property
    def first_stop(self) -> float:
        """The position at which one that `stops` does so."""
        return float(self.position[1 + (self.speed[1:] < 1e-3).argmax()])

    @property
    def lethargy(self) -> Floats:
        """Inverse speed; infinite at a stop."""
        with np.errstate(divide="ignore"):
            return 1 / self.speed

    def state(self, time: float) -> tuple[float, float, float]:
        """Position, speed and acceleration. Outside the samples the speed is constant."""
        k = int(self.time.searchsorted(time, "right")) - 1
        acceleration = float(self.acceleration[k]) if k >= 0 else 0.0
        k = max(k, 0)
        since, speed = time - float(self.time[k]), float(self.speed[k])
        position = float(self.position[k]) + (speed + acceleration * since / 2) * since
        return position, max(speed + acceleration * since, 0.0), acceleration

    def mean_acceleration(self, time: float) -> float:
        """Over the `JERK_SPAN` around `time`, which turns steps of acceleration into ramps."""
        half = min(JERK_SPAN / 2, max(time, 0.01))
        begin = max(time - half, 0.0)
        return (self.state(begin + 2 * half)[1] - self.state(begin)[1]) / (2 * half)

    def hardest_braking(self, begin: float, end: float) -> float:
        """Between these times, as a size."""
        first, last = self.time.searchsorted([begin, end], "right")
        return -float(self.acceleration[max(first - 1, 0) : last].min(initial=0.0))

    def speed_at(self, position: Floats) -> Floats:
        return np.asarray(np.sqrt(np.interp(position, self.position, self.speed**2)))

    def time_at(self, position: Floats) -> Floats:
        """When the vehicle moves on from each position, none of which is before the first."""
        k = self.position.searchsorted(position, "right") - 1
        ahead, speed = position - self.position[k], self.speed[k]
        there = np.sqrt(np.maximum(speed * speed + 2 * self.acceleration[k] * ahead, 0.0))
        return np.asarray(self.time[k] + 2 * ahead / np.maximum(speed + there, 1e-9))
