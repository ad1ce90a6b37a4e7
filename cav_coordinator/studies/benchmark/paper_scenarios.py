"""The paper's Scenario 1 over many human paths, and its Scenario 2 under both costs."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import combinations

import numpy as np
import shapely

from cav_coordinator.analysis.summary import summarise
from cav_coordinator.simulation.records import Trace
from cav_coordinator.simulation.scenario import Pairs, Scenario, Scripted
from cav_coordinator.studies.benchmark.cases import COSTS, PAPER, bundled, played, with_settings
from cav_coordinator.studies.benchmark.results import Cell, Chart, Result, Size, Table, Target

GAP_STEP = 0.02  # s
# The three cases of Table II, and the range over its 100 cases where the paper's text gives it
PAPER_GAPS = {
    ("1", "2"): ("1.10, 1.10, 1.10", "1.10"),
    ("1", "3"): ("2.89, 2.80, 2.88", None),
    ("2", "4"): ("1.91, 1.29, 2.92", "1.29 to 3.05"),
    ("3", "4"): ("1.64, 1.86, 1.31", "1.25 to 1.86"),
}
PAPER_TIMES = {"speed_tracking": (141.5, 35.3), "travel_time": (137.2, 34.1)}  # sum, and last


def human_paths(size: Size) -> Result:
    scenario = bundled("scenario_1")
    gaps, collisions = [], 0
    for case in range(size.count(3, 100)):
        run = played(with_human_path(scenario, case))
        gaps.append(time_gaps(run.world.trace, (spec.id for spec in scenario.vehicles)))
        collisions += summarise(run)["collisions"]
    pairs = sorted({pair for each in gaps for pair in each})
    found = {pair: np.array([each.get(pair, np.nan) for each in gaps]) for pair in pairs}
    rows: list[list[Cell]] = [
        [" and ".join(pair), *each[:3], f"{np.nanmin(each):.2f} to {np.nanmax(each):.2f}"]
        for pair, each in found.items()
    ]
    for row, pair in zip(rows, pairs, strict=True):
        row.extend(PAPER_GAPS.get(pair, (None, None)))
    headings = ("Pair", "Centre line", "Left boundary", "Right boundary", f"All {len(gaps)} paths")
    boxes = {" and ".join(pair): ((), each[~np.isnan(each)]) for pair, each in found.items()}
    least, wanted = min(min(each.values()) for each in gaps), scenario.parameters.time_gap
    return Result(
        [Table("Least time gap, s", (*headings, "The paper's three", "The paper's 100"), rows)],
        [Chart("boxes", "pair", "s", boxes, "Least time gap", limits={"asked for": wanted})],
        [
            Target("Least time gap, s", least, wanted, at_least=True, safety=True),
            Target.no_collisions(collisions),
        ],
    )


def costs(size: Size) -> Result:
    rows: list[list[Cell]] = []
    charts, collisions = [], 0
    for cost in COSTS:
        scenario = bundled(f"scenario_2_{cost}")
        for name, settings in [("defaults", {}), ("paper.yaml", PAPER)][: size.pick(1, 2)]:
            run = played(with_settings(scenario, **settings))
            summary, cavs = summarise(run), [t for t in run.world.trips if t.kind == "cav"]
            collisions += summary["collisions"]
            times = summary["travel_time_sum"], float(np.max([t.travel_time for t in cavs]))
            gap = min(time_gaps(run.world.trace, (trip.id for trip in cavs)).values())
            limits = summary["max_acceleration"], summary["max_braking"]
            rows.append([cost, name, *times, gap, *limits])
            if not settings:
                traces = {f"CAV {trip.id}": run.world.trace.of(trip.id) for trip in cavs}
                speeds = {label: (each.time, each.speed) for label, each in traces.items()}
                charts.append(Chart("curves", "time, s", "speed, m/s", speeds, cost))
        rows.append([cost, "the paper", *PAPER_TIMES[cost], None, None, None])
    headings = ("Cost", "Settings", "Sum of travel times, s", "Last CAV, s")
    more = ("Least gap of two CAVs, s", "Acceleration, m/s²", "Braking, m/s²")
    table = Table("The six CAVs of Scenario 2", (*headings, *more), rows)
    return Result([table], charts, [Target.no_collisions(collisions)])


def with_human_path(scenario: Scenario, case: int) -> Scenario:
    """The last vehicle, a scripted human, on a path within the uncertainty set of Appendix A.

    Case 0 is the centre line, 1 and 2 are the set's left and right boundary, the rest are random.
    """
    *others, human = scenario.vehicles
    assert isinstance(human.driver, Scripted)
    driver = replace(human.driver, offsets=_offsets(scenario, case))
    return replace(scenario, vehicles=(*others, replace(human, driver=driver)))


def _offsets(scenario: Scenario, case: int) -> Pairs:
    human, rng = scenario.vehicles[-1], np.random.default_rng(case)
    room = float(human.route.lane_width.min() - human.width) / 2
    slope = float(np.tan(scenario.parameters.human_yaw_limit))
    path = [(human.position, 0.0)]
    if case < 3:
        return path[0], (human.position + room / slope, (0.0, room, -room)[case])
    while path[-1][0] < human.route.length:
        (position, offset), run = path[-1], rng.uniform(5, 40)
        wish = np.clip(rng.uniform(-1.3, 1.3) * room, -room, room)
        path.append((position + run, np.clip(wish, offset - slope * run, offset + slope * run)))
    return tuple(path)


def time_gaps(trace: Trace, names: Iterable[str]) -> dict[tuple[str, str], float]:
    """For each pair that uses the same ground, a lower bound on the time between the two uses.

    It is finer than the audit, which may read 0.2 s too long, and shares no code with it.
    """
    times, shapes, gaps = {}, {}, {}
    for name in names:
        rows = trace.of(name)
        times[name] = np.arange(rows.time[0], rows.time[-1], GAP_STEP)
        x, y, yaw = (
            np.interp(times[name], rows.time, each)
            for each in (rows.x, rows.y, np.unwrap(rows.yaw))
        )
        corners = (
            np.array([1, -1, -1, 1]) * rows.length[0] + np.array([1j, 1j, -1j, -1j]) * rows.width[0]
        )
        points = (x + 1j * y)[:, None] + np.exp(1j * yaw)[:, None] * corners / 2
        shapes[name] = shapely.polygons(np.stack([points.real, points.imag], axis=-1))
    for one, other in combinations(times, 2):
        i, j = shapely.STRtree(shapes[other]).query(shapes[one], "intersects")
        if i.size:
            gaps[one, other] = float(np.abs(times[one][i] - times[other][j]).min()) - 2 * GAP_STEP
    return gaps
