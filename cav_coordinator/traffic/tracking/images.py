"""Which tracks are the images of CAVs, and what those say about the sensor's clock."""

import statistics
from collections import deque
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cav_coordinator.arrays import Bools, Floats, Ints
from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.traffic.prediction import UNSEEN
from cav_coordinator.traffic.tracking.association import assign, near
from cav_coordinator.traffic.tracking.footprints import SAME_SPEED, Footprints, is_part_of
from cav_coordinator.traffic.tracking.tracker import Track, Tracker
from cav_coordinator.traffic.tracks import Sighting

MAX_OFFSET = 0.55  # s by which the sensor's clock may be off
LEAST_OFFSET = 0.02  # s; less is taken for none
OFFSETS = 15  # of which the median is taken
CLOCKING_SPEED = 3.0  # m/s from which a CAV's image tells the time
NEWLY_MET = 1.5  # s for which a new track or CAV is paired across any offset of the clock
SAME_LENGTH = 1.5  # m
MAX_APART = 2.0  # s between a report and a sighting that are still compared


class _Pairs(NamedTuple):
    """A CAV and a track, by their indices, and where the track is from where the CAV was then."""

    cav: Ints
    track: Ints
    along: Floats
    speed: Floats  # the mean of the two
    inside: Bools  # where nothing else can be
    in_reach: Bools  # where an offset of the clock could put it
    whole: Bools  # it is as long as the CAV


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
        names = list(heard)
        pairs = _compare(Footprints.of(heard.values()), Footprints.of(t.sighting for t in tracks))
        met = [(names[c], tracks[t]) for c, t in zip(pairs.cav, pairs.track, strict=True)]
        own = np.array([track.owner == name for name, track in met], bool)
        free = np.array([not _stale(track) for _, track in met], bool)
        silent = np.array([bool(t.owner) and t.owner not in heard for _, t in met], bool)
        # One that has come up to a CAV from afar is no image, however close it gets.
        new = np.array([now - max(self._since[n], t.born) < NEWLY_MET for n, t in met], bool)
        missed = np.array([min(track.misses, 5) for _, track in met])

        inside = pairs.inside & (own | free)
        fits = np.flatnonzero(inside | (pairs.in_reach & (own | (free & new & ~silent))))
        cost = np.abs(pairs.along) / (1 + pairs.speed * MAX_OFFSET) + missed / 2 + ~pairs.whole
        best = fits[assign(pairs.cav[fits], pairs.track[fits], cost[fits])]
        owners = {met[k][1]: met[k][0] for k in (*np.flatnonzero(inside), *best)}
        self._clock(pairs, best[missed[best] == 0], offset)

        # An image that is no longer seen says nothing that the CAV does not say itself.
        gone = {t for t in tracks if t.owner in heard and _stale(t)}
        for track in tracks:
            if track in owners or (track.owner in heard and not track.misses):
                track.owner = owners.get(track, "")
        tracker.forget(gone)

    def _clock(self, pairs: _Pairs, taken: Ints, offset: float) -> None:
        taken = taken[pairs.whole[taken] & (pairs.speed[taken] > CLOCKING_SPEED)]
        if taken.size:
            self._offsets.extend((offset + pairs.along[taken] / pairs.speed[taken]).tolist())
            median = min(max(statistics.median(self._offsets), -MAX_OFFSET), MAX_OFFSET)
            self.offset = median if abs(median) > LEAST_OFFSET else 0.0


def best_images(tracks: Sequence[Track]) -> dict[str, Track]:
    """Each CAV's newest image; of several, the one with most evidence."""
    images = sorted((t for t in tracks if t.owner), key=lambda t: (t.sighting.stamp, t.hits))
    return {track.owner: track for track in images}


def _stale(track: Track) -> bool:
    return track.misses > 1 and track.looked_for > UNSEEN


def _compare(cavs: Footprints, tracks: Footprints) -> _Pairs:
    reach = cavs.length + (cavs.speed + 3) * (MAX_APART + MAX_OFFSET)
    c, t = near(cavs.point, tracks.point, reach)
    cav, track = cavs.take(c), tracks.take(t)
    apart = np.clip(track.stamp - cav.stamp, -MAX_APART, MAX_APART)
    # Between the two instants it has gone at their mean speed, along their mean heading.
    # The heading of a walker beside it says nothing of the CAV's.
    turn = np.angle((track.heading / cav.heading) ** 2) / 2 * (track.small == cav.small)
    speed = (cav.speed + track.speed) / 2
    miss = (track.point - cav.point) / (cav.heading * np.exp(0.5j * turn)) - speed * apart
    change = np.abs(cav.speed - track.speed) - track.speed_error
    inside = is_part_of(track, cav, miss, change - ASSUMED.hard_braking * np.abs(apart), apart**2)
    whole = np.abs(cav.length - track.length) < SAME_LENGTH
    in_reach = (
        (track.small == cav.small)
        & (np.abs(miss.real) < speed * MAX_OFFSET + 1 + track.position_error + apart**2)
        & (np.abs(miss.imag) < 0.6 * cav.width + track.position_error)
        & (change < SAME_SPEED + ASSUMED.hard_braking * (np.abs(apart) + MAX_OFFSET))
    )
    kept = np.flatnonzero(inside | in_reach)
    return _Pairs._make([each[kept] for each in (c, t, miss.real, speed, inside, in_reach, whole)])
