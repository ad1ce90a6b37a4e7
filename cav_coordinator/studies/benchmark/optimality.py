"""One real-time iteration against the converged solution: cycle by cycle, and in closed loop."""

from collections.abc import Mapping
from dataclasses import replace
from time import process_time
from typing import Any

import casadi
import numpy as np

from cav_coordinator.analysis.summary import summarise
from cav_coordinator.planning.qp import nlp
from cav_coordinator.planning.qp.problem import Problem
from cav_coordinator.road.four_way import four_way
from cav_coordinator.simulation.scenario import Scenario
from cav_coordinator.studies.benchmark.cases import (
    COSTS,
    FINE_GRID,
    bundled,
    fleet,
    played,
    with_settings,
)
from cav_coordinator.studies.benchmark.results import (
    Cell,
    Chart,
    Numbers,
    Result,
    Size,
    Table,
    Target,
)
from cav_coordinator.studies.benchmark.snapshots import (
    HORIZONS,
    one_iteration,
    snapshots,
    spying_on,
)
from cav_coordinator.studies.benchmark.trip_cost import driven_cost

TOLERANCE = 1.0  # % of the converged cost
PAPER_TABLE = Table(
    "The paper's Table III, from 100 to 800 samples",
    ("Cost", "RTI, ms", "IPOPT, ms", "Iterations", "Deviation, %"),
    [
        ("speed_tracking", "24 to 1372", "2278 to 952573", "24 to 45", "up to 2.26"),
        ("travel_time", "29 to 1487", "2841 to 1719250", "31 to 91", "up to 1.18"),
    ],
)
SETTINGS: dict[str, Mapping[str, object]] = {"1 m": {**FINE_GRID, "max_jerk": 0.0}, "defaults": {}}


def horizon(size: Size) -> Result:
    rows: list[list[Cell]] = []
    times: dict[str, tuple[Numbers, Numbers]] = {}
    deviations: dict[str, tuple[Numbers, Numbers]] = {}
    for cost in size.pick(COSTS[:1], COSTS):
        taken = snapshots(cost, size.pick((100, 200), HORIZONS))
        _compare(taken[0].problem, 1)  # loads IPOPT
        figures = [_compare(each.problem, size.count(1, 5)) for each in taken]
        samples = [each.samples for each in taken]
        rows += [[cost, count, *each] for count, each in zip(samples, figures, strict=True)]
        rti, ipopt, *_, deviation, _ = np.array(figures, float).T
        times |= {f"RTI, {cost}": (samples, rti), f"IPOPT, {cost}": (samples, ipopt)}
        deviations[cost] = samples, deviation
    headings = ("Cost", "Samples", "RTI, ms", "IPOPT, ms", "Its set-up, ms", "Iterations")
    more = ("IPOPT over RTI", "Cost above IPOPT's, %", "Most apart, s")
    return Result(
        [Table("One cycle's problem; CPU times", (*headings, *more), rows), PAPER_TABLE],
        [
            Chart("lines", "samples", "ms", times, "Time to solve", "y"),
            Chart("lines", "samples", "%", deviations, "RTI's cost above the converged one"),
        ],
    )


def closed_loop(size: Size) -> Result:
    rows: list[list[Cell]] = []
    series: dict[str, tuple[list[int], list[float]]] = {f"RTI, {n}": ([], []) for n in SETTINGS}
    collisions = 0
    for number, scenario in enumerate(_scenarios(size), start=1):
        rows.append([number, scenario.name, scenario.parameters.cost])
        fallbacks = 0
        for settings, (x, y) in zip(SETTINGS.values(), series.values(), strict=True):
            solvers: tuple[dict[str, str], ...] = ({"solver": "ipopt"}, {})
            runs = [played(with_settings(scenario, **settings, **each)) for each in solvers]
            for summary in map(summarise, runs):
                collisions += summary["collisions"]
                fallbacks += summary["fallbacks"]
            converged, rti = map(driven_cost, runs)
            x.append(number)
            y.append(100 * (rti / converged - 1))
            rows[-1] += [converged, y[-1]]
        rows[-1].append(fallbacks)
    pairs = (heading for name in SETTINGS for heading in (f"IPOPT, {name}", f"RTI, {name}, %"))
    headings = ("Case", "Scenario", "Cost", *pairs)
    limits = {"target": TOLERANCE}
    return Result(
        [Table("The cost as driven, and RTI's above it", (*headings, "Fallbacks"), rows)],
        [Chart("lines", "case", "%", series, "Cost above the converged one", limits=limits)],
        [
            *(
                Target(f"{name}: largest deviation, %", max(map(abs, above)), TOLERANCE)
                for name, (_, above) in series.items()
            ),
            Target.no_collisions(collisions),
        ],
    )


def _scenarios(size: Size) -> list[Scenario]:
    if size.quick:
        return [fleet(four_way(control_radius=35), 2, 0)]
    papers = [bundled("scenario_1"), *(bundled(f"scenario_2_{cost}") for cost in COSTS)]
    fleets = [fleet(four_way(), 5, k, cost=cost) for k in range(size.effort) for cost in COSTS]
    return [
        replace(each, name=each.name.removesuffix(f"_{each.parameters.cost}")) for each in papers
    ] + fleets


def _compare(problem: Problem, repeats: int) -> list[float | None]:
    """Solve by RTI and by IPOPT from the shifted plan. IPOPT's set-up is timed separately."""
    speed, rti = one_iteration(problem, repeats)
    built: list[tuple[Any, float]] = []
    began = process_time()
    with spying_on(casadi, "nlpsol", lambda solver, *_: built.append((solver, process_time()))):
        converged = nlp.solve_ipopt(problem, problem.speed)
    solver, ready = built[0]
    solving = 1e3 * (process_time() - ready)
    effort = [rti, solving, 1e3 * (ready - began), solver.stats()["iter_count"]]
    if speed is None or converged is None:
        return [*effort, None, None, None]
    pairs = zip(problem.trajectories(speed), problem.trajectories(converged), strict=True)
    apart = max(float(abs(one.time - other.time).max()) for one, other in pairs)
    above = 100 * (nlp.cost(problem, speed) / nlp.cost(problem, converged) - 1)
    return [*effort, solving / rti, above, apart]
