"""The CAVs that have been heard from, and which perceived objects they are."""

import cmath
import statistics
from collections import Counter, deque
from collections.abc import Callable, Iterable

from cav_coordinator.traffic import validation
from cav_coordinator.traffic.cav_track import CavTrack
from cav_coordinator.traffic.neighbours import Item, Neighbours
from cav_coordinator.traffic.observations import CavState, Kind
from cav_coordinator.traffic.prediction import UNSEEN
from cav_coordinator.traffic.tracker import Tracker
from cav_coordinator.traffic.tracks import Sighting, Track

MAX_CAVS = 1000
SAME_PLACE = 1.0  # m between two reports that can only be of one vehicle
MAX_LATENCY = 1.0  # s


class Fleet:
    """CAVs by id. One that falls silent stays until it is deleted from `cav_tracks`."""

    def __init__(self, beyond: Callable[[float, float], float]) -> None:
        self._beyond = beyond
        self.cav_tracks: dict[str, CavTrack] = {}
        self._ages: deque[float] = deque(maxlen=9)

    @property
    def latency(self) -> float:
        """The typical age of a CAV's newest state, over the last few cycles."""
        return min(statistics.median(self._ages or [0.0]), MAX_LATENCY)

    def hear(self, states: Iterable[CavState], now: float) -> Counter[str]:
        """Take each CAV's newest state. Returns those that were dropped, by cause."""
        dropped: Counter[str] = Counter()
        newest: dict[str, CavState] = {}
        for state in states:
            if fault := validation.state_fault(state, now):
                dropped[fault] += 1
            elif self._beyond(state.x, state.y) > 0:
                dropped["far_away"] += 1
            elif state.id not in newest or state.stamp > newest[state.id].stamp:
                newest[state.id] = state
        strangers = [state for name, state in sorted(newest.items()) if name not in self.cav_tracks]
        for name, state in newest.items():
            if name in self.cav_tracks and state.stamp > self.cav_tracks[name].state.stamp:
                self.cav_tracks[name].hear(state)
        if strangers:
            dropped += self._admit(strangers)
        if newest:
            self._ages.append(statistics.median_low(now - s.stamp for s in newest.values()))
        return dropped

    def _admit(self, strangers: list[CavState]) -> Counter[str]:
        """A new id in the place of an old one is the same vehicle under a new pseudonym."""
        dropped: Counter[str] = Counter()
        known: Neighbours[CavTrack] = Neighbours()
        for cav_track in self.cav_tracks.values():
            _file(known, cav_track, cav_track.state)
        for state in strangers:
            near = known.at(complex(state.x, state.y))
            same = next((each for each in near if _coincide(each.state, state)), None)
            if same is None and len(self.cav_tracks) < MAX_CAVS:
                self.cav_tracks[state.id] = CavTrack(state)
                _file(known, self.cav_tracks[state.id], state)
            elif same is not None and state.stamp > same.state.stamp:
                self.cav_tracks[state.id] = self.cav_tracks.pop(same.state.id)
                same.hear(state)
            else:
                dropped["same_place" if same else "too_many_vehicles"] += 1
        return dropped

    def recognise(self, tracker: Tracker, now: float, timeout: float) -> dict[str, Track]:
        """Find the tracks that are CAVs, so that no CAV yields to its own image."""
        heard = {
            name: Sighting.of_cav(cav_track.state)
            for name, cav_track in self.cav_tracks.items()
            if now - cav_track.state.stamp <= timeout or cav_track.leaving
        }
        cavs: Neighbours[Sighting] = Neighbours()
        for name, cav in heard.items():
            _file(cavs, cav, self.cav_tracks[name].state)
        owned: dict[str, Track] = {}
        gone = set()
        for track in sorted(tracker.tracks, key=lambda each: -each.stamp):
            if track.owner in heard and not _same_vehicle(heard[track.owner], track):
                if now - track.stamp > UNSEEN:
                    gone.add(track)
                    continue
                track.owner = ""
            if (
                track.owner not in heard and now - track.stamp <= timeout
            ):  # a CAV may drive where one was
                near = cavs.at(track.point)
                track.owner = next(
                    (cav.id for cav in near if _same_vehicle(cav, track)), track.owner
                )
            if track.owner in owned or (track.owner and track.owner not in self.cav_tracks):
                gone.add(track)
            elif track.owner:
                owned[track.owner] = track
                self.cav_tracks[track.owner].seen = True
        tracker.forget(gone)
        return owned


def _file(neighbours: Neighbours[Item], item: Item, state: CavState) -> None:
    reach = state.length / 2 + min(abs(state.speed), 30.0) * 1.5 + 3.0
    neighbours.add(item, complex(state.x, state.y), reach)


def _coincide(known: CavState, new: CavState) -> bool:
    if abs(new.stamp - known.stamp) > 1.0:
        return False
    return abs(Sighting.of_cav(known).point_at(new.stamp) - complex(new.x, new.y)) < SAME_PLACE


def _same_vehicle(cav: Sighting, track: Track) -> bool:
    """Whether the track's centre is inside the CAV's footprint, where nothing else can be."""
    if track.seen.kind in (Kind.PEDESTRIAN, Kind.CYCLIST):
        return False
    apart = (track.point - cav.point_at(track.stamp)) * cmath.rect(1, -cav.yaw)
    slack = min(abs(track.stamp - cav.stamp), 1.0) ** 2 * 2
    return (
        abs(apart.real) < cav.length / 2 + slack and abs(apart.imag) < cav.width * 0.75 + slack / 4
    )
