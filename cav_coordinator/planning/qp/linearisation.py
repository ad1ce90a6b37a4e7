"""The QP of one real-time iteration: the problem linearised about a drivable guess.

The unknowns are [time, lethargy, slack, braking in the gentle steps]. Each lethargy is divided by
the guess's, so that it is near 1 at any speed. Acceleration is constant within a step, which makes
its limits exact on any grid; in lethargy each limit is a concave bound, so its tangent is an inner
approximation, as in Eqs. (39)-(40).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from cav_coordinator.arrays import Floats, Ints
from cav_coordinator.compiled import kernel
from cav_coordinator.planning.qp.problem import GENTLENESS, Places, Problem

SLACK_SLOPE = 10.0  # times `slack_weight`: the linear part that makes the penalty exact
SCALE = 0.01  # of the whole cost, to keep the solvers' numbers near 1
SLOWEST_SHARE = 0.3  # of the guess's speed that one iteration may go down to
MEAN_SPEED_FLOOR = 0.5  # m/s; keeps the mean lethargy of a standing start finite

Terms = list[tuple[Ints, Ints, Floats]]
"""Entries of a sparse matrix: rows, columns and values."""


@dataclass(frozen=True, eq=False)
class QuadraticProgram:
    """Minimise x'Hx/2 + g'x subject to Ax = b, Gx <= h and low <= x <= high."""

    hessian: sparse.csc_matrix  # the upper triangle
    gradient: Floats
    equalities: sparse.csc_matrix
    equal_to: Floats
    inequalities: sparse.csc_matrix
    at_most: Floats
    low: Floats
    high: Floats


def linearise(problem: Problem, speed: Floats) -> QuadraticProgram:
    samples, steps, slacks = len(speed), len(problem.step), problem.slacks
    size = 2 * samples + slacks + len(problem.gentle)
    start, end = problem.step, problem.step + 1
    length = problem.position[end] - problem.position[start]
    each = np.arange(steps)

    # Eq. (30b): the time of a step. Eq. (30f): the initial state.
    whole = _time_at(problem, speed, Places(start, np.ones(steps)), each)
    initial = steps + np.arange(2 * len(problem.first))
    fixed = np.concatenate([problem.first, samples + problem.first])
    dynamics = [*whole, (each, end, -np.ones(steps)), (initial, fixed, np.ones(len(fixed)))]
    equal_to = np.concatenate([np.zeros(steps + len(problem.first)), np.ones(len(problem.first))])

    # Eq. (40): each end of a step bounds the speed at the other.
    limits: Terms = []
    at_most = []
    for row, near, far, limit in (
        (each, start, end, problem.max_acceleration),
        (steps + each, end, start, problem.max_braking),
    ):
        reach = np.sqrt(speed[near] ** 2 + 2 * limit * length)
        used, carried = speed[far] / reach, (speed[near] / reach) ** 2
        limits += [(row, samples + near, used * carried), (row, samples + far, -np.ones(steps))]
        at_most.append(used * (carried - 1))

    # Eq. (27): the time gaps.
    row = 2 * steps + np.arange(len(problem.gap))
    moving = problem.leave.sample >= 0
    leave = Places(problem.leave.sample[moving], problem.leave.share[moving])
    limits += [(r, c, -value) for r, c, value in _time_at(problem, speed, problem.enter, row)]
    limits += _time_at(problem, speed, leave, row[moving])
    limits.append((row, 2 * samples + problem.slack, -np.ones(len(row))))
    at_most.append(-problem.gap)

    for sign in (1, -1):
        terms, bound = _jerk_rows(problem, speed, sum(map(len, at_most)), sign)
        limits += terms
        at_most.append(bound)

    # The braking in a gentle step is at least the negative of its acceleration.
    priced, k = _priced(problem, speed, whole[1][2] + whole[2][2]), problem.gentle
    row = sum(map(len, at_most)) + np.arange(len(k))
    limits += [(row, samples + start[k], -priced.by_start[k])]
    limits += [(row, samples + end[k], -priced.by_end[k])]
    limits += [(row, 2 * samples + slacks + np.arange(len(k)), -np.ones(len(k)))]
    at_most.append((priced.acceleration - priced.by_start - priced.by_end)[k])

    low, high = np.full(size, -np.inf), np.full(size, np.inf)
    low[samples + end] = speed[end] / problem.top_speed[end]
    high[samples + end] = np.minimum(speed[end] / problem.lowest_speed[end], 1 / SLOWEST_SHARE)
    high[:samples] = problem.deadline
    low[2 * samples :] = 0.0

    hessian, gradient = _cost(problem, speed, priced, whole[1][2], whole[2][2])
    return QuadraticProgram(
        _matrix(hessian, size, size),
        gradient,
        _matrix(dynamics, len(equal_to), size),
        equal_to,
        _matrix(limits, sum(map(len, at_most)), size),
        np.concatenate(at_most),
        low,
        high,
    )


def speeds(solution: Floats, guess: Floats) -> Floats:
    return guess / np.maximum(solution[len(guess) : 2 * len(guess)], 1e-6)


def terminal_weight(problem: Problem, lethargy: Floats) -> Floats:
    """The Riccati cost beyond the horizon, Eq. (36), for each CAV."""
    p, step = (
        problem.parameters,
        problem.position[problem.last] - problem.position[problem.last - 1],
    )
    q, r = p.speed_weight * step / lethargy**3, p.acceleration_weight * step / lethargy**5
    return np.asarray(q / 2 + np.sqrt(q * q / 4 + q * r / step**2))


def mean_lethargy(problem: Problem) -> Floats:
    """Each CAV's, over the guess that the problem was built on."""
    lethargy = 1 / np.maximum(problem.speed, MEAN_SPEED_FLOOR)
    return np.bincount(problem.owner, lethargy) / np.bincount(problem.owner)


def sample_lengths(problem: Problem) -> Floats:
    """The distance that each sample stands for."""
    half = (problem.position[problem.step + 1] - problem.position[problem.step]) / 2
    ends = np.concatenate([problem.step, problem.step + 1])
    return np.asarray(np.bincount(ends, np.concatenate([half, half])), np.float64)


def _time_at(problem: Problem, speed: Floats, places: Places, row: Ints) -> Terms:
    """The time at each place, as a sample's time plus the tangent of the time since."""
    k, share = places
    before, after = speed[k], speed[k + 1]
    there = np.maximum(np.sqrt((1 - share) * before**2 + share * after**2), 1e-9)
    scale = 2 * share * (problem.position[k + 1] - problem.position[k]) / (before + there) ** 2
    return [
        (row, k, np.ones(len(k))),
        (row, len(speed) + k, scale * (before + (1 - share) * before**2 / there)),
        (row, len(speed) + k + 1, scale * share * after**2 / there),
    ]


def _jerk_rows(problem: Problem, speed: Floats, offset: int, sign: int) -> tuple[Terms, Floats]:
    """The tangent of the rise in acceleration into each step, or with `sign` -1 of its fall."""
    bounded, samples = problem.jerk_bounded, len(speed)
    k, row = problem.step[bounded], offset + np.arange(len(bounded))
    owner = problem.owner[k]
    later = k != problem.first[owner]

    def slopes(start: Ints) -> tuple[Floats, Floats]:
        length = sign * (problem.position[start + 1] - problem.position[start])
        return speed[start] ** 2 / length, -(speed[start + 1] ** 2) / length

    # A step's acceleration is near the sum of slope * (lethargy - 3/2) over its two ends.
    own, before = slopes(k), slopes(k[later] - 1)
    terms = [(row, samples + k + side, own[side]) for side in (0, 1)]
    terms += [(row[later], samples + k[later] - 1 + side, -before[side]) for side in (0, 1)]
    terms.append((row, 2 * samples + problem.gap_slacks + owner, -np.ones(len(row))))
    bound = problem.max_change[bounded] + 1.5 * (own[0] + own[1])
    bound[later] -= 1.5 * (before[0] + before[1])
    bound[~later] += sign * problem.first_acceleration[owner[~later]]
    return terms, bound


class _Squares:
    """A sum of weighted squares of terms that are linear in the lethargies' change from 1."""

    def __init__(self, samples: int, size: int) -> None:
        self.hessian: Terms = []
        self.gradient = np.zeros(size)
        self._samples = samples

    def add(self, weight: Floats, value: Floats, *slopes: tuple[Ints, Floats]) -> None:
        """Add weight * (value + sum of slope * change)²; the samples are in rising order."""
        at_zero = value - sum(slope for _, slope in slopes)
        for k, (sample, slope) in enumerate(slopes):
            self.add_linear(sample, 2 * weight * slope * at_zero)
            for other, other_slope in slopes[k:]:
                columns = self._samples + sample, self._samples + other
                self.hessian.append((*columns, 2 * weight * slope * other_slope))

    def add_linear(self, sample: Ints, slope: Floats) -> None:
        self.gradient[self._samples + sample] += slope


class _Priced(NamedTuple):
    """Each step as the cost sees it, with the slopes of its acceleration in the two lethargies."""

    duration: Floats
    acceleration: Floats
    by_start: Floats
    by_end: Floats


def _priced(problem: Problem, speed: Floats, duration: Floats) -> _Priced:
    start, end = problem.step, problem.step + 1
    length = problem.position[end] - problem.position[start]
    if problem.parameters.weighting == "local":
        by_start, by_end = speed[start] ** 2 / length, -(speed[end] ** 2) / length
        return _Priced(duration, -(by_start + by_end) / 2, by_start, by_end)
    lethargy = 1 / np.maximum(speed, MEAN_SPEED_FLOOR)
    typical = mean_lethargy(problem)[problem.owner[start]]
    by_start, by_end = (z / (length * typical**3) for z in (lethargy[start], -lethargy[end]))
    return _Priced(length * typical, by_start + by_end, by_start, by_end)


def _cost(
    problem: Problem, speed: Floats, priced: _Priced, time_by_start: Floats, time_by_end: Floats
) -> tuple[Terms, Floats]:
    """Eqs. (32)-(38). The two last arguments are the slopes of each step's duration."""
    p, samples, slacks, gentle = problem.parameters, len(speed), problem.slacks, problem.gentle
    cost = _Squares(samples, 2 * samples + slacks + len(gentle))
    start, end = problem.step, problem.step + 1
    local = p.weighting == "local"
    lethargy = 1 / np.maximum(speed, MEAN_SPEED_FLOOR)
    mean = mean_lethargy(problem)
    duration, acceleration, by_start, by_end = priced

    cost.add(p.acceleration_weight * duration, acceleration, (start, by_start), (end, by_end))
    by_duration = p.acceleration_weight * acceleration**2
    extra = p.acceleration_weight * (GENTLENESS - 1)
    braking = 2 * samples + slacks + np.arange(len(gentle))
    cost.hessian.append((braking, braking, 2 * extra * duration[gentle]))
    by_duration[gentle] += extra * np.minimum(acceleration[gentle], 0.0) ** 2

    k = np.flatnonzero(start[1:] == end[:-1])  # the steps that have a next one
    between, change = (duration[k] + duration[k + 1]) / 2, acceleration[k + 1] - acceleration[k]
    slopes = -by_start[k], by_start[k + 1] - by_end[k], by_end[k + 1]
    cost.add(p.jerk_weight / between, change, *((start[k] + n, slopes[n]) for n in range(3)))
    for side in (k, k + 1):
        by_duration[side] -= p.jerk_weight * (change / between) ** 2 / 2
    k = start.searchsorted(problem.first)
    change = acceleration[k] - problem.first_acceleration
    cost.add(np.full(len(k), p.jerk_weight / p.period), change, (end[k], by_end[k]))
    if local:
        cost.add_linear(start, by_duration * time_by_start)
        cost.add_linear(end, by_duration * time_by_end)

    last, reference, every = problem.last, problem.reference_speed, np.arange(samples)
    if p.cost == "travel_time":
        cost.gradient[last] = p.time_weight
    elif local:
        # The integral of (v - reference)² over time is reference² * time + ∫ v dp + a constant.
        cost.gradient[last] = p.speed_weight * reference**2
        weight = p.speed_weight * sample_lengths(problem) * speed
        cost.add(weight, np.full(samples, -0.5), (every, np.ones(samples)))
    else:
        weight = p.speed_weight * sample_lengths(problem) / mean[problem.owner] ** 3
        target = 1 / np.maximum(
            np.minimum(reference[problem.owner], problem.top_speed), MEAN_SPEED_FLOOR
        )
        cost.add(weight, lethargy - target, (every, lethargy))
    if p.cost == "speed_tracking":
        weight = terminal_weight(problem, 1 / reference if local else mean)
        cost.add(weight, lethargy[last] - 1 / reference, (last, lethargy[last]))

    slack = 2 * samples + np.arange(slacks)
    cost.hessian.append((slack, slack, 2 * problem.slack_weights))
    cost.gradient[slack] = SLACK_SLOPE * problem.slack_weights
    return [
        (row, column, SCALE * value) for row, column, value in cost.hessian
    ], SCALE * cost.gradient


def _matrix(terms: Terms, rows: int, columns: int) -> sparse.csc_matrix:
    row, column, value = map(np.concatenate, zip(*terms, strict=True))
    return sparse.csc_matrix(_by_column(row, column, value, rows, columns), shape=(rows, columns))


@kernel
def _by_column(
    row: Ints, column: Ints, value: Floats, rows: int, columns: int
) -> tuple[Floats, NDArray[np.int32], NDArray[np.int32]]:
    """The arrays of a compressed matrix, with the entries of one place summed."""
    values, indices = np.zeros(len(row)), np.empty(len(row), np.int32)
    starts, count, last = np.zeros(columns + 1, np.int32), 0, -1
    for k in _sorted(_sorted(np.arange(len(row)), row, rows), column, columns):
        if last < 0 or row[k] != row[last] or column[k] != column[last]:
            starts[column[k] + 1] += 1
            count += 1
        indices[count - 1], last = row[k], k
        values[count - 1] += value[k]
    for k in range(columns):
        starts[k + 1] += starts[k]
    return values[:count], indices[:count], starts


def _sorted(order: Ints, key: Ints, size: int) -> Ints:
    """A stable counting sort, by keys that are below `size`."""
    places, result = np.zeros(size + 1, np.intp), np.empty(len(order), np.intp)
    for k in order:
        places[key[k] + 1] += 1
    for k in range(size):
        places[k + 1] += places[k]
    for k in order:
        result[places[key[k]]] = k
        places[key[k]] += 1
    return result
