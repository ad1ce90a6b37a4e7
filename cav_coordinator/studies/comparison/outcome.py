"""What is measured in one run of a comparison."""

from collections.abc import Sequence, Set
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from cav_coordinator.analysis.audit import GAP_WINDOW, Audit, audit
from cav_coordinator.simulation.records import Trip, WorldRecord
from cav_coordinator.simulation.scenario import Scenario

WARM_UP = 60.0  # s in which the junction fills, left out of the flow served


@dataclass(frozen=True)
class Outcome:
    """The figures of one run, in the order of their columns. One that is not defined is None."""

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
    sumo_collisions: int | None  # the same, by SUMO
    sumo_human_collisions: int | None
    human_collisions: int  # with no CAV in them, by the audit
    cavs: int


def measure(scenario: Scenario, record: WorldRecord, groups: Sequence[Set[str]]) -> list[Outcome]:
    """The run's figures, once for each group of vehicles that count as its CAVs."""
    vehicles = {trip.id for trip in record.trips}
    # The audit looks for gaps only next to a CAV, and here those between humans count too.
    kinds = np.array(["cav" if name in vehicles else "hdv" for name in record.trace.id], object)
    window = max(GAP_WINDOW, scenario.parameters.time_gap + 1)
    found = audit(replace(record.trace, kind=kinds), scenario.junction, window=window)
    return [_outcome(scenario, record, found, cavs) for cavs in groups]


def _outcome(scenario: Scenario, record: WorldRecord, found: Audit, cavs: Set[str]) -> Outcome:
    trips, figures = record.trips, record.figures
    vehicles = {trip.id for trip in trips}  # an obstacle is none
    gaps = [each for each in found.time_gaps if {each.first, each.second} <= vehicles]
    with_cav = sum(not cavs.isdisjoint(each.vehicles) for each in found.collisions)
    in_sumo = scenario.simulator == "sumo"
    return Outcome(
        vehicles=len(trips),
        stranded=sum(trip.stranded for trip in trips),
        mean_delay=_mean_delay(trips),
        mean_cav_delay=_mean_delay([trip for trip in trips if trip.id in cavs]),
        mean_hdv_delay=_mean_delay([trip for trip in trips if trip.id not in cavs]),
        max_delay=max((trip.delay for trip in trips), default=None),
        flow=_flow(scenario, trips),
        stops=sum(len(each.stops) for name, each in found.motions.items() if name in vehicles),
        min_time_gap=min((each.gap for each in gaps), default=None),
        min_cav_time_gap=min((each.gap for each in gaps if each.second in cavs), default=None),
        collisions=with_cav,
        sumo_collisions=int(figures["sumo_collisions"]) if in_sumo else None,
        sumo_human_collisions=int(figures["sumo_human_collisions"]) if in_sumo else None,
        human_collisions=len(found.collisions) - with_cav,
        cavs=len(vehicles & cavs),
    )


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
