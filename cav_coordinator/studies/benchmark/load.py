"""The coordinator under more traffic than its junction can serve, and over an hour."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations_with_replacement

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.profiles.plan import Profile
from cav_coordinator.road.four_way import four_way
from cav_coordinator.road.junction import CAR_LENGTH, CAR_WIDTH, Junction
from cav_coordinator.road.route import CELL
from cav_coordinator.road.zones import cav_body, critical_zone
from cav_coordinator.simulation.scenario_file import MAX_RATE
from cav_coordinator.studies.benchmark.cases import flow, multi_lane
from cav_coordinator.studies.benchmark.laps import Lap
from cav_coordinator.studies.benchmark.results import Cell, Chart, Result, Size, Table, Target
from cav_coordinator.studies.benchmark.timing import PERIOD_LINE, PERIOD_MS, SPREAD, Timed, timed

SATURATING = 4000.0  # vehicles an hour, on the default junction
SUSTAINABLE = 1200.0
BAND = 25  # vehicles in a row of the table of growth
GROWN = 150  # vehicles
WINDOWS = 6  # of a soak; the first one fills the caches
MEMORY_DRIFT, TIME_DRIFT = 5.0, 20.0  # %


def saturation(size: Size) -> Result:
    runs = {
        f"{100 * share:g} % CAVs": timed(flow(four_way(), SATURATING, share, size.count(6, 300), 1))
        for share in size.pick((0.5,), (1.0, 0.5))
    }
    rows: list[list[Cell]] = []
    for name, run in runs.items():
        most = int(run.column("vehicles").max())
        late = int((run.column("wall_ms") > PERIOD_MS).sum())
        cpu = run.spread("cpu_ms")[1]
        rows.append([name, len(run.laps), most, *run.spread(), cpu, late, run.fallbacks])
    headings = ("Traffic", "Cycles", "Most vehicles", *SPREAD)
    more = ("p99 of CPU time, ms", "Over the period", "Fallbacks")
    times, counts = (
        {name: (run.column("time"), run.column(column)) for name, run in runs.items()}
        for column in ("wall_ms", "vehicles")
    )
    half = PERIOD_MS / 2
    return Result(
        [Table(f"{SATURATING:g} vehicles an hour", (*headings, *more), rows)],
        [
            Chart("points", "time, s", "ms", times, "Cycle time", limits={"half the period": half}),
            Chart("curves", "time, s", "vehicles", counts, "In the control area"),
        ],
        [
            *(Target(f"p99 with {name}, ms", run.spread()[1], half) for name, run in runs.items()),
            Target.no_collisions(sum(run.collisions for run in runs.values())),
        ],
    )


def scaling(size: Size) -> Result:
    junction, most = multi_lane(), size.pick(20, GROWN + 2 * BAND)
    counted: dict[float, int] = {}

    def full(lap: Lap, profiles: Sequence[Profile]) -> bool:
        counted[lap.time] = conflicting_pairs(junction, profiles)
        return lap.vehicles > most

    run = timed(flow(junction, MAX_RATE, 1.0, size.count(10, 80), 0), full)
    vehicles, wall = run.column("vehicles"), run.column("wall_ms")
    pairs = np.array([counted[lap.time] for lap in run.laps], float)
    stages = list(run.laps[0].stage_ms)
    rows: list[list[Cell]] = []
    band = (vehicles - 1) // BAND
    for k in np.unique(band):
        part = Timed([run.laps[n] for n in np.flatnonzero(band == k)], 0)
        among = f"{vehicles[band == k].min():.0f} to {vehicles[band == k].max():.0f}"
        typical, (p50, _, worst) = int(np.median(pairs[band == k])), part.spread()
        late = int((wall[band == k] > PERIOD_MS).sum())
        medians = (each[0] for each in part.stages().values())
        rows.append([among, typical, len(part.laps), late, p50, worst, *medians])
    headings = ("Vehicles", "Pairs", "Cycles", "Over the period", "p50, ms", "Worst, ms")

    # The first cycles build the tables, which would make the growth look slower than it is.
    fitted = (pairs > 0) & (vehicles >= most / 2)
    exponent = growth_exponent(pairs[fitted], run.column("cpu_ms")[fitted])
    parts = {name: (vehicles, [lap.stage_ms[name] for lap in run.laps]) for name in stages}
    whole = {"cycle": (pairs[pairs > 0], wall[pairs > 0])}
    return Result(
        [Table("As the junction fills; medians of the stages in ms", (*headings, *stages), rows)],
        [
            Chart("points", "conflicting pairs", "ms", whole, "Cycle time", "xy", PERIOD_LINE),
            Chart("points", "vehicles", "ms", parts, "By stage"),
        ],
        [
            Target(
                f"From {most // 2} vehicles on, CPU time grows as the pairs to the power",
                exponent,
                1.0,
            ),
            Target("Vehicles reached", int(vehicles.max()), GROWN, at_least=True),
            Target.no_collisions(run.collisions),
        ],
        [where_the_period_is_lost(run.laps)],
    )


def soak(size: Size) -> Result:
    duration = size.count(24, 3600)
    run = timed(flow(four_way(), size.pick(SATURATING, SUSTAINABLE), 0.7, duration, 1))
    time, vehicles, cpu, memory = map(run.column, ("time", "vehicles", "cpu_ms", "memory_mb"))
    fixed = run.column("fixed_task_ms")  # a virtual machine's speed wanders by tens of percent
    window = time * WINDOWS // duration
    rows: list[list[Cell]] = []
    for k in np.unique(window):
        part = Timed([run.laps[n] for n in np.flatnonzero(window == k)], 0)
        load = (float(column[window == k].mean()) for column in (vehicles, cpu, fixed))
        end = (k + 1) * duration / WINDOWS / 60
        rows.append([end, *load, *part.spread(), part.laps[-1].memory_mb, part.fallbacks])
    headings = ("Up to minute", "Mean vehicles", "Mean CPU time, ms", "Fixed task, ms")
    more = (*SPREAD, "Memory, MB", "Fallbacks")
    warm = window > 0
    growth = 100 * float(memory[-1] / memory[warm][0] - 1)
    slowing = drift(time[warm], vehicles[warm], (cpu / fixed)[warm])
    minutes, cycle = time / 60, run.column("wall_ms")
    return Result(
        [Table("Over the run", (*headings, *more), rows)],
        [
            Chart("points", "minutes", "ms", {"cycle": (minutes, cycle)}, "Cycle time"),
            Chart("curves", "minutes", "MB", {"resident": (minutes, memory)}, "Memory"),
        ],
        [
            Target("Growth of memory after the first sixth, %", growth, MEMORY_DRIFT),
            Target("Drift of CPU time at equal traffic, %", slowing, TIME_DRIFT),
            Target.no_collisions(run.collisions),
        ],
    )


def conflicting_pairs(junction: Junction, profiles: Sequence[Profile]) -> int:
    """Pairs of cars with a critical zone that neither has left. Following is a conflict too."""
    cells: defaultdict[str, list[float]] = defaultdict(list)
    for profile in profiles:
        cells[profile.route].append(profile.trajectory.position[0] / CELL)
    count = 0
    for one, other in combinations_with_replacement(cells, 2):
        bodies = (cav_body(junction.routes[name], CAR_LENGTH, CAR_WIDTH) for name in (one, other))
        if zone := critical_zone(*bodies):
            first = sum(cell < zone.last for cell in cells[one])
            second = sum(cell < zone.end + 1 for cell in cells[other])
            count += math.comb(first, 2) if one == other else first * second
    return count


def growth_exponent(x: Floats, y: Floats) -> float:
    """The slope of the least-squares line through log y against log x."""
    return float(np.polyfit(np.log(x), np.log(y), 1)[0]) if len(set(x)) > 1 else math.nan


def drift(time: Floats, vehicles: Floats, cost: Floats) -> float:
    """The trend of `cost` from first to last, in % of its mean, with the load's share taken out."""
    along = (time - time[0]) / (time[-1] - time[0])
    terms = np.column_stack([along, np.ones(len(time)), vehicles, vehicles**2])
    return 100 * float(np.linalg.lstsq(terms, cost, rcond=None)[0][0] / cost.mean())


def where_the_period_is_lost(laps: Sequence[Lap]) -> str:
    late = [lap for lap in laps if lap.wall_ms > PERIOD_MS]
    if not late:
        return f"Every cycle held the period, up to {max(lap.vehicles for lap in laps)} vehicles."
    total = sum(lap.wall_ms for lap in late)
    shares = {name: sum(lap.stage_ms[name] for lap in late) / total for name in late[0].stage_ms}
    largest = max(shares, key=shares.__getitem__)
    return (
        f"{len(late)} of {len(laps)} cycles overran the period, the first with "
        f"{late[0].vehicles} vehicles. The stage '{largest}' took {100 * shares[largest]:.0f} % "
        "of their time."
    )
