"""The tracker's steps in one cycle, on the coordinator's clock."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from cav_coordinator.parameters import Parameters
from cav_coordinator.road.junction import Junction
from cav_coordinator.traffic.matching import Match, open_routes
from cav_coordinator.traffic.observations import Perception
from cav_coordinator.traffic.tracking import ghosts
from cav_coordinator.traffic.tracking.images import Images, best_images
from cav_coordinator.traffic.tracking.presence import Presence
from cav_coordinator.traffic.tracking.tracker import Track, Tracker
from cav_coordinator.traffic.tracks import Sighting

DOUBTFUL_MISSES = 1  # scans without it, up to which a track that is not confirmed is passed on
DOUBTFUL_AGE = 2.0  # s, should no scan come


class Picture:
    """What perception shows: the CAVs' images, and everybody else."""

    def __init__(self, junction: Junction) -> None:
        self.looked = -math.inf  # when perception last gave a whole picture
        self.images: dict[str, Track] = {}  # by CAV
        self.presence = Presence(junction)
        self._junction = junction
        self._tracker = Tracker(junction)
        self._fusion = Images()

    def update(
        self, perceptions: Iterable[Perception], heard: Mapping[str, Sighting], now: float
    ) -> Counter[str]:
        """`heard` are the reports of the CAVs that are not silent. Returns what was dropped."""
        tracker = self._tracker
        dropped = tracker.see(perceptions, now)
        offset = self._offset(now)
        tracker.report(offset)
        self._fusion.recognise(tracker, heard, now, offset)
        if self._offset(now) != offset:
            tracker.report(self._offset(now))
        self.looked = tracker.stamp + self._offset(now)
        ghosts.pick_up(tracker, self._junction, heard, now)
        tracker.forget(ghosts.doubles(tracker.tracks))
        self.images = best_images(tracker.tracks)
        in_sight = (t.sighting for t in tracker.tracks if not t.misses and t.owner not in heard)
        vehicles = [each for each in in_sight if each.confirmed and not each.narrow]
        self.presence.begin(self.looked, tracker.tracks, [*vehicles, *heard.values()])
        return dropped

    def release(self, cavs: Iterable[str]) -> None:
        """The image of any other CAV than these is an ordinary track while it is in sight."""
        known = set(cavs)
        orphans = [t for t in self._tracker.tracks if t.owner and t.owner not in known]
        for track in orphans:
            track.owner = ""
        self._tracker.forget({track for track in orphans if track.misses})

    def others(self, now: float, parameters: Parameters) -> Iterator[tuple[Sighting, list[Match]]]:
        """Each road user that is no CAV, with the routes that are open to it."""
        gone = set()
        for track in self._tracker.tracks:
            last = track.sighting
            faded = track.misses > DOUBTFUL_MISSES or now - last.stamp > DOUBTFUL_AGE
            if track.owner or (faded and not last.confirmed):
                continue
            sighting = self.presence.locate(track, parameters)
            if sighting is None:
                gone.add(track)
                continue
            matches = open_routes(self._junction, sighting, track.routes)
            track.routes = [place.route for place in matches]
            yield sighting, matches
        self._tracker.forget(gone)

    def _offset(self, now: float) -> float:
        """No scan is from the future, whatever the CAVs' images say."""
        return min(self._fusion.offset, now - self._tracker.newest)
