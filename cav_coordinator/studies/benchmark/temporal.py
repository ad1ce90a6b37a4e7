"""One real-time iteration against the temporal formulation, on the same cycles."""

import math
from collections.abc import Sequence

import numpy as np

from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.studies.benchmark.miqp import OPTIMALITY_GAP, solve_temporal
from cav_coordinator.studies.benchmark.results import Chart, Result, Size, Table
from cav_coordinator.studies.benchmark.snapshots import HORIZONS, Snapshot, one_iteration, snapshots

PAPER = "The paper, on Gurobi: 0.09 to 1.55 % of the time, and mean delays within 0.042 s."


def temporal(size: Size) -> Result:
    limit = size.count(5, 40)
    # As in the paper, neither formulation bounds the jerk.
    taken = snapshots("speed_tracking", size.pick((200,), HORIZONS), max_jerk=0.0)
    rows = [_compare(each, limit, size.count(1, 5)) for each in taken]
    samples, _, rti, scip, _, _, delay, rival_delay, *_ = np.array(rows, float).T
    headings = (
        *("Samples", "Binaries", "RTI, ms", "SCIP, ms", "RTI over SCIP, %", "SCIP's gap, %"),
        *("Mean delay, RTI, s", "SCIP, s", "Least time gap, RTI, s", "SCIP, s"),
    )
    times = {"RTI": (samples, rti), "SCIP": (samples, scip)}
    delays = {"RTI less SCIP": (samples, delay - rival_delay)}
    return Result(
        [Table("One cycle's problem; CPU times", headings, rows)],
        [
            Chart("lines", "samples", "ms", times, "Time to solve", "y", {"limit": 1e3 * limit}),
            Chart("lines", "samples", "s", delays, "Difference in mean delay"),
        ],
        notes=[
            f"SCIP stops within {100 * OPTIMALITY_GAP:g} % of its bound, or after {limit} s.",
            PAPER,
        ],
    )


def mean_delay(snapshot: Snapshot, trajectories: Sequence[Trajectory]) -> float:
    """The mean delay at the end of the route, against free flow."""
    pairs = zip(snapshot.planned, trajectories, strict=True)
    return float(np.mean([d.cav.times(each)[-1] - d.cav.free_times[-1] for d, each in pairs]))


def least_gap(snapshot: Snapshot, trajectories: Sequence[Trajectory]) -> float:
    """The least time gap of two CAVs, over every cell of their zones and not only at samples."""
    pairs = zip(snapshot.planned, trajectories, strict=True)
    times = {draft.cav.id: draft.cav.times(each) for draft, each in pairs}
    gaps = []
    for draft in snapshot.planned:
        ahead = slice(draft.cav.cell + 1, None)
        gaps += [
            (times[draft.cav.id][ahead] - times[other.id].take(zone.leave[ahead])).min()
            for other, zone in draft.bounds.before
            if other.id in times
        ]
    return float(min(gaps, default=math.inf))


def _compare(snapshot: Snapshot, limit: float, repeats: int) -> list[float]:
    problem = snapshot.problem
    speed, rti = one_iteration(problem, repeats)
    rival = solve_temporal(snapshot, limit)
    both = [] if speed is None else problem.trajectories(speed), rival.trajectories
    effort = rti, rival.solve_ms, 100 * rti / rival.solve_ms, 100 * rival.gap
    quality = (
        figure(snapshot, each) if each else math.nan
        for figure in (mean_delay, least_gap)
        for each in both
    )
    return [snapshot.samples, rival.binaries, *effort, *quality]
