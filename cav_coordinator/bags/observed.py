"""The trace of a replay: what was reported and seen, brought to common instants."""

import math
from array import array
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from cav_coordinator.arrays import Floats, Ints
from cav_coordinator.bags.passages import TICK, Passage, world_record
from cav_coordinator.bags.places import Places
from cav_coordinator.parameters import Parameters
from cav_coordinator.road.junction import Junction
from cav_coordinator.simulation.records import WorldRecord
from cav_coordinator.traffic.observations import CavState, Kind, Mode, Observations, PerceivedObject
from cav_coordinator.traffic.validation import object_fault, stamp_fault, state_fault

DENSEST = 0.075  # s between the samples that are kept
MAX_GAP = 1.0  # s between two samples that the trace still joins
FORGOTTEN = 60.0  # s after which an id that comes back is another passage


@dataclass
class _Stay:
    """One id's samples in the control area: time, x, y, yaw, speed, length and width."""

    latest: CavState | PerceivedObject
    time: float = -math.inf
    samples: "array[float]" = field(default_factory=lambda: array("d"))
    expiries: int = 0


class Observed:
    """Keeps 56 bytes for each vehicle and tick, and nothing of the messages."""

    def __init__(self, junction: Junction, places: Places) -> None:
        self._junction, self._places = junction, places
        self._present: dict[tuple[type, str], _Stay] = {}
        self._stays: list[_Stay] = []
        self._cavs: dict[str, list[Passage]] = {}  # by the id that they gave, in time order

    def add(self, now: float, observations: Observations, epoch: float) -> None:
        """`epoch` is the bag's time at the run's time 0."""
        for state in observations.cavs:
            if not state_fault(state, now):
                self._sample(state, state.stamp - epoch)
        for perception in observations.perception:
            for seen in () if stamp_fault(perception.stamp, now) else perception.objects:
                if not object_fault(seen):
                    self._sample(seen.sized(), perception.stamp - epoch)

    def start_over(self) -> None:
        """The clock has jumped back, so every id begins another passage."""
        self._present.clear()

    def record(self, parameters: Parameters, end: float) -> WorldRecord:
        passages = [each for stay in self._stays if len((each := _passage(stay)).ticks)]
        cavs = [each for each in passages if each.limits]
        spans = np.array([cav.ticks[[0, -1]] for cav in cavs]).reshape(-1, 2)
        self._cavs = {}
        for cav in cavs:
            self._cavs.setdefault(cav.id, []).append(cav)
        kept, names = list(cavs), Counter[str]()
        for seen in (each for each in passages if not each.limits):
            meanwhile = (spans[:, 0] <= seen.ticks[-1]) & (spans[:, 1] >= seen.ticks[0])
            candidates = np.flatnonzero(meanwhile) if seen.drives else ()
            if not any(cavs[k].absorb(seen) for k in candidates):
                kept.append(seen)
        for each in kept:
            given = each.id
            while each.id in names:
                names[given] += 1
                each.id = f"{given} ({names[given]})"
            names[each.id] = 1
        return world_record(kept, self._junction, self._places, parameters, end)

    def name(self, cav: str, time: float) -> str:
        """After `record`: the trace's id for the passage of this CAV that is nearest in time."""
        tick, passages = time / TICK, self._cavs.get(cav)
        if not passages:
            return cav
        return min(passages, key=lambda p: max(p.ticks[0] - tick, tick - p.ticks[-1])).id

    def _sample(self, body: CavState | PerceivedObject, time: float) -> None:
        key = type(body), body.id
        stay = self._present.get(key)
        if stay and abs(time - stay.time) < DENSEST and body.id:
            return
        if not self._places.holds(body.x, body.y):
            self._present.pop(key, None)
            return
        if stay is None or time - stay.time > FORGOTTEN or not body.id:
            stay = self._present[key] = _Stay(body)
            self._stays.append(stay)
        stay.samples.extend((time, body.x, body.y, body.yaw, body.speed, body.length, body.width))
        if time > stay.time:
            modes = [getattr(each, "mode", None) for each in (stay.latest, body)]
            stay.expiries += modes == [Mode.TRACKING, Mode.FALLBACK]
            stay.latest, stay.time = body, time


def _passage(stay: _Stay) -> Passage:
    samples = np.reshape(stay.samples, (-1, 7))
    time, x, y, seen_yaw, speed, length, width = samples[samples[:, 0].argsort()].T
    # A detector's flip of the heading must not spin the footprint between two samples.
    yaw = np.unwrap(seen_yaw, period=math.pi)
    yaw += math.pi * (np.cos(yaw - seen_yaw).sum() < 0)
    ticks = _ticks(time)
    states = np.array([np.interp(ticks * TICK, time, column) for column in (x, y, yaw, speed)])
    body = stay.latest
    return Passage(
        body.id or "unnamed",
        ticks,
        states,
        float(np.median(length)),
        float(np.median(width)),
        body.route,
        body.limits if isinstance(body, CavState) else None,
        isinstance(body, CavState) or body.kind is not Kind.PEDESTRIAN,
        stay.expiries,
    )


def _ticks(time: Floats) -> Ints:
    """Those of the run that lie between two samples close in time."""
    spans = np.split(time, np.flatnonzero(np.diff(time) > MAX_GAP) + 1)
    return np.concatenate(
        [
            np.arange(max(math.ceil(s[0] / TICK - 1e-4), 0), math.floor(s[-1] / TICK + 1e-4) + 1)
            for s in spans
        ]
    )
