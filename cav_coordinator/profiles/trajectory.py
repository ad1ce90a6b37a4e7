"""Motion along a route, with constant acceleration between samples."""

import math
from bisect import bisect_right
from dataclasses import dataclass

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.compiled import kernel
from cav_coordinator.lazy import cached_property
from cav_coordinator.numerics import interpolate

JERK_SPAN = 0.5  # s; jerk is the change of the mean acceleration from one such span to the next


@dataclass(frozen=True, eq=False)
class Trajectory:
    """Samples in time order, from time 0. A wait is two samples at one position with speed 0."""

    time: Floats
    position: Floats
    speed: Floats

    @classmethod
    def from_speeds(cls, position: Floats, speed: Floats) -> "Trajectory":
        position, speed = np.asarray(position, float), np.asarray(speed, float)
        return cls(passing_times(position, speed), position, speed)

    @classmethod
    def compact(cls, position: Floats, squared: Floats) -> "Trajectory":
        """From squared speeds, with only the samples at which the acceleration changes."""
        return cls(*compacted(position, squared))

    @cached_property
    def acceleration(self) -> Floats:
        """From each sample to the next; zero after the last."""
        return _accelerations(np.array(self.time, float), np.array(self.speed, float))

    @cached_property
    def stops(self) -> bool:
        """Whether it is at rest anywhere but at its first sample."""
        return min(self._lists[2][1:]) < 1e-3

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
        times, positions, speeds, accelerations = self._lists
        k = bisect_right(times, time) - 1
        k, acceleration = (k, accelerations[k]) if k >= 0 else (0, 0.0)
        since, speed = time - times[k], speeds[k]
        position = positions[k] + (speed + acceleration * since / 2) * since
        return position, max(speed + acceleration * since, 0.0), acceleration

    def mean_acceleration(self, time: float) -> float:
        """Over the `JERK_SPAN` around `time`, which turns steps of acceleration into ramps."""
        half = min(JERK_SPAN / 2, max(time, 0.01))
        begin = max(time - half, 0.0)
        return (self.state(begin + 2 * half)[1] - self.state(begin)[1]) / (2 * half)

    def hardest_braking(self, begin: float = 0.0, end: float = math.inf) -> float:
        """Between these times, as a size."""
        times, _, _, accelerations = self._lists
        first = max(bisect_right(times, begin) - 1, 0)
        return -min([0.0, *accelerations[first : bisect_right(times, end)]])

    def speed_there(self, position: float) -> float:
        _, positions, speeds, _ = self._lists
        k = bisect_right(positions, position)
        if not 0 < k < len(positions):
            return speeds[max(k - 1, 0)]
        share = (position - positions[k - 1]) / (positions[k] - positions[k - 1])
        return math.sqrt((1 - share) * speeds[k - 1] ** 2 + share * speeds[k] ** 2)

    def speed_at(self, position: Floats) -> Floats:
        """At rising positions."""
        return speeds_at(self.position, self.speed, position)

    def time_at(self, position: Floats) -> Floats:
        """When the vehicle moves on from each of these rising positions."""
        return times_at(self.time, self.position, self.speed, position)

    @cached_property
    def _lists(self) -> tuple[list[float], list[float], list[float], list[float]]:
        """Times, positions, speeds and accelerations. Lists give single samples far sooner."""
        time, position, speed = self.time, self.position, self.speed
        return time.tolist(), position.tolist(), speed.tolist(), self.acceleration.tolist()


def step_acceleration(time: Floats, speed: Floats, k: int) -> float:
    """From sample `k` to the next; zero after the last."""
    if k + 1 >= len(time):
        return 0.0
    return float(speed[k + 1] - speed[k]) / max(float(time[k + 1] - time[k]), 1e-9)


@kernel
def _accelerations(time: Floats, speed: Floats) -> Floats:
    found = np.empty(len(time))
    for k in range(len(time)):
        found[k] = step_acceleration(time, speed, k)
    return found


@kernel
def passing_times(position: Floats, speed: Floats) -> Floats:
    """Exact, from 0 at the first position."""
    time = np.zeros(len(position))
    for k in range(1, len(position)):
        step = max(position[k] - position[k - 1], 0.0)
        time[k] = time[k - 1] + 2 * step / max(speed[k] + speed[k - 1], 1e-9)
    return time


@kernel
def roots(squared: Floats) -> Floats:
    """The speeds; zero where their squares are negative."""
    speed = np.empty(len(squared))
    for k in range(len(squared)):
        speed[k] = math.sqrt(max(squared[k], 0.0))
    return speed


@kernel
def speeds_at(position: Floats, speed: Floats, places: Floats) -> Floats:
    squared = np.empty(len(speed))
    for k in range(len(speed)):
        squared[k] = speed[k] * speed[k]
    return roots(interpolate(places, position, squared))


@kernel
def times_at(time: Floats, position: Floats, speed: Floats, places: Floats) -> Floats:
    result, k, acceleration = np.empty(len(places)), 0, step_acceleration(time, speed, 0)
    for n in range(len(places)):
        while k + 1 < len(position) and position[k + 1] <= places[n]:
            k += 1
            acceleration = step_acceleration(time, speed, k)
        ahead = places[n] - position[k]
        there = math.sqrt(max(speed[k] * speed[k] + 2 * acceleration * ahead, 0.0))
        result[n] = time[k] + 2 * ahead / max(speed[k] + there, 1e-9)
    return result


@kernel
def compacted(position: Floats, squared: Floats) -> tuple[Floats, Floats, Floats]:
    """The fields of `Trajectory.compact`."""
    places, squares = np.empty(len(position)), np.empty(len(position))
    places[0], squares[0], last, slope = position[0], squared[0], 0, math.inf
    for k in range(1, len(position)):
        if position[k] > places[last]:
            before, slope = slope, (squared[k] - squares[last]) / (position[k] - places[last])
            last += abs(slope - before) > 1e-6
            places[last], squares[last] = position[k], squared[k]
    places, speed = places[: last + 1].copy(), roots(squares[: last + 1])
    return passing_times(places, speed), places, speed
