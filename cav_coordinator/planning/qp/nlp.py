"""The full nonlinear program, solved to convergence by IPOPT with CasADi's exact derivatives."""

from typing import Any

import casadi
import numpy as np

from cav_coordinator.arrays import Floats, Ints
from cav_coordinator.planning.qp import linearisation as qp
from cav_coordinator.planning.qp.problem import GENTLENESS, Places, Problem

OPTIONS = {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes", "max_iter": 300}}


def solve_ipopt(problem: Problem, guess: Floats) -> Floats | None:
    samples = len(guess)
    time, scaled = casadi.SX.sym("time", samples), casadi.SX.sym("lethargy", samples)
    slack = casadi.SX.sym("slack", problem.slacks)
    speed = casadi.DM(guess) / scaled
    start, end = problem.step, problem.step + 1
    duration, acceleration = _steps(problem, speed)

    moving = problem.leave.sample >= 0
    leave = Places(
        np.where(moving, problem.leave.sample, 0), np.where(moving, problem.leave.share, 1)
    )
    left = casadi.DM(moving.astype(float)) * _time_at(problem, time, speed, leave)
    gaps = _time_at(problem, time, speed, problem.enter) - left + _pick(slack, problem.slack)
    bounded = problem.jerk_bounded
    change = _pick(_changes(problem, acceleration), bounded)
    excess = _pick(slack, problem.gap_slacks + problem.owner[start[bounded]])
    at_least = casadi.vertcat(gaps, excess + change, excess - change)
    least = np.concatenate([problem.gap, *[-problem.max_change[bounded]] * 2])
    rows = casadi.vertcat(_pick(time, end) - _pick(time, start) - duration, acceleration, at_least)
    steps = np.zeros(len(start))

    low = np.concatenate([np.full(samples, -np.inf), np.ones(samples), np.zeros(problem.slacks)])
    high = np.concatenate([problem.deadline, np.ones(samples), np.full(problem.slacks, np.inf)])
    low[problem.first] = high[problem.first] = 0.0
    low[samples + end] = guess[end] / problem.top_speed[end]
    high[samples + end] = guess[end] / problem.lowest_speed[end]

    penalty = casadi.dot(casadi.DM(problem.slack_weights), slack * (qp.SLACK_SLOPE + slack))
    objective = qp.SCALE * (_cost(problem, time, speed) + penalty)
    program = {"x": casadi.vertcat(time, scaled, slack), "f": objective, "g": rows}
    solver = casadi.nlpsol("coordination", "ipopt", program, OPTIONS)
    times = [trajectory.time for trajectory in problem.trajectories(guess)]
    result = solver(
        x0=np.concatenate([*times, np.ones(samples), np.zeros(problem.slacks)]),
        lbx=low,
        ubx=high,
        lbg=np.concatenate([steps, -problem.max_braking, least]),
        ubg=np.concatenate([steps, problem.max_acceleration, np.full(len(least), np.inf)]),
    )
    if solver.stats()["return_status"] == "NonIpopt_Exception_Thrown":
        raise KeyboardInterrupt  # CasADi has swallowed it
    return qp.speeds(np.array(result["x"]).ravel(), guess) if solver.stats()["success"] else None


def cost(problem: Problem, speed: Floats) -> float:
    """The exact cost of driving at these speeds, slack apart."""
    times = np.concatenate([trajectory.time for trajectory in problem.trajectories(speed)])
    return float(_cost(problem, casadi.DM(times), casadi.DM(speed)))


def _pick(vector: Any, index: Ints) -> Any:
    return casadi.reshape(vector[index.tolist()], len(index), 1) if len(index) else casadi.DM(0, 1)


def _steps(problem: Problem, speed: Any) -> tuple[Any, Any]:
    """Each step's duration and acceleration."""
    before, after = _pick(speed, problem.step), _pick(speed, problem.step + 1)
    length = casadi.DM(problem.position[problem.step + 1] - problem.position[problem.step])
    return 2 * length / (before + after), (after**2 - before**2) / (2 * length)


def _changes(problem: Problem, acceleration: Any) -> Any:
    """Of the acceleration, into each step."""
    owner = problem.owner[problem.step]
    first = problem.step == problem.first[owner]
    before = _pick(acceleration, np.arange(len(first)) - ~first) * casadi.DM(1.0 * ~first)
    return acceleration - before - problem.first_acceleration[owner] * first


def _time_at(problem: Problem, time: Any, speed: Any, places: Places) -> Any:
    k, share = places.sample, casadi.DM(places.share)
    before, after = _pick(speed, k), _pick(speed, k + 1)
    there = casadi.sqrt((1 - share) * before**2 + share * after**2 + 1e-18)
    length = casadi.DM(problem.position[k + 1] - problem.position[k])
    return _pick(time, k) + 2 * share * length / (before + there)


def _cost(problem: Problem, time: Any, speed: Any) -> Any:
    p, start, last = problem.parameters, problem.step, problem.last
    local, mean = p.weighting == "local", qp.mean_lethargy(problem)
    lethargy = 1 / casadi.fmax(speed, qp.MEAN_SPEED_FLOOR)
    duration, acceleration = _steps(problem, speed)
    if not local:
        length = problem.position[start + 1] - problem.position[start]
        typical = mean[problem.owner[start]]
        duration = casadi.DM(length * typical)
        slope = _pick(lethargy, start) - _pick(lethargy, start + 1)
        acceleration = slope / casadi.DM(length * typical**3)

    k = np.flatnonzero(start[1:] == start[:-1] + 1)
    between = (_pick(duration, k) + _pick(duration, k + 1)) / 2
    change = _pick(acceleration, k + 1) - _pick(acceleration, k)
    jolt = _pick(acceleration, start.searchsorted(problem.first)) - problem.first_acceleration
    braking = casadi.fmin(_pick(acceleration, problem.gentle), 0)
    total = p.acceleration_weight * (
        casadi.dot(acceleration**2, duration)
        + (GENTLENESS - 1) * casadi.dot(braking**2, _pick(duration, problem.gentle))
    )
    total += p.jerk_weight * (casadi.sum1(change**2 / between) + casadi.sumsqr(jolt) / p.period)
    if p.cost == "travel_time":
        return total + p.time_weight * casadi.sum1(_pick(time, last))

    reference, lengths = problem.reference_speed, qp.sample_lengths(problem)
    if local:
        distance = problem.position[last] - problem.position[problem.first]
        tracking = casadi.dot(casadi.DM(reference**2), _pick(time, last))
        tracking += casadi.dot(casadi.DM(lengths), speed) - 2 * float(reference @ distance)
    else:
        top = np.minimum(reference[problem.owner], problem.top_speed)
        error = lethargy - 1 / np.maximum(top, qp.MEAN_SPEED_FLOOR)
        tracking = casadi.dot(casadi.DM(lengths / mean[problem.owner] ** 3), error**2)
    terminal = casadi.DM(qp.terminal_weight(problem, 1 / reference if local else mean))
    beyond = casadi.dot(terminal, (_pick(lethargy, last) - 1 / reference) ** 2)
    return total + p.speed_weight * tracking + beyond
