"""What a trace shows, from the true footprints and speeds and with no word from the planner."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from cav_coordinator.analysis.encounters import Encounter, Footprints, closest_encounters
from cav_coordinator.arrays import Bools, Floats, Ints
from cav_coordinator.road.junction import HOLD_MARGIN, Junction
from cav_coordinator.road.overlap import Boxes
from cav_coordinator.simulation.records import Run, Trace, Trip

GAP_WINDOW = 3.0  # s; longer time gaps are not looked for, unless the desired one is near it
STANDING = 0.1  # m/s
UNDER_WAY = 0.5  # m/s to be passed between two stops, so that inching forward is one stop
BRAKING_TOLERANCE = 0.05  # m/s²
SAME_EMERGENCY = 1.0  # s; hard braking that resumes within this is one episode
FROM_BEHIND = -0.8  # cosine of the bearing, from a CAV, of a human that runs into its back


@dataclass(frozen=True)
class Contact:
    """The first touch of two vehicles. `at_fault` holds the CAVs that are to blame."""

    time: float
    vehicles: tuple[str, str]
    x: float
    y: float
    at_fault: tuple[str, ...]


@dataclass(frozen=True)
class TimeGap:
    """The least time by which `second` came after `first` onto the same ground, and when."""

    gap: float
    time: float
    first: str
    second: str
    second_is_cav: bool


@dataclass(frozen=True, eq=False)
class Motion:
    """How one vehicle drove. Episodes are given by the times at which they began."""

    rows: Ints  # of the trace
    cav: bool
    stops: tuple[float, ...]
    stops_in_conflict_area: tuple[float, ...]
    emergency_brakes: tuple[float, ...]
    longest_standstill: float
    max_acceleration: float
    max_braking: float


@dataclass(frozen=True, eq=False)
class Audit:
    """Contacts are in time order, time gaps in order of size."""

    collisions: tuple[Contact, ...]  # with a CAV in them
    human_contacts: tuple[Contact, ...]
    time_gaps: tuple[TimeGap, ...]  # one for each ordered pair with a CAV in it
    gap_window: float
    motions: Mapping[str, Motion]  # by id, in order of appearance


def audit_run(run: Run) -> Audit:
    window = max(GAP_WINDOW, run.scenario.parameters.time_gap + 1)
    return audit(run.world.trace, run.scenario.junction, run.world.trips, window)


def audit(
    trace: Trace, junction: Junction, trips: Iterable[Trip] = (), window: float = GAP_WINDOW
) -> Audit:
    """Audit a trace. The trips give the CAVs' braking limits; with none, no brake is too hard."""
    numbers: dict[str, int] = {}
    vehicle = np.fromiter((numbers.setdefault(i, len(numbers)) for i in trace.id), np.intp)
    cav = np.asarray(trace.kind == "cav", bool)
    boxes = Boxes(trace.x, trace.y, trace.yaw, trace.length / 2, trace.width / 2)
    found = closest_encounters(Footprints(trace.time, vehicle, cav, boxes), window)

    touches = sorted(each for (a, b), each in found.items() if each.gap == 0 and a < b)
    gaps = [
        TimeGap(gap, float(trace.time[b]), str(trace.id[a]), str(trace.id[b]), bool(cav[b]))
        for gap, a, b in sorted(found.values())
        if cav[a] or cav[b]
    ]
    braking = {trip.id: trip.limits.max_braking for trip in trips if trip.limits}
    rows = np.split(np.argsort(vehicle, kind="stable"), np.bincount(vehicle).cumsum()[:-1])
    return Audit(
        tuple(_contact(trace, each) for each in touches if cav[each.first] or cav[each.second]),
        tuple(_contact(trace, t) for t in touches if not (cav[t.first] or cav[t.second])),
        tuple(gaps),
        window,
        {
            str(name): _motion(trace, rows[k], junction, braking.get(name, math.inf))
            for name, k in numbers.items()
        },
    )


def _contact(trace: Trace, touch: Encounter) -> Contact:
    a, b = touch.first, touch.second
    return Contact(
        float(trace.time[a]),
        (str(trace.id[a]), str(trace.id[b])),
        float(trace.x[a] + trace.x[b]) / 2,
        float(trace.y[a] + trace.y[b]) / 2,
        tuple(str(trace.id[own]) for own, other in ((a, b), (b, a)) if _blamed(trace, own, other)),
    )


def _blamed(trace: Trace, own: int, other: int) -> bool:
    """A CAV is excused only if a human runs into it from behind, or while it stands."""
    if trace.kind[own] != "cav":
        return False
    if trace.kind[other] == "cav":
        return True
    bearing = math.atan2(trace.y[other] - trace.y[own], trace.x[other] - trace.x[own])
    return bool(trace.speed[own] > STANDING and math.cos(bearing - trace.yaw[own]) >= FROM_BEHIND)


def _motion(trace: Trace, rows: Ints, junction: Junction, braking_limit: float) -> Motion:
    time, speed = trace.time[rows], np.abs(trace.speed[rows])
    acceleration = np.diff(speed) / np.diff(time)
    hard = time[:-1][acceleration < -braking_limit - BRAKING_TOLERANCE]
    moving = np.concatenate([time[:1], time[speed > STANDING], time[-1:]])
    standing, under_way = speed <= STANDING, speed > UNDER_WAY
    stops = _beginnings(time, standing, under_way)
    blocking = standing & _in_conflict_area(trace, rows, junction) if standing.any() else standing
    return Motion(
        rows,
        trace.kind[rows[0]] == "cav",
        tuple(stop for stop in stops if stop > time[0]),
        _beginnings(time, blocking, under_way),
        tuple(hard[np.diff(hard, prepend=-np.inf) > SAME_EMERGENCY].tolist()),
        float(np.diff(moving).max()) if standing.any() else 0.0,
        float(acceleration.max(initial=0.0)),
        abs(float(acceleration.min(initial=0.0))),
    )


def _beginnings(time: Floats, starts: Bools, ends: Bools) -> tuple[float, ...]:
    """When `starts` holds for the first time, and again each time after `ends` has held."""
    either = starts | ends
    state = starts[either]
    return tuple(time[either][state & ~np.append(False, state[:-1])[: len(state)]].tolist())


def _in_conflict_area(trace: Trace, rows: Ints, junction: Junction) -> Bools:
    last = rows[-1]
    route = junction.find(trace.route[last])
    if route is None:
        return np.zeros(len(rows), bool)
    area = junction.conflict_area(route, float(trace.length[last]), float(trace.width[last]))
    position = trace.position[rows]
    return (position > area.hold + HOLD_MARGIN) & (position < area.clear)
