"""Plays one scenario, and measures how close it came to failing."""

import traceback
from dataclasses import dataclass

import numpy as np
import shapely

from cav_coordinator.analysis.audit import Audit, audit
from cav_coordinator.analysis.blame import FROM_BEHIND, Circumstances
from cav_coordinator.analysis.what_if import STANDING
from cav_coordinator.simulation.loop import simulate
from cav_coordinator.simulation.records import Trace
from cav_coordinator.simulation.scenario_file import scenario_from_mapping
from cav_coordinator.studies.search.dials import Document

SAME_GROUND = 15.0  # s within which two that cover the same ground count as having met
FAR = 50.0  # m; the gap of a run in which nobody meets


@dataclass(frozen=True)
class Probe:
    """One run. `gap` is the least distance between a CAV and one whom it answers for."""

    scenario: Document
    failure: str = ""  # collision, stranded or error
    detail: str = ""
    gap: float = FAR  # m
    between: tuple[str, ...] = ()
    time: float = 0.0  # of that gap
    max_delay: float = 0.0  # s
    excused: int = 0  # collisions that no CAV is to blame for


def probe(document: Document) -> Probe:
    """Runs in this process. A document that is no scenario raises `InputError`."""
    scenario = scenario_from_mapping(document)
    try:
        run = simulate(scenario)
    except Exception as error:  # noqa: BLE001 - whatever it is, the search has found it
        return Probe(document, "error", "".join(traceback.format_exception_only(error)).strip())
    if not run.completed:
        raise KeyboardInterrupt  # half a run is no result
    trace, trips = run.world.trace, run.world.trips
    found = audit(trace, scenario.junction, trips, SAME_GROUND, Circumstances.of(run))
    delay = max(trip.delay for trip in trips)
    excused = sum(not contact.at_fault for contact in found.collisions)
    if blamed := next((contact for contact in found.collisions if contact.at_fault), None):
        detail = f"{' and '.join(blamed.vehicles)} collide at {blamed.time:.1f} s"
        return Probe(
            document, "collision", detail, 0.0, blamed.vehicles, blamed.time, delay, excused
        )
    stranded = ", ".join(trip.id for trip in trips if trip.stranded)
    failure, detail = ("stranded", f"{stranded} not through") if stranded else ("", "")
    gap, between, time = _least_gap(trace, found)
    return Probe(document, failure, detail, gap, between, time, delay, excused)


def _least_gap(trace: Trace, found: Audit) -> tuple[float, tuple[str, ...], float]:
    """Of pairs that share ground, while a CAV moves and the other is not behind it.

    A pair whose collision is excused is left out, so that nothing is gained by one.
    """
    met = {frozenset((each.first, each.second)) for each in found.time_gaps}
    met -= {frozenset(contact.vehicles) for contact in found.collisions}
    least: tuple[float, tuple[str, ...], float] = (FAR, (), 0.0)
    for names in sorted((a, b) for pair in met for a in pair for b in pair - {a}):
        own, other = (found.motions[name] for name in names)
        _, i, j = np.intersect1d(trace.time[own.rows], trace.time[other.rows], return_indices=True)
        a, b = trace.take(own.rows[i]), trace.take(other.rows[j])
        ahead = np.cos(np.arctan2(b.y - a.y, b.x - a.x) - a.yaw) >= FROM_BEHIND
        counts = ahead & (a.speed > STANDING)
        if own.cav and counts.any():
            gaps = shapely.distance(_footprints(a.take(counts)), _footprints(b.take(counts)))
            least = min(least, (float(gaps.min()), names, float(a.time[counts][gaps.argmin()])))
    return least


def _footprints(rows: Trace) -> "shapely.Polygon":
    local = np.outer(rows.length, [1, 1, -1, -1]) + np.outer(rows.width, [1j, -1j, -1j, 1j])
    corners = (rows.x + 1j * rows.y)[:, None] + local / 2 * np.exp(1j * rows.yaw)[:, None]
    return shapely.polygons(np.stack([corners.real, corners.imag], axis=-1))
