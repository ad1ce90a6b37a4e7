"""Bounds the jerk of a trajectory by lowering its speeds.

So it is never earlier or faster than it was, and stops in the same places. The one exception is its
start, where it cannot go below what braking within the jerk limit leaves.
"""

import math

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.profiles.ramp import Ramp
from cav_coordinator.profiles.trajectory import JERK_SPAN, Trajectory
from cav_coordinator.road.speed_ceiling import reachable, stoppable

STEP = 0.25  # s between the samples of a rounded corner
CORNER = STEP * np.arange(-10, 11)  # s around a sample, within which it is rounded
APART = 0.04  # s; samples that are closer are one
SLACK = 0.05  # m²/s² of squared speed
WALKING = 0.3  # m/s, below which easing off the brakes takes no vehicle
NEAR = JERK_SPAN * np.arange(4)  # s; what lies further ahead is planned again before it is driven


def is_rough(trajectory: Trajectory, acceleration: float, jerk: float) -> bool:
    """Whether it passes the jerk limit in its first seconds, or in taking over from the last."""
    mean = np.diff(np.interp(NEAR, trajectory.time, trajectory.speed)) / JERK_SPAN
    most = jerk * JERK_SPAN
    return bool(abs(mean[0] - acceleration) > most / 2 or np.abs(np.diff(mean)).max() > most)


def smoothed(trajectory: Trajectory, start: Ramp, acceleration: float, easy: float) -> Trajectory:
    """Of a trajectory that is at rest at its ends, if at all.

    `start` is the hardest that it may begin to brake. It brakes at `easy` where that will do.
    """
    if start.jerk == math.inf or len(trajectory.time) < 2:
        return trajectory
    position = _samples(trajectory)
    length = np.diff(position)
    squared = trajectory.speed_at(position) ** 2
    for braking in (easy, (easy - start.target) / 2, -start.target):
        lowest = np.maximum(
            start._replace(target=-braking).squared_speed(position - position[0]), 0
        )
        if (lowest <= squared + SLACK).all():
            break
    lowest[-1] = min(lowest[-1], squared[-1])

    def rounded(squared: Floats) -> Floats:
        return np.maximum(_rounded(length, squared, start.jerk), lowest)

    squared = np.maximum(stoppable(position, squared, braking), lowest)
    squared = rounded(_eased_in(length[::-1], squared[::-1], None, braking, start.jerk)[::-1])
    squared = rounded(_eased_in(length, squared, start.acceleration, acceleration, start.jerk))
    squared = reachable(position, stoppable(position, squared, braking), acceleration)
    squared = np.maximum(squared, lowest)
    return Trajectory.compact(position, squared)


def _samples(trajectory: Trajectory) -> Floats:
    """The positions of its own samples, and of more around them."""
    own = trajectory.time
    time = STEP * np.unique(np.round((own[:, None] + CORNER) / STEP))
    time = time[(time > 0) & (time < own[-1])]
    k = own.searchsorted(time) - 1
    free = np.minimum(time - own[k], own[k + 1] - time) > APART
    k, since = k[free], (time - own[k])[free]
    moved = (trajectory.speed[k] + trajectory.acceleration[k] * since / 2) * since
    return np.union1d(trajectory.position, trajectory.position[k] + moved)


def _eased_in(
    length: Floats, squared: Floats, first: float | None, limit: float, jerk: float
) -> Floats:
    """Limit how fast the acceleration rises from `first`. With None, braking may end at once."""
    result, acceleration, duration = squared.tolist(), first or 0.0, 0.0
    speed = math.sqrt(result[0])
    for k, step in enumerate(length.tolist(), 1):
        if first is None and acceleration < 0:
            acceleration, duration = 0.0, 0.0
        before = result[k - 1]
        top = result[k] = min(result[k], before + 2 * step * limit)
        base, then = acceleration + jerk * duration / 2, math.sqrt(top)
        duration = 2 * step / max(speed + then, 1e-6)
        if top > before + 2 * step * (base + jerk * duration / 2):
            for _ in range(3):  # a lower speed makes the step last longer, which allows more
                most = before + 2 * step * (base + jerk * duration / 2)
                result[k] = min(max(most, min(WALKING**2, before)), top)
                then = math.sqrt(result[k])
                duration = 2 * step / max(speed + then, 1e-6)
        speed, acceleration = then, (result[k] - before) / (2 * step)
    return np.array(result)


def _rounded(length: Floats, squared: Floats, jerk: float) -> Floats:
    """Limit how fast the acceleration falls: acceleration plus jerk times time must never fall.

    That is an isotonic regression, solved by pooling adjacent violators.
    """
    speed = np.sqrt(squared)
    duration = 2 * length / np.maximum(speed[1:] + speed[:-1], 1e-6)
    allowance = 2 * length * jerk * (duration.cumsum() - duration / 2)
    pools: list[tuple[float, float, int]] = []
    for gained, step in zip((np.diff(squared) + allowance).tolist(), length.tolist(), strict=True):
        pool = gained, step, 1
        while pools and pools[-1][0] * pool[1] > pool[0] * pools[-1][1]:
            last = pools.pop()
            pool = last[0] + pool[0], last[1] + pool[1], last[2] + pool[2]
        pools.append(pool)
    slope = np.repeat([gained / step for gained, step, _ in pools], [count for *_, count in pools])
    lowered = squared[0] + np.concatenate([[0.0], (slope * length - allowance).cumsum()])
    lowered[-1] = squared[-1]
    return np.asarray(lowered.clip(np.minimum(squared, WALKING**2), squared))
