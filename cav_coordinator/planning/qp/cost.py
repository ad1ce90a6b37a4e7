"""The cost of Eqs. (32)-(38) and of a change of plan, as squares of linear terms."""

import math
from typing import NamedTuple

from cav_coordinator.arrays import Floats, Row
from cav_coordinator.parameters import Parameters
from cav_coordinator.planning.qp.problem import Samples
from cav_coordinator.planning.qp.sparse import Entries
from cav_coordinator.planning.qp.steps import Priced, Step, lethargy, time_slopes

SCALE = 0.01  # of the whole cost, to keep the solvers' numbers near 1
DAMPING = 2.0  # times the cost of a step's time, for the square of its lethargy's relative change
GENTLENESS = 100.0  # times the cost of braking, with a human close behind
GENTLER_FROM, GENTLER_UNTIL = 8.0, 4.0  # m/s, between which that grows as the lethargy squared
SLACK_SLOPE = 10.0  # times a slack's weight: the linear part that makes the penalty exact
JERK_SLACK = 0.1  # s of time gap that weigh as much as 1 m/s² of sudden change


class Weights(NamedTuple):
    """Those of `Parameters`, times `SCALE`. Either `speed` or `time` is zero."""

    speed: float
    time: float
    damping: float
    acceleration: float
    jerk: float
    first_jerk: float  # of the change from the present acceleration
    slack: float

    @classmethod
    def of(cls, p: Parameters) -> "Weights":
        by_time = p.cost == "travel_time"
        speed, time = (0.0, p.time_weight) if by_time else (p.speed_weight, 0.0)
        damping = DAMPING * time if p.weighting == "local" else 0.0
        comfort = p.acceleration_weight, p.jerk_weight, p.jerk_weight / p.period
        return cls._make(SCALE * each for each in (speed, time, damping, *comfort, p.slack_weight))


class Quadratic(NamedTuple):
    """The entries of the Hessian's upper triangle, and the gradient."""

    hessian: Entries
    gradient: Floats


def terminal_weight(weights: Weights, step: float, lethargy: float) -> float:
    """The Riccati cost beyond the horizon, Eq. (36), after a last step of this length."""
    q, r = weights.speed * step / lethargy**3, weights.acceleration * step / lethargy**5
    return q / 2 + math.sqrt(q * q / 4 + q * r / step**2)


def gentleness(speed: float) -> float:
    """What a human close behind adds to the cost of braking, as a multiple of it.

    That driver's distance shrinks with the speed, so the CAV brakes early, while there is room.
    Dearer still at a crawl, the tangents' error would outweigh what a step gains.
    """
    growth = min(max(1.0, GENTLER_FROM * lethargy(speed)), GENTLER_FROM / GENTLER_UNTIL)
    return GENTLENESS * growth**2 - 1


def add_comfort(
    cost: Quadratic,
    weights: Weights,
    cav: Row,
    samples: Samples,
    steps: list[Step],
    prices: list[Priced],
    local: bool,
) -> None:
    """Acceleration and jerk of one CAV."""
    first, jerk_before, column = prices[0], 0.0, len(samples) + cav["first"]
    jolt = first.acceleration - cav["first_acceleration"]
    _add_square(cost, weights.first_jerk, jolt, column + 1, (first.by_end,))
    for k in range(len(steps)):
        duration, acceleration, by_start, by_end = prices[k]
        _add_square(
            cost, weights.acceleration * duration, acceleration, column + k, (by_start, by_end)
        )
        jerk = 0.0
        if k + 1 < len(steps):
            then = prices[k + 1]
            between, change = (duration + then.duration) / 2, then.acceleration - acceleration
            slopes = -by_start, then.by_start - by_end, then.by_end
            _add_square(cost, weights.jerk / between, change, column + k, slopes)
            jerk = change / between
        if local:  # a step's weights are in proportion to its duration, which is an unknown too
            gentle = gentleness(samples[cav["first"] + k]["speed"]) * cav["gentle"]
            squares = acceleration**2 + gentle * min(acceleration, 0.0) ** 2
            by_duration = weights.acceleration * squares
            by_duration -= weights.jerk * (jerk**2 + jerk_before**2) / 2
            time_by_start, time_by_end = time_slopes(steps[k], 1.0)
            cost.gradient[column + k] += by_duration * time_by_start
            cost.gradient[column + k + 1] += by_duration * time_by_end
        jerk_before = jerk


def add_speed_tracking(
    cost: Quadratic, weights: Weights, cav: Row, samples: Samples, speed: Floats, typical: float
) -> None:
    """Of one CAV. `typical` is its mean lethargy, or zero where the weights are local."""
    first, last, reference, column = cav["first"], cav["last"], cav["reference_speed"], len(speed)
    for k in range(first, last + 1):
        length = samples[min(k + 1, last)]["position"] - samples[max(k - 1, first)]["position"]
        weight, own = weights.speed * length / 2, lethargy(speed[k])
        if typical:
            error = own - lethargy(min(reference, samples[k]["top_speed"]))
            _add_square(cost, weight / typical**3, error, column + k, (own,))
        else:  # ∫ (v - reference)² dt is reference² * time + ∫ v dp + a constant
            _add_square(cost, weight * speed[k], -0.5, column + k, (1.0,))
    if not typical:
        cost.gradient[last] = weights.speed * reference**2
    step, own = samples[last]["position"] - samples[last - 1]["position"], lethargy(speed[last])
    weight = terminal_weight(weights, step, typical or 1 / reference)
    _add_square(cost, weight, own - 1 / reference, column + last, (own,))


def add_travel_time(cost: Quadratic, weights: Weights, cav: Row) -> None:
    cost.gradient[cav["last"]] = weights.time


def add_damping(
    cost: Quadratic, weights: Weights, cav: Row, samples: Samples, speed: Floats
) -> None:
    """The cost of changing the guess.

    Travel time has next to no curvature, so without this a step goes far past where its tangents
    hold, and its result fails the check.
    """
    for k in range(cav["first"] + 1, cav["last"] + 1):
        start, end = samples[k - 1], samples[k]
        duration = 2 * (end["position"] - start["position"]) / (start["speed"] + end["speed"])
        change = end["speed"] / speed[k]
        _add_square(cost, weights.damping * duration, change - 1, len(speed) + k, (change,))


def add_slack(cost: Quadratic, weight: float, column: int) -> None:
    cost.hessian.append((column, column, 2 * weight))
    cost.gradient[column] = SLACK_SLOPE * weight


def _add_square(
    cost: Quadratic, weight: float, value: float, column: int, slopes: tuple[float, ...]
) -> None:
    """Weight * (value + sum of slope * (lethargy - 1))², over the lethargies from `column` on."""
    at_zero = value
    for slope in slopes:
        at_zero -= slope
    for k in range(len(slopes)):
        cost.gradient[column + k] += 2 * weight * slopes[k] * at_zero
        for n in range(k, len(slopes)):
            cost.hessian.append((column + k, column + n, 2 * weight * slopes[k] * slopes[n]))
