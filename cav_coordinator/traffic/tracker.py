"""Decides which track each perceived object continues, and whether the picture is whole."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace

from cav_coordinator.traffic import validation
from cav_coordinator.traffic.neighbours import Neighbours
from cav_coordinator.traffic.observations import Kind, PerceivedObject, Perception
from cav_coordinator.traffic.tracks import Track

MISPLACED = 250.0  # m; a list with nothing nearer than this is in other coordinates
MAX_TRACKS = 1000


class Tracker:
    """All tracks. One that is no longer seen stays until `forget` is called for it."""

    def __init__(self, beyond: Callable[[float, float], float] = lambda _x, _y: 0.0) -> None:
        self._beyond = beyond
        self.tracks: list[Track] = []
        self.stamp = -math.inf  # of the newest perception

    def see(self, perceptions: Iterable[Perception], now: float) -> Counter[str]:
        """Update with all that is usable, oldest first. Returns what was dropped, by cause."""
        dropped: Counter[str] = Counter()
        usable = []
        for perception in perceptions:
            fault = validation.stamp_fault(perception.stamp, now)
            if fault or len(perception.objects) > validation.MAX_OBJECTS:
                dropped[fault or "too_many_objects"] += 1
            else:
                usable.append(perception)
        for perception in sorted(usable, key=lambda each: each.stamp):
            faults = [validation.object_fault(seen) for seen in perception.objects]
            good = (o for o, fault in zip(perception.objects, faults, strict=True) if not fault)
            heard = self.stamp
            placed = [(self._beyond(seen.x, seen.y), seen) for seen in good]
            if placed and all(distance > MISPLACED for distance, _ in placed):
                faults.append("far_away")
            near = tuple(seen for distance, seen in placed if distance <= 0)
            faults += ["too_many_objects"] * self.update(replace(perception, objects=near))
            if any(faults):
                dropped.update(filter(None, faults))
                self.stamp = heard  # a picture with a hole in it is no all-clear
        return dropped

    def update(self, perception: Perception) -> int:
        """Returns how many objects there was no room for."""
        stamp = perception.stamp
        self.stamp = max(self.stamp, stamp)
        by_id = {track.seen.id: track for track in self.tracks}
        strangers = []
        for seen in perception.objects:
            track = by_id.get(seen.id) if seen.id else None
            point = complex(seen.x, seen.y)
            if track is None or track.miss(point, stamp) > 2:
                strangers.append(seen)
            elif stamp > track.stamp:
                track.update(seen, stamp)
            elif track.miss(point, stamp) > 0.6:  # two objects under one id
                strangers.append(seen)
        return self._take_in(strangers, stamp) if strangers else 0

    def _take_in(self, strangers: list[PerceivedObject], stamp: float) -> int:
        unseen: Neighbours[Track] = Neighbours()
        for each in self.tracks:
            if each.stamp != stamp:
                unseen.add(each, each.point, each.reach(stamp))
        taken: set[Track] = set()
        for k, seen in enumerate(strangers):
            near = [each for each in unseen.at(complex(seen.x, seen.y)) if each not in taken]
            track = _nearest(near, seen, stamp)
            if track is not None:
                taken.add(track)
                if stamp > track.stamp:
                    track.update(seen, stamp)
            elif len(self.tracks) < MAX_TRACKS:
                self.tracks.append(Track(seen, stamp))
            else:
                return len(strangers) - k
        return 0

    def forget(self, gone: set[Track]) -> None:
        self.tracks = [track for track in self.tracks if track not in gone]


def _nearest(tracks: list[Track], seen: PerceivedObject, stamp: float) -> Track | None:
    point, on_foot = complex(seen.x, seen.y), seen.kind is Kind.PEDESTRIAN
    best, least = None, 1.0
    for track in tracks:
        miss = track.miss(point, stamp)
        if miss < least and (track.seen.kind is Kind.PEDESTRIAN) == on_foot:
            best, least = track, miss
    return best
