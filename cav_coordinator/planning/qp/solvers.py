"""The solvers, behind one signature. None is believed: every result goes through the check."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.util import find_spec

import numpy as np
from scipy import sparse

from cav_coordinator.arrays import Floats
from cav_coordinator.errors import InputError
from cav_coordinator.planning.qp.linearisation import linearise, speeds
from cav_coordinator.planning.qp.problem import Problem

Solver = Callable[[Problem, Floats], Floats | None]
"""Improves on the speeds given for a problem's samples; None if it fails."""


@cache
def solver_named(name: str) -> Solver:
    """OSQP stands in where PIQP is not installed."""
    if name == "ipopt":
        if find_spec("casadi") is None:
            raise InputError('solver ipopt needs CasADi: run pip install ".[nlp]" in the checkout')
        from cav_coordinator.planning.qp.nlp import solve_ipopt

        return solve_ipopt
    library = "piqp" if name == "piqp" and find_spec("piqp") else "osqp"
    with suppress(ImportError):
        import_module(library)
    return step_piqp if library == "piqp" else step_osqp


def step_piqp(problem: Problem, guess: Floats) -> Floats | None:
    import piqp

    qp = linearise(problem, guess)
    solver = piqp.SparseSolver()
    settings = solver.settings
    settings.eps_abs = settings.eps_rel = 1e-6
    settings.eps_duality_gap_abs = settings.eps_duality_gap_rel = 1e-5
    settings.max_iter, settings.preconditioner_iter = 60, 2
    settings.kkt_solver = piqp.KKTSolver.sparse_ldlt_cond
    rows = qp.equalities, qp.equal_to, qp.inequalities, None, qp.at_most
    solver.setup(qp.hessian, qp.gradient, *rows, qp.low, qp.high)
    solved = solver.solve() == piqp.PIQP_SOLVED
    return speeds(np.asarray(solver.result.x), guess) if solved else None


def step_osqp(problem: Problem, guess: Floats) -> Floats | None:
    import osqp

    qp = linearise(problem, guess)
    rows = sparse.vstack([qp.equalities, qp.inequalities, sparse.eye(len(qp.low))], format="csc")
    low = np.concatenate([qp.equal_to, np.full(len(qp.at_most), -np.inf), qp.low])
    high = np.concatenate([qp.equal_to, qp.at_most, qp.high])
    solver = osqp.OSQP()
    # A fixed interval for adapting the step keeps the result apart from the clock.
    accuracy = {"eps_abs": 1e-6, "eps_rel": 1e-6, "max_iter": 20000, "adaptive_rho_interval": 50}
    solver.setup(qp.hessian, qp.gradient, rows, low, high, verbose=False, **accuracy)
    times = [trajectory.time for trajectory in problem.trajectories(guess)]
    rest = np.zeros(len(qp.low) - 2 * len(guess))
    solver.warm_start(x=np.concatenate([*times, np.ones(len(guess)), rest]))
    result = solver.solve(raise_error=False)
    usable = result.info.status in ("solved", "solved inaccurate", "maximum iterations reached")
    return speeds(np.asarray(result.x), guess) if usable else None
