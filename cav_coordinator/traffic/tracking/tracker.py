"""From scans to tracks: each scan is joined, associated and filtered, and adds to the evidence."""

import math
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from cav_coordinator.arrays import Bools, Table
from cav_coordinator.road.junction import Junction
from cav_coordinator.road.route import Route
from cav_coordinator.traffic import validation
from cav_coordinator.traffic.observations import Kind, Perception
from cav_coordinator.traffic.tracking import pieces, rows
from cav_coordinator.traffic.tracking.association import associate
from cav_coordinator.traffic.tracking.blinking import Blinker
from cav_coordinator.traffic.tracking.noise import Noise
from cav_coordinator.traffic.tracking.scan import Scan, read
from cav_coordinator.traffic.tracking.table import TRACK
from cav_coordinator.traffic.tracks import Sighting

MAX_TRACKS = 1000
CLOCK_SLACK = 0.1  # s, so that a sensor at the very limit of `MAX_AHEAD` is still heard
SAME_SCAN = 1e-3  # s

_KINDS = tuple(Kind)


@dataclass(eq=False)
class Track:
    """One road user over time, as of the last call of `Tracker.report`."""

    id: str  # perception's latest
    route: str  # the last that perception stated
    sighting: Sighting = field(init=False)
    born: float = 0.0
    origin: complex = 0j  # where it was first seen
    hits: int = 0  # scans that have shown it
    earlier_hits: int = 0  # those of them before it was last lost and found
    misses: int = 0  # whole scans since the last of those
    missed_at: float = 0.0  # the first of these
    looked_for: float = 0.0  # s from its last sighting to the last of these
    owner: str = ""  # the CAV whose image it is
    routes: list[Route] = field(default_factory=list)  # those that it may be on
    blinker: Blinker = field(default_factory=Blinker)


class Tracker:
    """All tracks. A confirmed one that is no longer seen stays until `forget` is called for it."""

    def __init__(self, junction: Junction) -> None:
        self.tracks: list[Track] = []
        self.stamp = -math.inf  # of the newest whole scan, on the sensor's clock
        self._junction = junction
        self._table: Table = np.zeros(0, TRACK)
        self.newest = -math.inf  # of any scan
        self._noise = Noise()

    def see(self, perceptions: Iterable[Perception], now: float) -> Counter[str]:
        """Update with all that is usable, oldest first. Returns what was dropped, by cause."""
        dropped: Counter[str] = Counter()
        usable = []
        for perception in perceptions:
            if fault := _message_fault(perception, now):
                dropped[fault] += 1
            else:
                usable.append(perception)
        for perception in sorted(usable, key=lambda each: each.stamp):
            scan = read(perception, self._junction)
            dropped.update(scan.dropped)
            if scan.stamp > self.newest + SAME_SCAN:
                self.newest = scan.stamp
                if surplus := self._update(scan):
                    dropped["too_many_objects"] += surplus
                elif scan.whole:
                    self.stamp = scan.stamp
        return dropped

    def report(self, offset: float = 0.0) -> None:
        """Bring each `Track` up to date, with `offset` added to the sensor's stamps."""
        read = rows.read_out(self._table, offset)
        for track, (state, doubts, counts) in zip(self.tracks, read, strict=True):
            kind, position_error, speed_error, confirmed = doubts
            rest = track.route, _KINDS[kind], position_error, speed_error, False, confirmed
            track.sighting = Sighting(track.id, *state, *rest, track.blinker.shown)  # type: ignore[call-arg]
            track.born, track.hits, track.misses, track.missed_at = counts
            track.hits += track.earlier_hits
            track.looked_for = max(self.stamp + offset - track.sighting.stamp, 0.0)

    def forget(self, gone: Collection[Track]) -> None:
        if gone:
            self._keep(np.array([track not in gone for track in self.tracks]))

    def resume(self, lost: Track, found: Track) -> None:
        """`found` turns out to be `lost`, which goes on from there with the evidence of both."""
        old, new = self.tracks.index(lost), self.tracks.index(found)
        self._table["born"][new] = self._table["born"][old]
        lost.earlier_hits, lost.hits = lost.hits, lost.hits + found.hits
        lost.id, lost.route = found.id, found.route or lost.route
        lost.sighting, lost.misses, lost.missed_at = found.sighting, found.misses, found.missed_at
        lost.looked_for = found.looked_for
        lost.blinker.resume(found.blinker)
        lost.sighting = replace(lost.sighting, indicator=lost.blinker.shown)
        self.tracks[old], self.tracks[new] = found, lost
        self.forget({found})

    def _update(self, scan: Scan) -> int:
        """Returns how many objects there was no room for."""
        table, stamp = self._table, scan.stamp
        seen = pieces.join(scan.detections, table, stamp, self._noise.typical)
        objects = [scan.objects[k] for k in seen["source"].tolist()]

        codes = {each.id: k for k, each in enumerate(objects) if each.id}
        names = np.array([codes.get(each.id, -1) for each in objects], np.intp)
        known = np.array([codes.get(each.id, -2) for each in self.tracks], np.intp)
        continued, columns = associate(table, seen, stamp, known, names)
        self._noise.add(rows.measure(table, continued, seen, columns, stamp))
        kept = rows.advance(table, continued, seen, columns, stamp, self._noise.pooled, scan.whole)
        for row, column in zip(continued.tolist(), columns.tolist(), strict=True):
            track, latest = self.tracks[row], objects[column]
            track.id, track.route = latest.id, latest.route or track.route
            track.blinker.see(latest.indicator, stamp)
        if len(continued) < len(table):
            self._keep(kept)
        if len(continued) == len(seen):
            return 0
        new = np.delete(np.arange(len(seen)), columns)
        admitted = new[: MAX_TRACKS - len(self.tracks)]
        self._begin(seen.take(admitted), stamp)
        for k in admitted.tolist():
            track = Track(objects[k].id, objects[k].route, origin=complex(seen["point"][k]))
            track.blinker.see(objects[k].indicator, stamp)
            self.tracks.append(track)
        return len(new) - len(admitted)

    def _begin(self, seen: Table, stamp: float) -> None:
        tracks = np.zeros(len(seen), TRACK)
        rows.begin(tracks, seen, stamp, *self._noise.typical)
        self._table = np.concatenate([self._table, tracks], dtype=TRACK)

    def _keep(self, kept: Bools) -> None:
        if not kept.all():
            self._table = self._table.compress(kept)
            self.tracks = list(compress(self.tracks, kept))


def _message_fault(perception: Perception, now: float) -> str | None:
    if not isinstance(perception.objects, Collection):
        return "malformed"
    if len(perception.objects) > validation.MAX_OBJECTS:
        return "too_many_objects"
    return validation.stamp_fault(perception.stamp, now + CLOCK_SLACK)
