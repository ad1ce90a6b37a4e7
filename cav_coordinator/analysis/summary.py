"""A run in figures: the contents of summary.json."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from cav_coordinator import __version__
from cav_coordinator.analysis.audit import Audit, audit_run
from cav_coordinator.analysis.episodes import interventions, locks, standoffs
from cav_coordinator.analysis.ride import Ride, rides
from cav_coordinator.profiles.reasons import Action
from cav_coordinator.simulation.records import Run

FORMAT = 1  # of the run folder; it rises when a key or a column changes its meaning
GENERATOR = "cav-coordinator"
LISTED = 100  # collisions at most; the count has no such limit
LISTED_GAPS = 10
FLAGS = ("unsafe", "silent", "disobedient", "unrouted", "deferred", "out_of_order")
NO_CHECKED_PLAN = ("unsafe", "solver_failed", "withheld")  # statuses of a cycle


def summarise(run: Run, audit: Audit | None = None) -> dict[str, Any]:
    """Plain data for strict JSON: a figure that is not defined is None."""
    audit = audit or audit_run(run)
    end = max([*run.world.trace.time[-1:], *(cycle.time for cycle in run.cycles[-1:])], default=0.0)
    ridden = rides(run, audit)
    summary = {
        "format": FORMAT,
        "generator": GENERATOR,
        "version": __version__,
        "scenario": run.scenario.name,
        "completed": run.completed,
        "end_time": end,
        **_safety(audit),
        "interventions": None if run.world.own_reactions is None else len(interventions(run)),
        **_flow(run, audit),
        **_planning(run),
        **_ride(ridden),
        "collision_list": [asdict(contact) for contact in audit.collisions[:LISTED]],
        "tightest_gaps": [
            {"first": each.first, "second": each.second, "gap": each.gap, "time": each.time}
            for each in audit.time_gaps[:LISTED_GAPS]
        ],
        "rides": [asdict(ride) for ride in ridden],
    }
    summary |= {key: value for key, value in run.world.figures.items() if key not in summary}
    return {key: _plain(value) for key, value in summary.items()}


def _safety(audit: Audit) -> dict[str, Any]:
    cavs = [motion for motion in audit.motions.values() if motion.cav]
    after = [each.gap for each in audit.time_gaps if each.second_is_cav]
    return {
        "collisions": len(audit.collisions),
        "collisions_at_fault": sum(bool(contact.at_fault) for contact in audit.collisions),
        "collisions_not_at_fault": sum(not contact.at_fault for contact in audit.collisions),
        "human_contacts": len(audit.human_contacts),
        "min_time_gap": min((each.gap for each in audit.time_gaps), default=None),
        "min_cav_time_gap": min(after, default=None),
        "time_gap_window": audit.gap_window,
        "emergency_brakes": sum(len(motion.emergency_brakes) for motion in cavs),
        "own_brakes": sum(len(motion.own_brakes) for motion in cavs),
        "max_acceleration": max((motion.max_acceleration for motion in cavs), default=None),
        "max_braking": max((motion.max_braking for motion in cavs), default=None),
        "stops_in_conflict_area": sum(len(motion.stops_in_conflict_area) for motion in cavs),
        "longest_standstill": max((motion.longest_standstill for motion in cavs), default=None),
    }


def _ride(ridden: Sequence[Ride]) -> dict[str, Any]:
    jerks = [ride.peak_jerk for ride in ridden if math.isfinite(ride.peak_jerk)]
    errors = [ride.tracking_error for ride in ridden if math.isfinite(ride.tracking_error)]
    return {
        "peak_jerk": max(jerks, default=None),
        "median_peak_jerk": _percentile(jerks, 50),
        "firm_brakes": sum(ride.firm_brakes for ride in ridden),
        "max_tracking_error": max(errors, default=None),
        "median_tracking_error": _percentile(errors, 50),
    }


def _flow(run: Run, audit: Audit) -> dict[str, Any]:
    trips = run.world.trips
    cavs = [trip for trip in trips if trip.kind == "cav"]
    return {
        "vehicles": len(trips),
        "cavs": len(cavs),
        "hdvs": len(trips) - len(cavs),
        "served": sum(trip.left is not None for trip in trips),
        "stranded": sum(trip.stranded for trip in trips),
        "travel_time_sum": math.fsum(t.travel_time for t in cavs if math.isfinite(t.travel_time)),
        "mean_delay": _mean(trip.delay for trip in trips),
        "mean_cav_delay": _mean(trip.delay for trip in cavs),
        "mean_hdv_delay": _mean(trip.delay for trip in trips if trip.kind != "cav"),
        "max_delay": max((trip.delay for trip in trips), default=None),
        "stops": sum(len(audit.motions[t.id].stops) for t in trips if t.id in audit.motions),
    }


def _planning(run: Run) -> dict[str, Any]:
    statuses = Counter(cycle.status for cycle in run.cycles)
    dropped: Counter[str] = Counter()
    for cycle in run.cycles:
        dropped.update(cycle.details.dropped)
    # An empty junction takes no time to plan, and would flatter the percentiles.
    busy = [cycle for cycle in run.cycles if cycle.cavs] or run.cycles
    times = [cycle.cycle_ms for cycle in busy]
    return {
        "fallbacks": sum(statuses[label] for label in NO_CHECKED_PLAN) + run.world.expiries,
        "expiries": run.world.expiries,
        "on_sight": sum(trip.on_sight for trip in run.world.trips),
        "locks": standoffs(locks(run)),
        "overruled": sum(
            reason.action is Action.OVERRULED for c in run.cycles for reason in c.details.reasons
        ),
        "max_slack": max((cycle.slack for cycle in run.cycles), default=None),
        "cycles": len(run.cycles),
        "cycle_statuses": dict(sorted(statuses.items())),
        "cycle_ms_p50": _percentile(times, 50),
        "cycle_ms_p99": _percentile(times, 99),
        "cycle_ms_max": max(times, default=None),
        "solve_ms_p50": _percentile([cycle.solve_ms for cycle in busy], 50),
        "overruns": sum(c.cycle_ms > 1000 * run.scenario.parameters.period for c in run.cycles),
        "dropped": dict(sorted(dropped.items())),
        "mended": sum(cycle.details.mended for cycle in run.cycles),
        "flagged": {
            flag: sorted(names)[:LISTED]
            for flag in FLAGS
            if (names := {name for cycle in run.cycles for name in getattr(cycle.details, flag)})
        },
    }


def _mean(values: Iterable[float]) -> float | None:
    listed = [value for value in values if math.isfinite(value)]
    return math.fsum(listed) / len(listed) if listed else None


def _percentile(values: Sequence[float], share: float) -> float | None:
    return float(np.percentile(values, share)) if values else None


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return round(value, 3) + 0.0 if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return value
