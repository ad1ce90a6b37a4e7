"""Builds a replay's trace from CAV states and perception, resampled at common instants."""

import math
from array import array
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from cav_coordinator.arrays import Floats, Ints
from cav_coordinator.bags.orders import Orders
from cav_coordinator.bags.passages import TICK, Passage, world_record
from cav_coordinator.bags.route_matcher import RouteMatcher
from cav_coordinator.parameters import Parameters
from cav_coordinator.road.junction import Junction
from cav_coordinator.simulation.records import WorldRecord
from cav_coordinator.traffic.mending import usable
from cav_coordinator.traffic.observations import CavState, Kind, Mode, Observations, PerceivedObject
from cav_coordinator.traffic.on_sight import SentProfiles
from cav_coordinator.traffic.validation import stamp_fault, state_fault

DENSEST = 0.075  # s between the samples that are kept
MAX_GAP = 1.0  # s between two samples that the trace still joins
FORGOTTEN = 60.0  # s after which an id that comes back is another passage


@dataclass
class _Track:
    """One id's samples in the control area: time, x, y, yaw, speed, length and width."""

    latest: CavState | PerceivedObject
    time: float = -math.inf
    samples: "array[float]" = field(default_factory=lambda: array("d"))
    expiries: int = 0
    tracking_error: float = math.nan
    spells_on_sight: int = 0
    on_sight: bool = False


class Observed:
    """Collects the road users' tracks, in 56 bytes for each vehicle and tick."""

    def __init__(self, junction: Junction, matcher: RouteMatcher) -> None:
        self._junction, self._matcher = junction, matcher
        self.sent = SentProfiles()
        self._present: dict[tuple[type, str], _Track] = {}
        self._tracks: list[_Track] = []
        self._cavs: dict[str, list[Passage]] = {}  # by the id that they gave, in time order

    def add(self, now: float, observations: Observations, epoch: float) -> None:
        """`epoch` is the bag's time at the run's time 0."""
        for state in observations.cavs:
            if not state_fault(state, now):
                self._sample(state, state.stamp - epoch)
        for perception in observations.perception:
            for seen in () if stamp_fault(perception.stamp, now) else perception.objects:
                if kept := usable(seen):
                    self._sample(kept, perception.stamp - epoch)

    def compare(self, now: float, states: Iterable[CavState], orders: Orders) -> None:
        """After `add`: how far the CAVs, as they reported, were off the recorded profiles."""
        for state in states:
            track = self._present.get((CavState, state.id))
            if track and not state_fault(state, now):
                error = orders.tracking_error(state, self._junction)
                track.tracking_error = float(np.fmax(track.tracking_error, error))

    def start_over(self) -> None:
        """The clock has jumped back, so every id begins another passage."""
        self._present.clear()

    def record(self, parameters: Parameters, end: float) -> WorldRecord:
        passages = [each for track in self._tracks if len((each := _passage(track)).ticks)]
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
        return world_record(kept, self._junction, self._matcher, parameters, end)

    def name(self, cav: str, time: float) -> str:
        """After `record`: the trace's id for the passage of this CAV that is nearest in time."""
        tick, passages = time / TICK, self._cavs.get(cav)
        if not passages:
            return cav
        return min(passages, key=lambda p: max(p.ticks[0] - tick, tick - p.ticks[-1])).id

    def _sample(self, body: CavState | PerceivedObject, time: float) -> None:
        key = type(body), body.id
        track = self._present.get(key)
        if track and abs(time - track.time) < DENSEST and body.id:
            return
        if not self._matcher.in_area(body.x, body.y):
            self._present.pop(key, None)
            return
        if track is None or time - track.time > FORGOTTEN or not body.id:
            track = self._present[key] = _Track(body)
            self._tracks.append(track)
        track.samples.extend((time, body.x, body.y, body.yaw, body.speed, body.length, body.width))
        if time > track.time:
            modes = [getattr(each, "mode", None) for each in (track.latest, body)]
            on_sight = isinstance(body, CavState) and self.sent.on_sight(body)
            was_valid = track.on_sight or modes[0] is Mode.TRACKING
            track.expiries += was_valid and modes[1] is Mode.FALLBACK and not on_sight
            track.spells_on_sight += on_sight and not track.on_sight
            track.on_sight = on_sight
            track.latest, track.time = body, time


def _passage(track: _Track) -> Passage:
    samples = np.reshape(track.samples, (-1, 7))
    time, x, y, seen_yaw, speed, length, width = samples[samples[:, 0].argsort()].T
    # A detector's flip of the heading must not spin the footprint between two samples.
    yaw = np.unwrap(seen_yaw, period=math.pi)
    yaw += math.pi * (np.cos(yaw - seen_yaw).sum() < 0)
    ticks = _ticks(time)
    states = np.array([np.interp(ticks * TICK, time, column) for column in (x, y, yaw, speed)])
    body = track.latest
    return Passage(
        body.id or "unnamed",
        ticks,
        states,
        float(np.median(length)),
        float(np.median(width)),
        body.route,
        body.limits if isinstance(body, CavState) else None,
        isinstance(body, CavState) or body.kind is not Kind.PEDESTRIAN,
        track.expiries,
        track.tracking_error,
        track.spells_on_sight,
    )


def _ticks(time: Floats) -> Ints:
    """The trace's ticks that lie between two samples at most `MAX_GAP` apart."""
    spans = np.split(time, np.flatnonzero(np.diff(time) > MAX_GAP) + 1)
    return np.concatenate(
        [
            np.arange(max(math.ceil(s[0] / TICK - 1e-4), 0), math.floor(s[-1] / TICK + 1e-4) + 1)
            for s in spans
        ]
    )
