"""One round of the search: differential evolution in one family, until something fails."""

import math
import time
from collections.abc import Generator
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import differential_evolution

from cav_coordinator.arrays import Floats
from cav_coordinator.errors import unknown
from cav_coordinator.simulation.streams import stream
from cav_coordinator.studies.pool import Worker, in_parallel
from cav_coordinator.studies.search.dials import DIALS, Dials
from cav_coordinator.studies.search.families import FAMILIES
from cav_coordinator.studies.search.probe import Probe, probe
from cav_coordinator.studies.search.shrink import shrink
from cav_coordinator.threads import ONE_THREAD

POPULATION = 12
RUNS = 120  # in one round, shrinking apart
STALL_EVERY = 4  # rounds of a family; the last of them seeks the longest delay instead
MAX_ROUNDS = 20_000  # of each family


class Round(NamedTuple):
    """Its family, seed and number decide which scenarios it plays."""

    family: str
    seed: int = 0
    number: int = 0


@dataclass(frozen=True)
class Outcome:
    """What a round found. `failure` has been shrunk."""

    round: Round
    runs: int
    excused: int  # collisions that no CAV is to blame for
    closest: Probe
    failure: Probe | None


class _OverError(Exception):
    """Ends the optimiser between two runs."""


def play_round(which: Round, runs: int = RUNS, seconds: float = math.inf) -> Outcome:
    """In this process. It ends at the first failure, or once the runs or the time are used up."""
    if which.family not in FAMILIES:
        raise unknown("family", which.family, FAMILIES)
    deadline = time.monotonic() + seconds
    probes: list[Probe] = []

    def closeness(point: Floats) -> float:
        probes.append(last := probe(FAMILIES[which.family](Dials(point.tolist()))))
        if last.failure or len(probes) >= runs or time.monotonic() >= deadline:
            raise _OverError
        return -last.max_delay if (which.number + 1) % STALL_EVERY == 0 else last.gap

    draw = stream(which.seed, "search", which.family, str(which.number))
    random = np.random.default_rng(draw.getrandbits(64))
    with suppress(_OverError):
        differential_evolution(
            closeness,
            [(0, 1)] * DIALS,
            init=random.random((POPULATION, DIALS)),
            maxiter=runs,
            tol=0,
            recombination=0.5,
            polish=False,
            seed=random,
        )
    failure, more = shrink(probes[-1]) if probes[-1].failure else (None, 0)
    closest = min(probes, key=lambda each: each.gap)
    return Outcome(which, len(probes) + more, sum(p.excused for p in probes), closest, failure)


def search(seed: int, seconds: float, jobs: int) -> Generator[Outcome, None, None]:
    """Rounds of each family in turn, in worker processes, as they end. Close it when done."""
    deadline = time.monotonic() + seconds
    share = seconds / math.ceil(len(FAMILIES) / jobs)  # so that a short search meets every family

    def work(worker: Worker, which: Round) -> Outcome | None:
        left = deadline - time.monotonic()
        if left <= 0 and which.number:
            return None
        return worker.call(play_round, which, RUNS, min(share, left))

    count = min(math.ceil(seconds * jobs), MAX_ROUNDS)
    rounds = [Round(family, seed, k) for k in range(count) for family in FAMILIES]
    results = in_parallel(work, rounds, jobs, ONE_THREAD)
    try:
        yield from (outcome for _, outcome in results if outcome)
    finally:
        results.close()
