"""What a trace shows, from the true footprints and speeds and with no word from the planner."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from cav_coordinator.analysis.blame import Circumstances, excuse, stopped_by_own_brake
from cav_coordinator.analysis.encounters import Encounter, Footprints, closest_encounters
from cav_coordinator.analysis.surprises import AFTERWARDS, LOOK_BACK, Pair
from cav_coordinator.analysis.what_if import SAMPLE, STANDING, History
from cav_coordinator.arrays import Bools, Floats, Ints
from cav_coordinator.road.junction import HOLD_MARGIN, Junction
from cav_coordinator.road.overlap import Boxes
from cav_coordinator.simulation.records import Run, Trace, Trip
from cav_coordinator.simulation.scenario import during

GAP_WINDOW = 3.0  # s; longer time gaps are not looked for, unless the desired one is near it
UNDER_WAY = 0.5  # m/s to be passed between two stops, so that inching forward is one stop
BRAKING_TOLERANCE = 0.05  # m/s²
SAME_EMERGENCY = 1.0  # s; hard braking that resumes within this is one episode


@dataclass(frozen=True)
class Contact:
    """The first touch of two vehicles. `at_fault` holds the CAVs that are to blame."""

    time: float
    vehicles: tuple[str, str]
    x: float
    y: float
    at_fault: tuple[str, ...]
    excuse: str | None = None  # the value of an `Excuse`, if a CAV is in it and is not to blame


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
    own_brakes: tuple[float, ...] = ()  # hard braking that the vehicle's own brake began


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
    world = run.world
    return audit(world.trace, run.scenario.junction, world.trips, window, Circumstances.of(run))


def audit(
    trace: Trace,
    junction: Junction,
    trips: Iterable[Trip] = (),
    window: float = GAP_WINDOW,
    circumstances: Circumstances | None = None,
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
    by_id = {trip.id: trip for trip in trips}
    rows = np.split(np.argsort(vehicle, kind="stable"), np.bincount(vehicle).cumsum()[:-1])
    collisions = [_contact(trace, each) for each in touches if cav[each.first] or cav[each.second]]
    if collisions:
        known = circumstances or Circumstances(
            own_brakes={k: t.own_brakes for k, t in by_id.items()}
        )
        histories = {name: History(trace.take(rows[k]), junction) for name, k in numbers.items()}
        collisions = [_judged(each, histories, junction, known) for each in collisions]
    return Audit(
        tuple(collisions),
        tuple(_contact(trace, t) for t in touches if not (cav[t.first] or cav[t.second])),
        tuple(gaps),
        window,
        {
            str(name): _motion(trace, rows[k], junction, by_id.get(name))
            for name, k in numbers.items()
        },
    )


def _contact(trace: Trace, touch: Encounter) -> Contact:
    a, b = touch.first, touch.second
    x, y = float(trace.x[a] + trace.x[b]) / 2, float(trace.y[a] + trace.y[b]) / 2
    return Contact(float(trace.time[a]), (str(trace.id[a]), str(trace.id[b])), x, y, ())


def _judged(
    contact: Contact, histories: Mapping[str, History], junction: Junction, known: Circumstances
) -> Contact:
    """Of two CAVs at least one is to blame."""
    around = contact.time - LOOK_BACK, contact.time + AFTERWARDS
    bystanders = [
        each
        for each in histories.values()
        if each.id not in contact.vehicles
        and each.time[0] < around[1]
        and each.time[-1] > around[0]
    ]
    first, second = (histories[name] for name in contact.vehicles)
    pairs = [
        Pair(own, other, contact.time, bystanders, junction)
        for own, other in ((first, second), (second, first))
        if own.rows.kind[0] == "cav"
    ]
    if len(pairs) == 2:
        blamed = tuple(pair.own.id for pair in pairs if not stopped_by_own_brake(pair, known))
        return replace(contact, at_fault=blamed or contact.vehicles)
    if found := excuse(pairs[0], known):
        return replace(contact, excuse=found.value)
    return replace(contact, at_fault=(pairs[0].own.id,))


def _motion(trace: Trace, rows: Ints, junction: Junction, trip: Trip | None) -> Motion:
    braking_limit = trip.limits.max_braking if trip and trip.limits else math.inf
    time, speed = trace.time[rows], np.abs(trace.speed[rows])
    acceleration = np.diff(speed) / np.diff(time)
    hard = time[:-1][acceleration < -braking_limit - BRAKING_TOLERANCE]
    brakes = hard[np.diff(hard, prepend=-np.inf) > SAME_EMERGENCY].tolist()
    # A sample's braking is that of the step after it, and the actuator lags behind the brake.
    fired = tuple((start - SAMPLE, end + SAMPLE) for start, end in trip.own_brakes) if trip else ()
    moving = np.concatenate([time[:1], time[speed > STANDING], time[-1:]])
    standing, under_way = speed <= STANDING, speed > UNDER_WAY
    stops = _beginnings(time, standing, under_way)
    blocking = standing & _in_conflict_area(trace, rows, junction) if standing.any() else standing
    return Motion(
        rows,
        trace.kind[rows[0]] == "cav",
        tuple(stop for stop in stops if stop > time[0]),
        _beginnings(time, blocking, under_way),
        tuple(began for began in brakes if not during(fired, began)),
        float(np.diff(moving).max()) if standing.any() else 0.0,
        float(acceleration.max(initial=0.0)),
        abs(float(acceleration.min(initial=0.0))),
        tuple(began for began in brakes if during(fired, began)),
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
