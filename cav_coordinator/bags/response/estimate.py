"""Finds the actuator, and the setting of the follower, that explain a car's recorded speeds.

A bag holds no commands. They are made again by the car's own follower, whose release and setting
are not known either, so each candidate gets its own fit.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from cav_coordinator.arrays import Floats
from cav_coordinator.bags.response.drive import Drive, Follower, Setup
from cav_coordinator.bags.response.first_follower import FirstFollower
from cav_coordinator.bags.response.logs import Log
from cav_coordinator.simulation.actuator import Response
from cav_coordinator.simulation.scenario import Scenario
from cav_coordinator.vehicle.follower import ProfileFollower

ACCURACY = 0.1  # s; an estimate that may be further off is not given
SHORTEST, ENOUGH = 3.0, 120.0  # s of tracking
LONGEST = 2.0  # s of dead time, of lag, and of the follower's setting
SETTINGS = (0.0, 0.25, 0.5, 0.75, 1.0, 1.25, 1.6)  # s; the fits start from these
TIGHT_JERK = 1.5  # m/s³, tried beside the site's limit
LOOSE_JERK = 20.0  # m/s³, where the site has none
MODEL_ERROR = 0.003  # m/s that even the true car leaves unexplained
IN_COMMANDS = 1.5  # times the errors' variance, as noise also gets into the commands
OUTLIER = 0.03  # m/s beyond the noise, from which an error counts less
MISFIT = 0.08  # m/s beyond the noise; a follower and an actuator leave less than this
REFINED = 2  # of the best starts
NEARBY = (-0.15, -0.1, -0.06, -0.03, 0.03, 0.06, 0.1, 0.15)  # s from the best setting

# A trial: dead time, lag, 1 / the actuator's jerk limit, and the follower's setting and 1 / limit
_LOW, _HIGH = np.zeros(5), np.array([LONGEST, LONGEST, 2.0, LONGEST, 2.0])
_NUDGE = 0.01  # of each, for its derivative; a profile's corners make smaller ones misleading
_COST = attrgetter("cost")


class UntoldError(Exception):
    """The drive does not tell. The message says why."""


@dataclass(frozen=True)
class Estimate:
    """`margin` is for dead time plus lag, at two standard deviations."""

    response: Response  # with a jerk limit only if the drive ran into one
    margin: float
    seconds: float  # of the drive that it rests on


class _Fit(NamedTuple):
    cost: float
    trial: Floats
    problem: "_Problem"


def estimate(logs: Sequence[Log], site: Scenario) -> Estimate:
    """Of one car. Raises `UntoldError`."""
    fits = _fits(_drives(logs, site), site)
    best = min(fits, key=_COST)
    problem = best.problem
    errors = problem.errors(best.trial)
    beyond = math.sqrt(max(float(np.mean(errors**2)) - problem.noise**2, 0.0))
    if beyond > MISFIT:
        raise UntoldError(
            f"its speed is {beyond:.2f} m/s off the best fit; something else than the profile "
            "follower drove it, or the junction is another"
        )
    variance = _variance(errors)
    rivals = [fit.trial for fit in fits if 2 * (fit.cost - best.cost) < 4 * variance]
    unlimited = problem.fit(best.trial * [1, 1, 0, 1, 1], 2)
    chosen = (best if 2 * (unlimited.cost - best.cost) > 25 * variance else unlimited).trial
    spread = max(abs(trial[:2].sum() - chosen[:2].sum()) for trial in rivals)
    margin = max(2 * problem.deviation(best.trial, variance), float(spread))
    if margin > ACCURACY:
        raise UntoldError(
            f"its acceleration changes too little against {math.hypot(problem.noise, beyond):.3f} "
            f"m/s of scatter in its speed, which leaves ±{min(margin, LONGEST):.2f} s open; "
            "record more braking and pulling away"
        )
    return Estimate(_response(chosen), margin, problem.seconds)


def _fits(drives: Sequence[Drive], site: Scenario) -> list[_Fit]:
    """From coarse to fine. A profile's corners leave many shallow minima along the setting."""
    jerks = (1 / (site.parameters.max_jerk or LOOSE_JERK), 1 / TIGHT_JERK)
    fits = [
        _Problem(drives, follower).fit(np.array([0.05 + s / 3, 0.1 + s / 2, jerk, s, jerk]), 3)
        for follower in (ProfileFollower, FirstFollower)
        for s in SETTINGS
        for jerk in jerks
    ]
    fits += [each.problem.fit(each.trial, 5) for each in sorted(fits, key=_COST)[:REFINED]]
    _, trial, problem = min(fits, key=_COST)
    nearby = [trial + shift * np.array([0.5, 0.5, 0, 1, 0]) for shift in NEARBY]
    fits += [problem.fit(each, 3) for each in nearby if 0 <= each[3] <= LONGEST]
    return [*fits, problem.fit(min(fits, key=_COST).trial, 5)]


def _drives(logs: Sequence[Log], site: Scenario) -> list[Drive]:
    if not any(log.orders for log in logs):
        raise UntoldError("it accepted none of the bag's profiles")
    drives = list(_usable(logs, site))
    if (seconds := sum(drive.seconds for drive in drives)) < SHORTEST:
        raise UntoldError(
            f"it tracks profiles undisturbed for only {seconds:.1f} s while it rolls, "
            f"and {SHORTEST:g} s are the least"
        )
    return drives


def _usable(logs: Sequence[Log], site: Scenario) -> Iterator[Drive]:
    seconds = 0.0
    for log in logs:
        if log.orders and max(log.states) - min(log.states) >= 1 and seconds < ENOUGH:
            route = site.junction.find(log.latest.route)
            if route is None:
                raise UntoldError(f"the scenario's junction has no route {log.latest.route!r}")
            drive = Drive(log, route, site)
            if drive.seconds:
                seconds += drive.seconds
                yield drive


class _Problem:
    def __init__(self, drives: Sequence[Drive], follower: Follower) -> None:
        self._drives, self._follower = drives, follower
        self.seconds = sum(drive.seconds for drive in drives)
        self.noise = math.sqrt(sum(d.noise**2 * d.seconds for d in drives) / self.seconds)
        self._scale = OUTLIER + 2 * self.noise

    def errors(self, trial: Floats) -> Floats:
        setup = Setup(self._follower, float(trial[3]), _inverse(trial[4]))
        return np.concatenate([d.errors(_response(trial), setup) for d in self._drives])

    def fit(self, start: Floats, free: int) -> _Fit:
        """Only the first `free` of the trial's numbers change."""

        def whole(head: Floats) -> Floats:
            return np.concatenate([head, start[free:]])

        found = least_squares(
            lambda head: self.errors(whole(head)),
            np.clip(start, _LOW + _NUDGE, _HIGH - _NUDGE)[:free],
            lambda head: self._slopes(whole(head), free),
            bounds=(_LOW[:free], _HIGH[:free]),
            loss="cauchy",
            f_scale=self._scale,
            ftol=1e-3,
            xtol=1e-3,
            max_nfev=15,
        )
        return _Fit(float(found.cost), whole(found.x), self)

    def deviation(self, trial: Floats, variance: float) -> float:
        """Of dead time plus lag. Before the drive, each number is known only to its range."""
        slopes = self._slopes(trial, len(trial))
        covariance = np.linalg.inv(slopes.T @ slopes / variance + np.diag(_HIGH**-2))
        return math.sqrt(covariance[:2, :2].sum())

    def _slopes(self, trial: Floats, free: int) -> Floats:
        nudged = [self.errors(trial + nudge) for nudge in _NUDGE * np.eye(len(trial))[:free]]
        return np.asarray((np.array(nudged) - self.errors(trial)).T / _NUDGE)


def _response(trial: Floats) -> Response:
    return Response(float(trial[0]), float(trial[1]), _inverse(trial[2]))


def _inverse(value: float) -> float:
    """Zero, for no limit, stays zero."""
    return 1 / float(value) if value > 1e-6 else 0.0


def _variance(errors: Floats) -> float:
    """Of white noise that misleads as much: errors that last count for as long as they do."""
    products = np.array(
        [errors[k:] @ errors[: len(errors) - k] for k in range(min(len(errors), 10))]
    )
    lasting = products[0] + 2 * max(float(products[1:].sum()), 0.0)
    return float(IN_COMMANDS * lasting / len(errors) + 10 * MODEL_ERROR**2)
