"""Which runs a comparison makes, and what is measured in each."""

from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import product
from statistics import fmean

import numpy as np

from cav_coordinator.analysis.audit import GAP_WINDOW, audit
from cav_coordinator.errors import InputError
from cav_coordinator.simulation.loop import close_the_loop
from cav_coordinator.simulation.records import Trip, WorldRecord
from cav_coordinator.simulation.scenario import Scenario
from cav_coordinator.simulation.scenario_file import MAX_ARRIVALS, MAX_RATE
from cav_coordinator.simulation.sumo.network import Control
from cav_coordinator.simulation.sumo.world import SumoWorld
from cav_coordinator.studies.pool import in_parallel

DEMANDS = (0.5, 1.0, 1.5)  # times the scenario's rate, unless rates are given
CAV_SHARES = (0.0, 0.5, 1.0)  # with the scenario's own, unless shares are given
MAX_RUNS = 2000
WARM_UP = 60.0  # s in which the junction fills, left out of the flow served


@dataclass(frozen=True)
class Trial:
    """One run. A scenario with no random traffic has neither rate nor share."""

    rate: float | None
    cav_share: float | None
    repeat: int  # added to the scenario's seeds
    control: Control


@dataclass(frozen=True)
class Outcome:
    """The figures of one run. One that is not defined is None."""

    vehicles: int
    stranded: int
    mean_delay: float | None
    mean_cav_delay: float | None
    mean_hdv_delay: float | None
    max_delay: float | None
    flow: float  # vehicles an hour
    stops: int
    min_time_gap: float | None  # of any two vehicles
    min_cav_time_gap: float | None  # of a CAV after any vehicle
    collisions: int  # with a CAV in them, by the audit
    sumo_collisions: int  # the same, by SUMO
    sumo_human_collisions: int


def plan_trials(
    scenario: Scenario,
    rates: Sequence[float] | None = None,
    cav_shares: Sequence[float] | None = None,
    seeds: int = 1,
) -> list[Trial]:
    """Every control on every set of arrivals, with those that share a set next to each other."""
    traffic = scenario.traffic
    cells: list[tuple[float | None, float | None]] = [(None, None)]
    if traffic is not None:
        rates = rates or [min(max(k * traffic.rate, 1), MAX_RATE) for k in DEMANDS]
        if max(rates) * traffic.until / 3600 > MAX_ARRIVALS:
            cause = f"brings more than {MAX_ARRIVALS:,} vehicles in {traffic.until:g} s"
            raise InputError(f"--rates: {max(rates):g} {cause}")
        shares = cav_shares or [*CAV_SHARES, traffic.cav_share]
        cells = list(product(sorted(set(rates)), sorted(set(shares))))
    elif rates or cav_shares:
        raise InputError("--rates and --cav-shares vary the scenario's traffic, and it has none")
    if (runs := len(cells) * seeds * len(Control)) > MAX_RUNS:
        raise InputError(f"that makes {runs:,} runs; the most is {MAX_RUNS:,}")
    return [Trial(*cell, k, control) for cell, k, control in product(cells, range(seeds), Control)]


def varied(scenario: Scenario, trial: Trial) -> Scenario:
    """The scenario of one trial. It does not depend on the control."""
    traffic = scenario.traffic
    if traffic is not None and trial.rate is not None and trial.cav_share is not None:
        seed = traffic.seed + trial.repeat
        traffic = replace(traffic, rate=trial.rate, cav_share=trial.cav_share, seed=seed)
    return replace(scenario, simulator="sumo", traffic=traffic, seed=scenario.seed + trial.repeat)


def play(scenario: Scenario, control: Control) -> WorldRecord:
    """Run it in SUMO, where every vehicle has the limits and turn speeds of a CAV."""
    with closing(SumoWorld(scenario, control, same_limits=True)) as world:
        if control is Control.COORDINATOR:
            run = close_the_loop(scenario, world)
            if not run.completed:
                raise KeyboardInterrupt
            return run.world
        while not world.finished:
            world.advance()
            world.collect()  # nobody listens, and it would pile up
        return world.record()


def run_trials(
    scenario: Scenario, trials: Sequence[Trial], jobs: int
) -> Generator[Outcome, None, None]:
    """The outcomes in the order of `trials`. They do not depend on `jobs`. Close it when done."""
    if jobs == 1:
        yield from (run_trial(scenario, trial) for trial in trials)
        return
    finished: dict[Trial, Outcome] = {}
    results = in_parallel(lambda worker, each: worker.call(run_trial, scenario, each), trials, jobs)
    with closing(results):
        for trial in trials:
            while trial not in finished:
                finished.update([next(results)])
            yield finished[trial]


def run_trial(scenario: Scenario, trial: Trial) -> Outcome:
    scenario = varied(scenario, trial)
    return measure(scenario, play(scenario, trial.control))


def measure(scenario: Scenario, record: WorldRecord) -> Outcome:
    trips = record.trips
    cavs = {trip.id for trip in trips if trip.kind == "cav"}
    # The audit looks for gaps only next to a CAV, and here those between humans count too.
    as_cavs = replace(record.trace, kind=np.full(len(record.trace), "cav", object))
    found = audit(as_cavs, scenario.junction, window=gap_window(scenario))
    gaps = found.time_gaps
    return Outcome(
        vehicles=len(trips),
        stranded=sum(trip.stranded for trip in trips),
        mean_delay=_mean_delay(trips),
        mean_cav_delay=_mean_delay([trip for trip in trips if trip.id in cavs]),
        mean_hdv_delay=_mean_delay([trip for trip in trips if trip.id not in cavs]),
        max_delay=max((trip.delay for trip in trips), default=None),
        flow=_flow(scenario, trips),
        stops=sum(len(motion.stops) for motion in found.motions.values()),
        min_time_gap=min((each.gap for each in gaps), default=None),
        min_cav_time_gap=min((each.gap for each in gaps if each.second in cavs), default=None),
        collisions=sum(not cavs.isdisjoint(each.vehicles) for each in found.collisions),
        sumo_collisions=int(record.figures["sumo_collisions"]),
        sumo_human_collisions=int(record.figures["sumo_human_collisions"]),
    )


def gap_window(scenario: Scenario) -> float:
    return max(GAP_WINDOW, scenario.parameters.time_gap + 1)


def _mean_delay(trips: Sequence[Trip]) -> float | None:
    return fmean(trip.delay for trip in trips) if trips else None


def _flow(scenario: Scenario, trips: Sequence[Trip]) -> float:
    """Vehicles served an hour, counted only while arrivals last: any control drains in the end."""
    left = [trip.left for trip in trips if trip.left is not None]
    if scenario.traffic is not None:
        start, end = min(WARM_UP, scenario.traffic.until / 2), scenario.traffic.until
    else:
        start, end = 0.0, max(left) if len(left) == len(trips) else scenario.duration
    return 3600 * sum(start < time <= end for time in left) / max(end - start, 1e-9)
