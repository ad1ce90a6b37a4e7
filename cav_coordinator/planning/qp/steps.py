"""What the constraints and the cost both need of a step, as tangents in its two lethargies.

Each lethargy is divided by the guess's, so that it is near 1 at any speed. Acceleration is constant
within a step.
"""

import math
from typing import NamedTuple

MEAN_SPEED_FLOOR = 0.5  # m/s; keeps the lethargy of a standing start finite


class Step(NamedTuple):
    """As the guess drives it."""

    length: float
    before: float  # the speed at its start
    after: float


class Priced(NamedTuple):
    """A step as the cost sees it, with the slopes of its acceleration."""

    duration: float
    acceleration: float
    by_start: float
    by_end: float


def lethargy(speed: float) -> float:
    return 1 / max(speed, MEAN_SPEED_FLOOR)


def time_slopes(step: Step, share: float) -> tuple[float, float]:
    """Of the time into the step at this share of its length. Their sum is that time."""
    length, before, after = step
    there = max(math.sqrt((1 - share) * before**2 + share * after**2), 1e-9)
    scale = 2 * share * length / (before + there) ** 2
    return scale * (before + (1 - share) * before**2 / there), scale * share * after**2 / there


def acceleration_slopes(step: Step) -> tuple[float, float]:
    """The acceleration is near the sum of slope * (lethargy - 3/2) over the two ends."""
    return step.before**2 / step.length, -(step.after**2) / step.length


def priced(step: Step, typical: float) -> Priced:
    """Exact, or as the paper has it if `typical`, the CAV's mean lethargy, is not zero."""
    if not typical:
        by_start, by_end = acceleration_slopes(step)
        time_by_start, time_by_end = time_slopes(step, 1.0)
        return Priced(time_by_start + time_by_end, -(by_start + by_end) / 2, by_start, by_end)
    scale = step.length * typical**3
    by_start, by_end = lethargy(step.before) / scale, -lethargy(step.after) / scale
    return Priced(step.length * typical, by_start + by_end, by_start, by_end)
