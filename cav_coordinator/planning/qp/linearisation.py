"""The QP of one real-time iteration: the problem linearised about a drivable guess.

The unknowns are [time, lethargy, slack of the time gaps, slack of the jerk limits, braking in the
gentle steps]. A step's acceleration is constant, which makes its limits exact on any grid; in
lethargy each is a concave bound, so its tangent is an inner approximation, as in Eqs. (39)-(40).
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from cav_coordinator.arrays import Floats, Row
from cav_coordinator.compiled import kernel
from cav_coordinator.planning.qp.cost import (
    JERK_SLACK,
    Quadratic,
    Weights,
    add_comfort,
    add_damping,
    add_slack,
    add_speed_tracking,
    add_travel_time,
    gentleness,
)
from cav_coordinator.planning.qp.problem import Cavs, Gaps, Problem, Samples
from cav_coordinator.planning.qp.sparse import Compressed, Entries, compressed, no_entries
from cav_coordinator.planning.qp.steps import (
    Priced,
    Step,
    acceleration_slopes,
    lethargy,
    priced,
    time_slopes,
)

SLOWEST_SHARE = 0.3  # of the guess's speed that one iteration may go down to


class QuadraticProgram(NamedTuple):
    """Minimise x'Hx/2 + g'x subject to Ax = b, Gx <= h and low <= x <= high."""

    hessian: sparse.csc_matrix  # the upper triangle
    equalities: sparse.csc_matrix
    inequalities: sparse.csc_matrix
    gradient: Floats
    equal_to: Floats
    at_most: Floats
    low: Floats
    high: Floats


class _Rows(NamedTuple):
    """Constraints. An entry belongs to the row whose right-hand side is the next to be added."""

    entries: Entries
    sides: list[float]


def linearise(problem: Problem, speed: Floats) -> QuadraticProgram:
    tables, parameters = (problem.cavs, problem.samples, problem.gaps), problem.parameters
    settings = problem.gap_slacks, Weights.of(parameters), parameters.weighting == "local"
    arrays, vectors = _linearised(*tables, speed, *settings)
    hessian, equalities, inequalities = (
        sparse.csc_matrix(each, shape=(len(vector), len(vectors[0])))
        for each, vector in zip(arrays, vectors, strict=False)
    )
    return QuadraticProgram(hessian, equalities, inequalities, *vectors)


def speeds(solution: Floats, guess: Floats) -> Floats:
    return guess / np.maximum(solution[len(guess) : 2 * len(guess)], 1e-6)


@kernel
def _linearised(
    cavs: Cavs,
    samples: Samples,
    gaps: Gaps,
    speed: Floats,
    gap_slacks: int,
    weights: Weights,
    local: bool,
) -> tuple[tuple[Compressed, ...], tuple[Floats, Floats, Floats, Floats, Floats]]:
    count = len(samples)
    slack = 2 * count + gap_slacks
    size = braking = slack + len(cavs)
    for cav in cavs:
        size += cav["gentle"] * (cav["last"] - cav["first"])
    cost = Quadratic(no_entries(), np.zeros(size))
    equal, at_most = _no_rows(), _no_rows()

    for n in range(len(cavs)):
        cav, first, last = cavs[n], cavs[n]["first"], cavs[n]["last"]
        steps = [_step(samples, speed, k) for k in range(first, last)]
        typical = 0.0
        for k in range(first, first if local else last + 1):
            typical += lethargy(samples[k]["speed"]) / (last + 1 - first)
        prices = [priced(step, typical) for step in steps]

        _add_dynamics(equal, steps, first, count + first)
        _add_limits(at_most, cav, steps, count + first)
        _add_jerk_limit(at_most, cav, samples, steps, count + first, slack + n)
        add_slack(cost, JERK_SLACK * weights.slack, slack + n)
        add_comfort(cost, weights, cav, samples, steps, prices, local)
        if cav["gentle"]:  # damped, it would not find the gentle way in time
            _add_gentleness(at_most, cost, weights, samples[first:], prices, count + first, braking)
            braking += len(steps)
        elif weights.damping:
            add_damping(cost, weights, cav, samples, speed)
        if weights.speed:
            add_speed_tracking(cost, weights, cav, samples, speed, typical)
        else:
            add_travel_time(cost, weights, cav)
    _add_time_gaps(at_most, gaps, samples, speed)
    for column in range(2 * count, slack):
        add_slack(cost, weights.slack, column)

    matrices = (
        compressed(cost.hessian, size, size),
        compressed(equal.entries, len(equal.sides), size),
        compressed(at_most.entries, len(at_most.sides), size),
    )
    low, high = _bounds(cavs, samples, speed, size)
    return matrices, (cost.gradient, np.array(equal.sides), np.array(at_most.sides), low, high)


def _no_rows() -> _Rows:
    return _Rows(no_entries(), [0.0 for _ in range(0)])


def _step(samples: Samples, speed: Floats, k: int) -> Step:
    return Step(samples[k + 1]["position"] - samples[k]["position"], speed[k], speed[k + 1])


def _add(rows: _Rows, column: int, values: tuple[float, ...]) -> None:
    """Entries of the next row, from this column on."""
    for k in range(len(values)):
        rows.entries.append((len(rows.sides), column + k, values[k]))


def _add_dynamics(equal: _Rows, steps: list[Step], time: int, column: int) -> None:
    """Eq. (30f): the initial state. Eq. (30b): the time of each step."""
    for unknown, value in ((time, 0.0), (column, 1.0)):
        _add(equal, unknown, (1.0,))
        equal.sides.append(value)
    for k in range(len(steps)):
        _add(equal, time + k, (1.0, -1.0))
        _add(equal, column + k, time_slopes(steps[k], 1.0))
        equal.sides.append(0.0)


def _add_limits(at_most: _Rows, cav: Row, steps: list[Step], column: int) -> None:
    """Eq. (40): each end of a step bounds the speed at the other."""
    for k in range(len(steps)):
        length, before, after = steps[k]
        slope, side = _reach(before, after, 2 * cav["max_acceleration"] * length)
        _add(at_most, column + k, (slope, -1.0))
        at_most.sides.append(side)
        slope, side = _reach(after, before, 2 * cav["max_braking"] * length)
        _add(at_most, column + k, (-1.0, slope))
        at_most.sides.append(side)


def _reach(near: float, far: float, gain: float) -> tuple[float, float]:
    """The tangent of far² <= near² + gain: its slope in the near lethargy, and its side."""
    reach = math.sqrt(near**2 + gain)
    used, carried = far / reach, (near / reach) ** 2
    return used * carried, used * (carried - 1)


def _add_jerk_limit(
    at_most: _Rows, cav: Row, samples: Samples, steps: list[Step], column: int, slack: int
) -> None:
    """The tangents of the rise and of the fall in acceleration into each step."""
    before, offset = (0.0, 0.0), cav["first_acceleration"]
    for k in range(len(steps)):
        most, own = samples[cav["first"] + k]["max_change"], acceleration_slopes(steps[k])
        if most == math.inf:
            return
        for sign in (1.0, -1.0):
            if k:
                _add(at_most, column + k - 1, (-sign * before[0],))
            _add(at_most, column + k, (sign * (own[0] - before[1]), sign * own[1]))
            _add(at_most, slack, (-1.0,))
            at_most.sides.append(most + sign * (1.5 * (own[0] + own[1]) + offset))
        before, offset = own, -1.5 * (own[0] + own[1])


def _add_gentleness(
    at_most: _Rows,
    cost: Quadratic,
    weights: Weights,
    samples: Samples,
    prices: list[Priced],
    column: int,
    braking: int,
) -> None:
    """The braking in each step, which has a cost, is at least the negative of its acceleration."""
    for k in range(len(prices)):
        duration, acceleration, by_start, by_end = prices[k]
        _add(at_most, column + k, (-by_start, -by_end))
        _add(at_most, braking + k, (-1.0,))
        at_most.sides.append(acceleration - by_start - by_end)
        weight = weights.acceleration * gentleness(samples[k]["speed"]) * duration
        cost.hessian.append((braking + k, braking + k, 2 * weight))


def _add_time_gaps(at_most: _Rows, gaps: Gaps, samples: Samples, speed: Floats) -> None:
    """Eq. (27). The time at a place is a sample's, plus the tangent of the time since."""
    for gap in gaps:
        enter, leave = (gap["enter"], gap["enter_share"]), (gap["leave"], gap["leave_share"])
        for (k, share), sign in ((enter, -1.0), (leave, 1.0)):
            if k >= 0:
                by_start, by_end = time_slopes(_step(samples, speed, k), share)
                _add(at_most, k, (sign,))
                _add(at_most, len(samples) + k, (sign * by_start, sign * by_end))
        _add(at_most, 2 * len(samples) + gap["slack"], (-1.0,))
        at_most.sides.append(-gap["gap"])


def _bounds(cavs: Cavs, samples: Samples, speed: Floats, size: int) -> tuple[Floats, Floats]:
    low, high, count = np.zeros(size), np.full(size, math.inf), len(samples)
    for k in range(count):
        low[k], low[count + k], high[k] = -math.inf, -math.inf, samples[k]["deadline"]
    for cav in cavs:
        for k in range(cav["first"] + 1, cav["last"] + 1):
            low[count + k] = speed[k] / samples[k]["top_speed"]
            high[count + k] = min(speed[k] / samples[k]["lowest_speed"], 1 / SLOWEST_SHARE)
    return low, high
