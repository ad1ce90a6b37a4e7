"""Why the CAVs of a run held and braked, with each cycle's reasons joined into episodes."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

from cav_coordinator.analysis.audit import Audit
from cav_coordinator.profiles.plan import Status
from cav_coordinator.profiles.reasons import Action, Reason, Rule
from cav_coordinator.simulation.records import Episode, Run

EARLY = 0.15  # s by which the trace's samples can show a brake before its command
LATE = 1.0  # s by which a lagging actuator can show it after

Ring = tuple[str, ...]
_Key = TypeVar("_Key", bound=Hashable)


def told(run: Run) -> list[Episode]:
    """What the roadside gave as reasons."""
    return [Episode(*span) for span in _spans(run, lambda status: status.reasons)]


def interventions(run: Run) -> list[Episode]:
    brakes = run.world.own_reactions or ()
    return [each for each in brakes if each.reason.action is Action.INTERVENTION]


def own_holds(run: Run) -> Iterator[Episode]:
    """The times for which a CAV stood with no valid profile, other than until its next one."""
    for each in run.world.own_reactions or ():
        lasts = each.end - each.start > run.scenario.parameters.validity
        if each.reason.action is Action.HOLD and lasts:
            yield each


def own_brakes(run: Run) -> Iterator[Episode]:
    """The times at which a CAV's own emergency brake fired while it was on the road."""
    last = float(run.world.trace.time.max(initial=0.0))
    for trip in run.world.trips:
        if trip.entered is None:
            continue
        reason = Reason(
            trip.id, Action.OWN_BRAKE, Rule.OWN_SENSORS, "", "its emergency brake fired"
        )
        for fired, released in trip.own_brakes:
            start, end = max(fired, trip.entered), min(released, trip.left or last)
            if start < end:
                yield Episode(start, end, reason)


def locks(run: Run) -> list[tuple[float, float, Ring]]:
    """Start, end and ring. A ring is the same whichever road user it is listed from."""

    def rings(status: Status) -> Iterator[Ring]:
        for ring in filter(None, status.locks):
            first = ring.index(min(ring))
            yield ring[first:] + ring[:first]

    return list(_spans(run, rings))


def standoffs(spans: Iterable[tuple[float, float, Ring]]) -> int:
    """Of the `locks`. One goes on, however its ring changes, while a road user stays in one."""
    count, locked_until = 0, dict[str, float]()
    for start, end, ring in sorted(spans):
        count += all(locked_until.get(name, -math.inf) < start for name in ring)
        locked_until |= {name: max(end, locked_until.get(name, end)) for name in ring}
    return count


def hard_brakes(run: Run, audit: Audit) -> Iterator[tuple[float, str, Episode | None]]:
    """Each one in the trace: its time, its CAV, and what explains it, if anything does.

    The roadside's reason goes first, then an intervention, then the fallback.
    """
    validity = run.scenario.parameters.validity
    candidates: dict[str, list[tuple[int, float, Episode]]] = {}
    for each in told(run):
        if each.reason.action is Action.HARD_BRAKE:  # its profile may stay in force
            candidates.setdefault(each.reason.vehicle, []).append((0, validity + LATE, each))
    for each in run.world.own_reactions or ():
        if rank := {Action.INTERVENTION: 1, Action.HARD_BRAKE: 2}.get(each.reason.action):
            candidates.setdefault(each.reason.vehicle, []).append((rank, LATE, each))
    for name, motion in audit.motions.items():
        own = sorted(candidates.get(name, ()), key=lambda each: (each[0], -each[2].start))
        for time in motion.emergency_brakes:
            fitting = (e for _, late, e in own if e.start - EARLY <= time <= e.end + late)
            yield time, name, next(fitting, None)


def all_episodes(run: Run, audit: Audit) -> list[Episode]:
    """The rows of reasons.csv, in time order. A lock has one for each road user in its ring."""
    found = [*told(run), *interventions(run), *(e for *_, e in hard_brakes(run, audit) if e)]
    found += [*own_brakes(run), *own_holds(run)]
    for start, end, ring in locks(run):
        for name, awaited in zip(ring, ring[1:] + ring[:1], strict=True):
            reason = Reason(name, Action.LOCK, Rule.NO_DEADLOCK, awaited, "waits in a ring")
            found.append(Episode(start, end, reason))
    return sorted(dict.fromkeys(found), key=lambda each: (each.start, each.reason.vehicle))


def _spans(
    run: Run, keys: Callable[[Status], Iterable[_Key]]
) -> Iterator[tuple[float, float, _Key]]:
    """From the first cycle with a key to the next without. A withheld plan changed nothing."""
    began: dict[_Key, float] = {}
    for cycle in run.cycles:
        if cycle.status != "withheld":
            present = {
                key: began.pop(key, cycle.time) for key in dict.fromkeys(keys(cycle.details))
            }
            yield from ((start, cycle.time, key) for key, start in began.items())
            began = present
    for key, start in began.items():
        yield start, run.cycles[-1].time + run.scenario.parameters.period, key
