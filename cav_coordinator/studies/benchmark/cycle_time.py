"""Cycle time and memory against the size of a fleet, and the paper's Table IV."""

import math
from dataclasses import replace
from importlib.util import find_spec

import numpy as np

from cav_coordinator.road.four_way import four_way
from cav_coordinator.simulation.builtin_world import BuiltinWorld
from cav_coordinator.simulation.scenario import Scenario
from cav_coordinator.studies.benchmark.cases import PAPER, fleet, junction_for
from cav_coordinator.studies.benchmark.laps import start, step
from cav_coordinator.studies.benchmark.results import Cell, Chart, Result, Size, Table, Target
from cav_coordinator.studies.benchmark.timing import PERIOD_LINE, SPREAD, Timed, timed

FLEETS = (5, 10, 15, 32, 60, 150)
LIBRARIES = {"piqp": "piqp", "osqp": "osqp", "ipopt": "casadi"}
LARGEST, P99, MEMORY = 150, 250.0, 400.0  # vehicles, and the ms and MB that they may take
STEADY_FROM, STEADY = 15, 2.0  # vehicles, and the most that p99 may be over the median
NOT_RUN = math.nan, math.nan
PAPER_MS = {5: (249, 296, 327), 10: (1205, 1334, 1421), 15: (1760, 1848, 1915)}  # Table IV
GRIDS = {
    "1 m": PAPER,
    "dynamic, 0.2 s": {**PAPER, "sample_time": 0.2},
    "defaults": {},
}


def cycles(size: Size) -> Result:
    counts, seeds = size.pick((5,), FLEETS), size.count(1, 3)
    runs = {
        n: Timed.pooled(
            _run(n, seed, size.pick(2, 15)) for seed in range(seeds if n <= 32 else size.effort)
        )
        for n in counts
    }
    totals: list[list[Cell]] = [
        [n, junction_for(n)[0], len(r.laps), *r.spread(), r.spread("cpu_ms")[1], r.peak_mb]
        for n, r in runs.items()
    ]
    headings = ("Vehicles", "Junction", "Cycles", *SPREAD)
    stages = {n: run.stages() for n, run in runs.items()}
    names = list(stages[counts[0]])
    by_stage: list[list[Cell]] = [
        [n, *(" / ".join(f"{ms:.0f}" for ms in each[name]) for name in names)]
        for n, each in stages.items()
    ]
    medians = {name: (counts, [each[name][0] for each in stages.values()]) for name in names}
    p99, peak = (runs[LARGEST].spread()[1], runs[LARGEST].peak_mb) if LARGEST in runs else NOT_RUN
    tails = [run.spread()[1] / run.spread()[0] for n, run in runs.items() if n >= STEADY_FROM]
    return Result(
        [
            Table("The whole cycle", (*headings, "p99 of CPU time, ms", "Peak memory, MB"), totals),
            Table("By stage: p50 / p99 / worst, ms", ("Vehicles", *names), by_stage),
        ],
        [
            Chart("lines", "vehicles", "ms", _spreads(runs), "Cycle time", "xy", PERIOD_LINE),
            Chart("stacked", "vehicles", "ms", medians, "Median of each stage"),
        ],
        [
            Target(f"p99 with {LARGEST} vehicles, ms", p99, P99),
            Target(f"Peak memory with {LARGEST} vehicles, MB", peak, MEMORY),
            Target(f"From {STEADY_FROM} vehicles on, p99 over p50", max(tails or NOT_RUN), STEADY),
            Target.no_collisions(sum(run.collisions for run in runs.values())),
        ],
    )


def solvers(size: Size) -> Result:
    counts = size.pick((3,), FLEETS)
    names = [name for name, library in LIBRARIES.items() if find_spec(library)]
    rows: list[list[Cell]] = []
    medians: dict[str, list[float]] = {name: [] for name in names}
    collisions = 0
    for n in counts:
        duration = size.count(2, 8 if n <= 15 else 4)
        for name in names:
            run = _run(n, 0, duration, solver=name)
            collisions += run.collisions
            # The first cycle builds tables and loads the solver, and would be all of the tail.
            run = replace(run, laps=run.laps[1:])
            medians[name].append(run.spread()[0])
            ratio, solve = medians[name][-1] / medians[names[0]][-1], run.spread("solve_ms")[0]
            rows.append([n, name, len(run.laps), *run.spread(), solve, ratio, run.fallbacks])
    headings = ("Vehicles", "Solver", "Cycles", *SPREAD)
    more = ("In the solver, p50, ms", f"p50 over {names[0]}'s", "Fallbacks")
    series = {name: (counts, each) for name, each in medians.items()}
    return Result(
        [Table("The whole cycle, by solver", (*headings, *more), rows)],
        [Chart("lines", "vehicles", "ms", series, "Median cycle time", "xy", PERIOD_LINE)],
        [Target.no_collisions(collisions)],
        [f"{name} is not installed." for name in LIBRARIES if name not in names],
    )


def sampling(size: Size) -> Result:
    junction, counts = four_way(), size.pick((5,), tuple(PAPER_MS))
    starts = range(size.count(2, 100))
    rows: list[list[Cell]] = []
    means: dict[str, list[float]] = {name: [] for name in (*GRIDS, "the paper")}
    for n in counts:
        _first_cycle(fleet(junction, n, 0))  # loads the solver
        times = np.array(
            [[_first_cycle(fleet(junction, n, k, **g)) for g in GRIDS.values()] for k in starts]
        )
        for name, (wall, cpu) in zip(GRIDS, times.transpose(1, 2, 0), strict=True):
            rows.append([n, name, wall.min(), wall.mean(), wall.max(), cpu.mean()])
            means[name].append(wall.mean())
        rows.append([n, "the paper, dynamic", *PAPER_MS[n], None])
        means["the paper"].append(PAPER_MS[n][1])
    headings = ("CAVs", "Grid", "Least, ms", "Mean, ms", "Most, ms", "Mean CPU time, ms")
    series = {name: (counts, each) for name, each in means.items()}
    return Result(
        [Table(f"The first cycle of {len(starts)} random starts", headings, rows)],
        [Chart("lines", "CAVs", "ms", series, "Mean of the first cycle", "y", PERIOD_LINE)],
    )


def _run(vehicles: int, seed: int, duration: float, **settings: str) -> Timed:
    """Time a fleet's cycles until its first vehicle leaves."""
    scenario = fleet(junction_for(vehicles)[1], vehicles, seed, **settings)
    return timed(replace(scenario, duration=duration), lambda lap, _: lap.vehicles < vehicles)


def _first_cycle(scenario: Scenario) -> tuple[float, float]:
    """Wall and CPU time, in milliseconds."""
    start(scenario.junction, scenario.parameters)
    lap, _ = step(0.0, BuiltinWorld(scenario).collect())
    return lap.wall_ms, lap.cpu_ms


def _spreads(runs: dict[int, Timed]) -> dict[str, tuple[list[int], list[float]]]:
    return {
        name: (list(runs), [run.spread()[k] for run in runs.values()])
        for k, name in enumerate(("p50", "p99", "worst"))
    }
