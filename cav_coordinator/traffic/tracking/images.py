"""Which tracks are the images of CAVs, and what those say about the sensor's clock."""

import cmath
import statistics
from collections import deque
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cav_coordinator.arrays import Row
from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.compiled import kernel
from cav_coordinator.traffic.prediction import UNSEEN
from cav_coordinator.traffic.tracking.association import assign
from cav_coordinator.traffic.tracking.footprints import (
    SAME_SPEED,
    Footprints,
    footprints,
    is_part_of,
)
from cav_coordinator.traffic.tracking.motion import axis_turn
from cav_coordinator.traffic.tracking.tracker import Track, Tracker
from cav_coordinator.traffic.tracks import Sighting

MAX_OFFSET = 0.55  # s by which the sensor's clock may be off
LEAST_OFFSET = 0.02  # s; less is taken for none
OFFSETS = 15  # of which the median is taken
CLOCKING_SPEED = 3.0  # m/s from which a CAV's image tells the time
NEWLY_MET = 1.5  # s for which a new track or CAV is paired across any offset of the clock
SAME_LENGTH = 1.5  # m
MAX_APART = 2.0  # s between a report and a sighting that are still compared


class _Pair(NamedTuple):
    """A CAV and a track, by their indices, and where the track is from where the CAV was then."""

    cav: int
    track: int
    along: float
    speed: float  # the mean of the two
    inside: bool  # where nothing else can be
    in_reach: bool  # where an offset of the clock could put it
    whole: bool  # it is as long as the CAV


class Images:
    """Sets each track's `owner`. A silent CAV keeps the image that it had."""

    def __init__(self) -> None:
        self.offset = 0.0  # s to add to the sensor's stamps
        self._offsets: deque[float] = deque(maxlen=OFFSETS)
        self._since: dict[str, float] = {}

    def recognise(
        self, tracker: Tracker, heard: Mapping[str, Sighting], now: float, offset: float
    ) -> None:
        """`heard` are the reports of the CAVs that are not silent. The tracks have `offset`."""
        self._since = {name: self._since.get(name, now) for name in heard}
        tracks = [t for t in tracker.tracks if t.owner in heard or not _stale(t)]
        if not heard or not tracks:
            return
        names, owners, fitting, costs = list(heard), {}, [], []
        for pair in _pairs(footprints(heard.values()), footprints(t.sighting for t in tracks)):
            name, track = names[pair.cav], tracks[pair.track]
            own, free = track.owner == name, not _stale(track)
            silent = bool(track.owner) and track.owner not in heard
            # One that has come up to a CAV from afar is no image, however close it gets.
            new = now - max(self._since[name], track.born) < NEWLY_MET
            if inside := pair.inside and (own or (free and (new or not track.sighting.narrow))):
                owners[track] = name
            if inside or (pair.in_reach and (own or (free and new and not silent))):
                doubt = min(track.misses, 5) / 2 + (not pair.whole)
                fitting.append(pair)
                costs.append(abs(pair.along) / (1 + pair.speed * MAX_OFFSET) + doubt)
        indices = np.array([pair[:2] for pair in fitting], np.intp).reshape(-1, 2).T
        best = [fitting[k] for k in assign(indices[0], indices[1], np.array(costs))]
        owners |= {tracks[pair.track]: names[pair.cav] for pair in best}
        self._clock([pair for pair in best if not tracks[pair.track].misses], offset)

        # An image that is no longer seen says nothing that the CAV does not say itself.
        gone = {t for t in tracks if t.owner in heard and _stale(t)}
        for track in tracks:
            if track in owners or (track.owner in heard and not track.misses):
                track.owner = owners.get(track, "")
        tracker.forget(gone)

    def _clock(self, pairs: list[_Pair], offset: float) -> None:
        if timing := [pair for pair in pairs if pair.whole and pair.speed > CLOCKING_SPEED]:
            self._offsets.extend(offset + pair.along / pair.speed for pair in timing)
            median = min(max(statistics.median(self._offsets), -MAX_OFFSET), MAX_OFFSET)
            self.offset = median if abs(median) > LEAST_OFFSET else 0.0


def best_images(tracks: Sequence[Track]) -> dict[str, Track]:
    """Each CAV's newest image; of several, the one with most evidence."""
    images = sorted((t for t in tracks if t.owner), key=lambda t: (t.sighting.stamp, t.hits))
    return {track.owner: track for track in images}


def _stale(track: Track) -> bool:
    return track.misses > 1 and track.looked_for > UNSEEN


@kernel
def _pairs(cavs: Footprints, tracks: Footprints) -> list[_Pair]:
    found = []
    for c in range(len(cavs)):
        reach = cavs[c]["length"] + (cavs[c]["speed"] + 3) * (MAX_APART + MAX_OFFSET)
        for t in range(len(tracks)):
            if abs(tracks[t]["point"] - cavs[c]["point"]) <= reach:
                pair = _compare(c, t, cavs[c], tracks[t])
                if pair.inside or pair.in_reach:
                    found.append(pair)
    return found


def _compare(c: int, t: int, cav: Row, track: Row) -> _Pair:
    apart = min(max(track["stamp"] - cav["stamp"], -MAX_APART), MAX_APART)
    # Between the two instants it has gone at their mean speed, along their mean heading.
    # The heading of a walker beside it says nothing of the CAV's.
    alike, error = track["small"] == cav["small"], track["position_error"]
    course = cav["heading"] * cmath.rect(
        1.0, axis_turn(track["heading"], cav["heading"]) * alike / 2
    )
    speed = (cav["speed"] + track["speed"]) / 2
    miss = (track["point"] - cav["point"]) / course - speed * apart
    change = abs(cav["speed"] - track["speed"]) - track["speed_error"]
    inside = is_part_of(track, cav, miss, change - ASSUMED.hard_braking * abs(apart), apart**2)
    in_reach = (
        alike
        and abs(miss.real) < speed * MAX_OFFSET + 1 + error + apart**2
        and abs(miss.imag) < 0.6 * cav["width"] + error
        and change < SAME_SPEED + ASSUMED.hard_braking * (abs(apart) + MAX_OFFSET)
    )
    whole = abs(cav["length"] - track["length"]) < SAME_LENGTH
    return _Pair(c, t, miss.real, speed, inside, in_reach, whole)
