"""The QP against the full NLP, and the solvers against each other."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from planning_cases import ROUNDS, random_problem
from scipy.linalg import solve_discrete_are

from cav_coordinator.planning.qp.cost import Weights, gentleness, terminal_weight
from cav_coordinator.planning.qp.solvers import step_osqp, step_piqp

pytest.importorskip("piqp")

COSTS = list(product(["speed_tracking", "travel_time"], ["local", "mean"]))
each_cost = pytest.mark.parametrize(("cost", "weighting"), COSTS)


def converged(problem):
    """Full steps can go back and forth across a jerk limit, so later ones are shortened."""
    speed = problem.speed
    for k in range(300):
        before, speed = speed, step_piqp(problem, speed)
        assert speed is not None
        if np.abs(speed - before).max() < 1e-3:
            return speed
        speed = before + (speed - before) * (1 if k < 5 else 0.3 if k < 50 else 0.1)
    pytest.fail(f"the speeds still move by {np.abs(speed - before).max():.3f} m/s")


def gap_room(problem, speed):
    """By how much each row of Eq. (27) is kept, from exact times."""
    trajectories = problem.trajectories(speed)

    def time(sample, share):
        if sample < 0:
            return 0.0
        position = np.interp([share], [0, 1], problem.samples["position"][sample : sample + 2])
        return trajectories[problem.owner[sample]].time_at(position)[0]

    enter, leave = (
        np.array(list(map(time, problem.gaps[end], problem.gaps[end + "_share"])))
        for end in ("enter", "leave")
    )
    return enter - leave - problem.gaps["gap"]


def assert_alike(problem, speed, other):
    """The cost is nearly flat in a single sample's speed, so solvers differ most there."""
    pairs = zip(problem.trajectories(speed), problem.trajectories(other), strict=True)
    in_time = max(np.abs(one.time - two.time).max() for one, two in pairs)
    in_speed = np.abs(speed - other).max()
    print(f"apart {in_time:.4f} s, {in_speed:.4f} m/s")
    assert in_speed <= 0.15
    assert in_time <= 0.05


@each_cost
@pytest.mark.parametrize("seed", range(5 * ROUNDS))
def test_the_converged_qp_agrees_with_ipopt(seed, cost, weighting):
    pytest.importorskip("casadi")
    from cav_coordinator.planning.qp import nlp

    problem = random_problem(seed, cost=cost, weighting=weighting)
    speed, exact = converged(problem), nlp.solve_ipopt(problem, problem.speed)
    excess = nlp.cost(problem, speed) / nlp.cost(problem, exact) - 1
    first = gap_room(problem, step_piqp(problem, problem.speed)).min()
    print(f"cost over IPOPT's {excess:.1e}; least room after one step {first:.3f} s")
    assert abs(excess) <= 2e-4
    assert_alike(problem, speed, exact)
    assert np.abs(exact - problem.speed).max() > 0.5, "the draft was optimal already"
    assert gap_room(problem, speed).min() == pytest.approx(0, abs=2e-3), "kept, and binding"


def test_damping_keeps_a_step_where_its_tangents_hold(monkeypatch):
    problems = [random_problem(seed, cost="travel_time") for seed in range(5)]

    def shortfall():
        return -min(gap_room(each, step_piqp(each, each.speed)).min() for each in problems)

    damped = shortfall()
    monkeypatch.setattr("cav_coordinator.planning.qp.cost.DAMPING", 0.0)
    assert shortfall() > 2 * damped


@each_cost
def test_braking_ahead_of_a_human_is_priced_as_ipopt_prices_it(cost, weighting):
    pytest.importorskip("casadi")
    from cav_coordinator.planning.qp import nlp

    usual = random_problem(1, cost=cost, weighting=weighting)
    problem = replace(usual, cavs=usual.cavs.copy())
    problem.cavs["gentle"] = True
    speed, exact = converged(problem), nlp.solve_ipopt(problem, problem.speed)
    assert nlp.cost(problem, speed) == pytest.approx(nlp.cost(problem, exact), rel=1e-3)
    assert nlp.cost(problem, converged(usual)) > 1.01 * nlp.cost(problem, exact)


@each_cost
@pytest.mark.parametrize("seed", range(5))
def test_osqp_agrees_with_piqp(seed, cost, weighting):
    pytest.importorskip("osqp")
    problem = random_problem(seed, cost=cost, weighting=weighting)
    assert_alike(problem, step_osqp(problem, problem.speed), step_piqp(problem, problem.speed))


@each_cost
@pytest.mark.parametrize("sampling", [{}, {"sample_time": 0}, {"sample_distance": 6}], ids=str)
def test_one_step_keeps_the_limits_on_any_grid(sampling, cost, weighting):
    for seed in range(4):
        problem = random_problem(seed, cost=cost, weighting=weighting, **sampling)
        speed = step_piqp(problem, problem.speed)
        for cav, trajectory in zip(problem.cavs, problem.trajectories(speed), strict=True):
            assert trajectory.acceleration.max() <= cav["max_acceleration"] + 1e-3
            assert trajectory.acceleration.min() >= -cav["max_braking"] - 1e-3
            assert trajectory.speed[0] == pytest.approx(problem.speed[cav["first"]], abs=1e-4)
        assert (speed <= problem.samples["top_speed"] + 1e-4).all()


@pytest.mark.parametrize(("speed_weight", "acceleration_weight"), [(1, 1), (20, 0.1), (0.05, 8)])
def test_the_terminal_weight_solves_the_riccati_equation(speed_weight, acceleration_weight):
    weights = Weights(speed_weight, 0.0, 0.0, acceleration_weight, 0.0, 0.0, 0.0)
    for step, lethargy in product([1.0, 7.5], [1 / 3, 1 / 14]):
        q, r = speed_weight * step / lethargy**3, acceleration_weight * step / lethargy**5
        exact = solve_discrete_are([[1]], [[step]], [[q]], [[r]]).item()
        assert terminal_weight(weights, step, lethargy) == pytest.approx(exact)


@pytest.mark.parametrize(("speed", "times"), [(0, 400), (4, 400), (5, 256), (8, 100), (14, 100)])
def test_braking_ahead_of_a_human_is_dear_at_any_speed_and_dearest_at_a_crawl(speed, times):
    assert 1 + gentleness(speed) == pytest.approx(times)
