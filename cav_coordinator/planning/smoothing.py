"""Bounds the jerk of a trajectory by lowering its speeds.

So it is never earlier or faster than it was, and stops in the same places. The one exception is its
start, where it cannot go below what braking within the jerk limit leaves.
"""

import math

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.compiled import kernel
from cav_coordinator.numerics import excess, interpolate
from cav_coordinator.profiles.ramp import Ramp, squared_speeds
from cav_coordinator.profiles.trajectory import (
    JERK_SPAN,
    Trajectory,
    compacted,
    speeds_at,
    step_acceleration,
)
from cav_coordinator.road.speed_ceiling import reachable, stoppable

STEP = 0.25  # s between the samples of a rounded corner
CORNER = 10  # steps to either side of a sample, within which it is rounded
APART = 0.04  # s; samples that are closer are one
SLACK = 0.05  # m²/s² of squared speed
WALKING = 0.3  # m/s, below which easing off the brakes takes no vehicle
NEAR = 3  # spans; what lies further ahead is planned again before it is driven


def is_rough(trajectory: Trajectory, acceleration: float, jerk: float) -> bool:
    """Whether it passes the jerk limit in its first seconds, or in taking over from the last."""
    return _is_rough(trajectory.time, trajectory.speed, acceleration, jerk * JERK_SPAN)


def smoothed(
    position: Floats, squared: Floats, start: Ramp, acceleration: float, easy: float
) -> Trajectory:
    """From squared speeds that are zero at their ends, if at all.

    `start` is the hardest that it may begin to brake. It brakes at `easy` where that will do.
    """
    return Trajectory(*_smoothed(position, squared, start, acceleration, easy))


@kernel
def _is_rough(time: Floats, speed: Floats, acceleration: float, most: float) -> bool:
    near = interpolate(np.linspace(0.0, NEAR * JERK_SPAN, NEAR + 1), time, speed)
    for k in range(1, len(near)):
        mean = (near[k] - near[k - 1]) / JERK_SPAN
        if abs(mean - acceleration) > (most if k > 1 else most / 2):
            return True
        acceleration = mean
    return False


@kernel
def _smoothed(
    place: Floats, squared: Floats, start: Ramp, acceleration: float, easy: float
) -> tuple[Floats, Floats, Floats]:
    time, place, speed = compacted(place, squared)
    if start.jerk == math.inf or len(time) < 2:
        return time, place, speed
    position = _samples(time, place, speed)
    squared = speeds_at(place, speed, position)
    for k in range(len(squared)):
        squared[k] **= 2
    for braking in (easy, (easy - start.target) / 2, -start.target):
        ramp = Ramp(start.speed, start.acceleration, -braking, start.jerk)
        lowest = squared_speeds(ramp, position[0], position)
        if excess(lowest, squared, 0) <= SLACK:
            break
    # Left to the last few centimetres, the slack would pass for an emergency.
    slack = min(max(lowest[-1] - squared[-1], 0.0), SLACK)
    for k in range(1, len(lowest)):
        lowest[k] -= slack * (position[k] - position[0]) / (position[-1] - position[0])
    lowest[-1] = min(lowest[-1], squared[-1])

    squared = _at_least(stoppable(position, squared, braking), lowest)
    _ease_in(position[::-1], squared[::-1], math.nan, braking, start.jerk)
    squared = _at_least(_rounded(position, squared, start.jerk), lowest)
    _ease_in(position, squared, start.acceleration, acceleration, start.jerk)
    squared = _at_least(_rounded(position, squared, start.jerk), lowest)
    squared = reachable(position, stoppable(position, squared, braking), acceleration)
    return compacted(position, _at_least(squared, lowest))


def _at_least(squared: Floats, lowest: Floats) -> Floats:
    for k in range(len(squared)):
        squared[k] = max(squared[k], lowest[k], 0.0)
    return squared


def _samples(time: Floats, position: Floats, speed: Floats) -> Floats:
    """The positions of its own samples, and of more around them."""
    places, last = np.empty(len(time) * (2 * CORNER + 3)), 0
    places[0] = position[0]
    for k in range(len(time) - 1):
        acceleration = step_acceleration(time, speed, k)
        begins, ends = round(time[k] / STEP), round(time[k + 1] / STEP)
        tick = begins
        while tick <= ends:
            since = STEP * tick - time[k]
            place = position[k] + (speed[k] + acceleration * since / 2) * since
            if min(since, time[k + 1] - STEP * tick) > APART and place > places[last]:
                last += 1
                places[last] = place
            tick = tick + 1 if tick < begins + CORNER else max(tick + 1, ends - CORNER)
        if position[k + 1] > places[last]:
            last += 1
            places[last] = position[k + 1]
    return places[: last + 1]


@kernel
def _ease_in(position: Floats, squared: Floats, first: float, limit: float, jerk: float) -> None:
    """Limit how fast the acceleration rises from `first`. With NaN, braking may end at once."""
    free = math.isnan(first)
    acceleration, duration, speed = 0.0 if free else first, 0.0, math.sqrt(squared[0])
    for k in range(1, len(squared)):
        if free and acceleration < 0:
            acceleration, duration = 0.0, 0.0
        before, step = squared[k - 1], abs(position[k] - position[k - 1])
        top = squared[k] = min(squared[k], before + 2 * step * limit)
        base, then = acceleration + jerk * duration / 2, math.sqrt(top)
        duration = 2 * step / max(speed + then, 1e-6)
        if top > before + 2 * step * (base + jerk * duration / 2):
            for _ in range(3):  # a lower speed makes the step last longer, which allows more
                most = before + 2 * step * (base + jerk * duration / 2)
                squared[k] = min(max(most, min(WALKING**2, before)), top)
                then = math.sqrt(squared[k])
                duration = 2 * step / max(speed + then, 1e-6)
        speed, acceleration = then, (squared[k] - before) / (2 * step)


def _rounded(position: Floats, squared: Floats, jerk: float) -> Floats:
    """Limit how fast the acceleration falls: acceleration plus jerk times time must never fall.

    That is an isotonic regression, solved by pooling adjacent violators.
    """
    allowed, ends = np.zeros(len(squared)), np.zeros(len(squared), np.intp)
    time, pools = 0.0, 0
    for k in range(1, len(squared)):
        step = position[k] - position[k - 1]
        duration = 2 * step / max(math.sqrt(squared[k]) + math.sqrt(squared[k - 1]), 1e-6)
        allowed[k] = allowed[k - 1] + 2 * step * jerk * (time + duration / 2)
        time += duration
        while pools:
            before = _slope(position, squared, allowed, ends[pools - 1], ends[pools])
            if before <= _slope(position, squared, allowed, ends[pools], k):
                break
            pools -= 1
        pools += 1
        ends[pools] = k
    lowered = squared.copy()
    for pool in range(pools):
        first, last = ends[pool], ends[pool + 1]
        slope = _slope(position, squared, allowed, first, last)
        for k in range(first + 1, last):
            gained = slope * (position[k] - position[first]) - (allowed[k] - allowed[first])
            lowered[k] = min(max(squared[first] + gained, WALKING**2), squared[k])
    return lowered


def _slope(position: Floats, squared: Floats, allowed: Floats, first: int, last: int) -> float:
    gained = squared[last] - squared[first] + allowed[last] - allowed[first]
    return float(gained / (position[last] - position[first]))
