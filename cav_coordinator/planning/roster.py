"""The CAVs that have been heard from, and which perceived objects they are."""

import cmath
import statistics
from collections import Counter, deque
from collections.abc import Iterable

from cav_coordinator.planning.member import Member
from cav_coordinator.traffic import validation
from cav_coordinator.traffic.observations import CavState, Kind
from cav_coordinator.traffic.prediction import UNSEEN
from cav_coordinator.traffic.tracks import Sighting, Track, Tracker

MAX_MEMBERS = 4000
MAX_LATENCY = 1.0  # s


class Roster:
    """Members by id. One that falls silent stays until it is deleted from `members`."""

    def __init__(self) -> None:
        self.members: dict[str, Member] = {}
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
            elif state.id not in newest or state.stamp > newest[state.id].stamp:
                newest[state.id] = state
        for name, state in sorted(newest.items()):
            if name in self.members:
                if state.stamp > self.members[name].state.stamp:
                    self.members[name].hear(state)
            elif len(self.members) < MAX_MEMBERS:
                self.members[name] = Member(state)
            else:
                dropped["too_many_vehicles"] += 1
        if newest:
            self._ages.append(statistics.median_low(now - s.stamp for s in newest.values()))
        return dropped

    def recognise(self, tracker: Tracker, now: float, timeout: float) -> dict[str, Track]:
        """Find the tracks that are CAVs, so that no CAV becomes its own ghost."""
        heard = {
            name: Sighting.of_cav(member.state)
            for name, member in self.members.items()
            if now - member.state.stamp <= timeout
        }
        owned: dict[str, Track] = {}
        gone = set()
        for track in sorted(tracker.tracks, key=lambda each: -each.stamp):
            if track.owner in heard and not _same_vehicle(heard[track.owner], track):
                if now - track.stamp > UNSEEN:
                    gone.add(track)
                    continue
                track.owner = ""
            if not track.owner and now - track.stamp <= timeout:  # a CAV may drive where one was
                track.owner = next((n for n, cav in heard.items() if _same_vehicle(cav, track)), "")
            if track.owner in owned or (track.owner and track.owner not in self.members):
                gone.add(track)
            elif track.owner:
                owned[track.owner] = track
                self.members[track.owner].seen = True
        tracker.forget(gone)
        return owned


def _same_vehicle(cav: Sighting, track: Track) -> bool:
    """Whether the track's centre is inside the CAV's footprint, where nothing else can be."""
    if track.seen.kind in (Kind.PEDESTRIAN, Kind.CYCLIST):
        return False
    apart = (track.point - cav.point_at(track.stamp)) * cmath.rect(1, -cav.yaw)
    slack = min(abs(track.stamp - cav.stamp), 1.0) ** 2 * 2
    return abs(apart.real) < cav.length / 2 + slack and abs(apart.imag) < cav.width * 0.75 + slack
