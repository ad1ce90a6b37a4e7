"""Runs trials side by side. libsumo holds one simulation in a process, so each gets a process."""

import multiprocessing
import signal
from collections.abc import Generator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from cav_coordinator.simulation.scenario import Scenario
from cav_coordinator.studies.comparison.trials import Outcome, Trial, run_trial


def run_trials(
    scenario: Scenario, trials: Sequence[Trial], jobs: int
) -> Generator[Outcome, None, None]:
    """The outcomes in the order of `trials`. They do not depend on `jobs`. Close it when done."""
    work = partial(run_trial, scenario)
    if jobs == 1:
        yield from map(work, trials)
        return
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(
        min(jobs, len(trials)),
        multiprocessing.get_context("spawn"),
        signal.signal,  # Ctrl-C is for this process to act on
        (signal.SIGINT, signal.SIG_IGN),
    )
    try:
        # Not `pool.map`: it cancels what is left, which a pool that loses its workers trips over.
        for future in [pool.submit(work, trial) for trial in trials]:
            yield future.result()
    except BaseException:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        raise
    finally:
        pool.shutdown()
