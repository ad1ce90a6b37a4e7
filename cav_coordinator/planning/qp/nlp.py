"""The full nonlinear program, solved to convergence by IPOPT with CasADi's exact derivatives."""

from typing import Any

import casadi
import numpy as np

from cav_coordinator.arrays import Floats, Ints
from cav_coordinator.planning.qp.cost import (
    JERK_SLACK,
    SCALE,
    SLACK_SLOPE,
    Weights,
    gentleness,
    terminal_weight,
)
from cav_coordinator.planning.qp.linearisation import speeds
from cav_coordinator.planning.qp.problem import Problem
from cav_coordinator.planning.qp.steps import MEAN_SPEED_FLOOR

OPTIONS = {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes", "max_iter": 300}}


def solve_ipopt(problem: Problem, guess: Floats) -> Floats | None:
    cavs, samples, gaps, start = problem.cavs, problem.samples, problem.gaps, problem.step
    count, end, owner = len(guess), start + 1, problem.owner[start]
    shares = np.repeat([1.0, JERK_SLACK], [problem.gap_slacks, len(cavs)])
    time, scaled = casadi.SX.sym("time", count), casadi.SX.sym("lethargy", count)
    slack = casadi.SX.sym("slack", len(shares))
    speed = casadi.DM(guess) / scaled
    duration, acceleration = _steps(problem, speed)

    moving = gaps["leave"] >= 0
    leave = np.where(moving, gaps["leave"], 0), np.where(moving, gaps["leave_share"], 1)
    left = casadi.DM(moving.astype(float)) * _time_at(problem, time, speed, *leave)
    entered = _time_at(problem, time, speed, gaps["enter"], gaps["enter_share"])
    bounded = np.flatnonzero(samples["max_change"][start] < np.inf)
    change = _pick(_changes(problem, acceleration), bounded)
    excess = _pick(slack, problem.gap_slacks + owner[bounded])
    kept = entered - left + _pick(slack, gaps["slack"])
    at_least = casadi.vertcat(kept, excess + change, excess - change)
    least = np.concatenate([gaps["gap"], *[-samples["max_change"][start[bounded]]] * 2])
    rows = casadi.vertcat(_pick(time, end) - _pick(time, start) - duration, acceleration, at_least)
    steps = np.zeros(len(start))

    low = np.concatenate([np.full(count, -np.inf), np.ones(count), np.zeros(len(shares))])
    high = np.concatenate([samples["deadline"], np.ones(count), np.full(len(shares), np.inf)])
    low[cavs["first"]] = high[cavs["first"]] = 0.0
    low[count + end] = guess[end] / samples["top_speed"][end]
    high[count + end] = guess[end] / samples["lowest_speed"][end]

    penalty = casadi.dot(casadi.DM(shares), slack * (SLACK_SLOPE + slack))
    objective = _cost(problem, time, speed) + Weights.of(problem.parameters).slack * penalty
    program = {"x": casadi.vertcat(time, scaled, slack), "f": objective, "g": rows}
    solver = casadi.nlpsol("coordination", "ipopt", program, OPTIONS)
    times = [trajectory.time for trajectory in problem.trajectories(guess)]
    result = solver(
        x0=np.concatenate([*times, np.ones(count), np.zeros(len(shares))]),
        lbx=low,
        ubx=high,
        lbg=np.concatenate([steps, -cavs["max_braking"][owner], least]),
        ubg=np.concatenate([steps, cavs["max_acceleration"][owner], np.full(len(least), np.inf)]),
    )
    if solver.stats()["return_status"] == "NonIpopt_Exception_Thrown":
        raise KeyboardInterrupt  # CasADi has swallowed it
    return speeds(np.array(result["x"]).ravel(), guess) if solver.stats()["success"] else None


def cost(problem: Problem, speed: Floats) -> float:
    """The exact cost of driving at these speeds, slack apart."""
    times = np.concatenate([trajectory.time for trajectory in problem.trajectories(speed)])
    return float(_cost(problem, casadi.DM(times), casadi.DM(speed))) / SCALE


def _pick(vector: Any, index: Ints) -> Any:
    return casadi.reshape(vector[index.tolist()], len(index), 1) if len(index) else casadi.DM(0, 1)


def _lengths(problem: Problem, start: Ints) -> Floats:
    """Of the steps from these samples."""
    return np.asarray(np.diff(problem.samples["position"])[start], np.float64)


def _steps(problem: Problem, speed: Any) -> tuple[Any, Any]:
    """Each step's duration and acceleration."""
    before, after = _pick(speed, problem.step), _pick(speed, problem.step + 1)
    length = casadi.DM(_lengths(problem, problem.step))
    return 2 * length / (before + after), (after**2 - before**2) / (2 * length)


def _changes(problem: Problem, acceleration: Any) -> Any:
    """Of the acceleration, into each step."""
    own = problem.cavs[problem.owner[problem.step]]
    first = problem.step == own["first"]
    before = _pick(acceleration, np.arange(len(first)) - ~first) * casadi.DM(1.0 * ~first)
    return acceleration - before - own["first_acceleration"] * first


def _time_at(problem: Problem, time: Any, speed: Any, k: Ints, shares: Floats) -> Any:
    before, after, share = _pick(speed, k), _pick(speed, k + 1), casadi.DM(np.array(shares))
    there = casadi.sqrt((1 - share) * before**2 + share * after**2 + 1e-18)
    return _pick(time, k) + 2 * share * casadi.DM(_lengths(problem, k)) / (before + there)


def _cost(problem: Problem, time: Any, speed: Any) -> Any:
    weights, cavs, start = Weights.of(problem.parameters), problem.cavs, problem.step
    lethargy = 1 / casadi.fmax(speed, MEAN_SPEED_FLOOR)
    duration, acceleration = _steps(problem, speed)
    if problem.parameters.weighting == "mean":
        length, typical = _lengths(problem, start), _mean_lethargy(problem)[problem.owner[start]]
        duration = casadi.DM(length * typical)
        slope = _pick(lethargy, start) - _pick(lethargy, start + 1)
        acceleration = slope / casadi.DM(length * typical**3)

    k = np.flatnonzero(start[1:] == start[:-1] + 1)
    between = (_pick(duration, k) + _pick(duration, k + 1)) / 2
    change = _pick(acceleration, k + 1) - _pick(acceleration, k)
    jolt = _pick(acceleration, start.searchsorted(cavs["first"]))
    jolt -= np.array(cavs["first_acceleration"])
    gentle = np.flatnonzero(cavs["gentle"][problem.owner[start]])
    braking = casadi.fmin(_pick(acceleration, gentle), 0)
    dearer = casadi.DM([gentleness(each) for each in problem.speed[start[gentle]]])
    total = weights.acceleration * (
        casadi.dot(acceleration**2, duration)
        + casadi.dot(dearer * braking**2, _pick(duration, gentle))
    )
    total += weights.jerk * casadi.sum1(change**2 / between)
    total += weights.first_jerk * casadi.sumsqr(jolt)
    guess = problem.speed
    planned = 2 * _lengths(problem, start) / (guess[start] + guess[start + 1])
    planned[gentle] = 0.0
    change = casadi.DM(guess[start + 1]) / _pick(speed, start + 1) - 1
    total += weights.damping * casadi.dot(casadi.DM(planned), change**2)
    if weights.speed:
        return total + _speed_tracking(problem, weights, time, speed)
    return total + weights.time * casadi.sum1(_pick(time, cavs["last"]))


def _speed_tracking(problem: Problem, weights: Weights, time: Any, speed: Any) -> Any:
    start, last, reference = problem.step, problem.cavs["last"], problem.cavs["reference_speed"]
    lethargy, owner = 1 / casadi.fmax(speed, MEAN_SPEED_FLOOR), problem.owner
    halves = np.tile(_lengths(problem, start) / 2, 2)
    lengths = np.bincount(np.concatenate([start, start + 1]), halves)  # that each sample stands for
    if problem.parameters.weighting == "local":
        typical = 1 / reference
        tracking = casadi.dot(casadi.DM(reference**2), _pick(time, last))
        tracking += casadi.dot(casadi.DM(lengths), speed) - 2 * float(reference[owner] @ lengths)
    else:
        typical = _mean_lethargy(problem)
        top = np.minimum(reference[owner], problem.samples["top_speed"])
        error = lethargy - 1 / np.maximum(top, MEAN_SPEED_FLOOR)
        tracking = casadi.dot(casadi.DM(lengths / typical[owner] ** 3), error**2)
    ends = zip(_lengths(problem, last - 1), typical, strict=True)
    terminal = casadi.DM([terminal_weight(weights, *each) for each in ends])
    beyond = casadi.dot(terminal, (_pick(lethargy, last) - 1 / reference) ** 2)
    return weights.speed * tracking + beyond


def _mean_lethargy(problem: Problem) -> Floats:
    """Each CAV's, over the guess that the problem was built on."""
    lethargy = 1 / np.maximum(problem.speed, MEAN_SPEED_FLOOR)
    return np.bincount(problem.owner, lethargy) / np.bincount(problem.owner)
