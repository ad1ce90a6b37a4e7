"""From the drafts to the problem: which CAVs are in it, and the bounds on each."""

import math

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.compiled import kernel
from cav_coordinator.parameters import Parameters
from cav_coordinator.planning.decisions import Decision
from cav_coordinator.planning.qp.problem import CAV, SAMPLE, Problem, Samples
from cav_coordinator.planning.qp.time_gaps import time_gaps
from cav_coordinator.profiles.trajectory import JERK_SPAN, Trajectory, step_acceleration
from cav_coordinator.road.route import CELL

HORIZON = 30.0  # s; a CAV whose turn is further off will be planned many times over before it
SOON = 2.0  # s within which a long step allows no more change of acceleration than a short one
CHANGE_TOLERANCE = 0.02  # m/s²; a ramp at the jerk limit must fit between the samples of any grid


def can_optimise(decision: Decision) -> bool:
    """Stops, emergencies, long waits and a route's last metres stay in closed form."""
    corridor, cav = decision.corridor, decision.cav
    return (
        not decision.trajectory.stops
        and (decision.times[cav.hold_edge] < HORIZON or cav.area.hold == math.inf)
        and not 0 < corridor.opening.stretch < CELL
        and not corridor.emergency
        and cav.route.length - cav.position > 2.0
    )


def assemble(
    decisions: list[Decision], guesses: dict[str, Trajectory], parameters: Parameters
) -> Problem:
    """The problem for the CAVs that have a guess, in the order of `decisions`."""
    chosen = [decision for decision in decisions if decision.cav.id in guesses]
    samples = np.empty(sum(len(guess.time) for guess in guesses.values()), SAMPLE)
    times = {decision.cav.id: decision.times for decision in decisions}
    rows, first = [], 0
    for decision in chosen:
        cav, guess = decision.cav, guesses[decision.cav.id]
        times[cav.id], last = cav.times(guess), first + len(guess.time) - 1
        braking = _bound(samples[first : last + 1], decision, guess)
        own = cav.braking_ramp.acceleration, cav.reference_speed, cav.limits.max_acceleration
        rows.append((first, last, *own, braking, decision.corridor.followed))
        first = last + 1
    cavs = np.array(rows, CAV)
    return Problem(parameters, cavs, samples, *time_gaps(cavs, samples, chosen, times))


def _bound(samples: Samples, decision: Decision, guess: Trajectory) -> float:
    """Fill in a CAV's samples, and return its braking limit: the usual, unless it needs more."""
    cav, corridor, ramp = decision.cav, decision.corridor, decision.cav.braking_ramp
    top = corridor.top_squared_speed(guess.position)
    motion = guess.time, guess.position, guess.speed
    hardest = _fill(samples, *motion, top, corridor.crawl, ramp.jerk)
    if decision.spare < math.inf:
        _set_deadlines(samples, guess.time, cav.area.hold, cav.area.clear, decision.spare)
    needed = max(hardest, -ramp.acceleration - ramp.jerk * guess.time.item(1) / 2)
    return min(max(corridor.opening.usual_braking, needed), cav.limits.max_braking)


@kernel
def _fill(
    samples: Samples,
    time: Floats,
    position: Floats,
    speed: Floats,
    squared_top: Floats,
    crawl: float,
    jerk: float,
) -> float:
    """Returns the hardest that the guess brakes."""
    hardest = before = 0.0
    for k in range(len(samples)):
        sample = samples[k]
        sample["position"], sample["speed"], sample["deadline"] = position[k], speed[k], math.inf
        sample["top_speed"] = max(math.sqrt(squared_top[k]), speed[k])
        sample["lowest_speed"] = min(0.995 * speed[k], 0.8 * crawl)
        sample["max_change"] = math.inf
        if k + 1 < len(samples):
            duration = min(time[k + 1] - time[k], JERK_SPAN if time[k] < SOON else math.inf)
            sample["max_change"] = jerk * (duration + before) / 2 + CHANGE_TOLERANCE
            hardest, before = max(hardest, -step_acceleration(time, speed, k)), duration
    return hardest


@kernel
def _set_deadlines(samples: Samples, time: Floats, hold: float, clear: float, spare: float) -> None:
    """A CAV that others rely on, or that goes before a human, may fall only so far behind."""
    for k in range(1, len(samples)):
        if samples[k]["position"] >= hold and samples[k - 1]["position"] < clear:
            samples[k]["deadline"] = time[k] + 0.8 * spare + 0.005
