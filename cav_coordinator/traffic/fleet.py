"""The CAVs that have been heard from."""

import statistics
from collections import Counter, deque
from collections.abc import Callable, Iterable
from dataclasses import fields, replace
from operator import attrgetter
from typing import Any

from cav_coordinator.traffic import validation
from cav_coordinator.traffic.cav_track import CavTrack
from cav_coordinator.traffic.neighbours import Neighbours
from cav_coordinator.traffic.observations import CavState
from cav_coordinator.traffic.tracks import Sighting

MAX_CAVS = 1000
SAME_PLACE = 1.0  # m between two reports that can only be of one vehicle
MAX_LATENCY = 1.0  # s
NUMBERS = tuple(each.name for each in fields(CavState) if each.type is float)
_numbers = attrgetter(*NUMBERS)


class Fleet:
    """CAVs by id. One that falls silent stays until it is deleted from `cav_tracks`."""

    def __init__(self, beyond: Callable[[float, float], float]) -> None:
        self._beyond = beyond
        self.cav_tracks: dict[str, CavTrack] = {}
        self.bad_responses: dict[str, str] = {}  # by id, why the last `hear` refused one
        self._renamed: set[str] = set()  # pseudonyms under which no response has been stated
        self._ages: deque[float] = deque(maxlen=9)

    @property
    def latency(self) -> float:
        """The typical age of a CAV's newest state, over the last few cycles."""
        return min(statistics.median(self._ages or [0.0]), MAX_LATENCY)

    def hear(self, states: Iterable[CavState], now: float) -> Counter[str]:
        """Take each CAV's newest state. Returns what was dropped, by cause.

        Of a state with a bad response only the response is dropped, or the CAV would vanish.
        """
        self.bad_responses = {}
        self._renamed &= self.cav_tracks.keys()
        dropped: Counter[str] = Counter()
        newest: dict[str, CavState] = {}
        for state in states:
            if fault := validation.state_fault(state, now):
                dropped[fault] += 1
            elif self._beyond(state.x, state.y) > 0:
                dropped["far_away"] += 1
            else:
                heard = state
                if fault := state.limits.response_fault():
                    dropped["bad_response"] += 1
                    self.bad_responses[state.id] = fault
                    heard = replace(heard, limits=state.limits.cautious())
                if state.id not in newest or state.stamp > newest[state.id].stamp:
                    newest[state.id] = heard
        newest = {name: _in_floats(state) for name, state in newest.items()}
        strangers = [state for name, state in sorted(newest.items()) if name not in self.cav_tracks]
        for name, state in newest.items():
            if name in self.cav_tracks and state.stamp > self.cav_tracks[name].state.stamp:
                self._update(self.cav_tracks[name], state)
        if strangers:
            dropped += self._admit(strangers)
        if newest:
            self._ages.append(statistics.median_low(now - s.stamp for s in newest.values()))
        return dropped

    def _update(self, cav_track: CavTrack, state: CavState) -> None:
        """Under a new pseudonym a CAV keeps its response, until it states one again."""
        if state.limits.response_time or state.limits.max_jerk:
            self._renamed.discard(state.id)
        elif state.id in self._renamed:
            old = cav_track.state.limits
            limits = replace(state.limits, response_time=old.response_time, max_jerk=old.max_jerk)
            state = replace(state, limits=limits)
        cav_track.hear(state)

    def _admit(self, strangers: list[CavState]) -> Counter[str]:
        """A new id in the place of an old one is the same vehicle under a new pseudonym."""
        dropped: Counter[str] = Counter()
        known: Neighbours[CavTrack] = Neighbours()
        for cav_track in self.cav_tracks.values():
            _file(known, cav_track)
        for state in strangers:
            near = known.at(complex(state.x, state.y))
            same = next((each for each in near if _coincide(each.state, state)), None)
            if same is None and len(self.cav_tracks) < MAX_CAVS:
                self.cav_tracks[state.id] = CavTrack(state)
                _file(known, self.cav_tracks[state.id])
            elif same is not None and state.stamp > same.state.stamp:
                self.cav_tracks[state.id] = self.cav_tracks.pop(same.state.id)
                self._renamed.add(state.id)
                self._update(same, state)
            else:
                dropped["same_place" if same else "too_many_vehicles"] += 1
        return dropped


def _in_floats(state: CavState) -> CavState:
    """A caller may give any real number, such as NumPy's float32."""
    if {float}.issuperset(map(type, _numbers(state))):
        return state
    floats: dict[str, Any] = dict(zip(NUMBERS, map(float, _numbers(state)), strict=True))
    return replace(state, **floats)


def _file(neighbours: Neighbours[CavTrack], cav_track: CavTrack) -> None:
    state = cav_track.state
    reach = state.length / 2 + min(abs(state.speed), 30.0) * 1.5 + 3.0
    neighbours.add(cav_track, complex(state.x, state.y), reach)


def _coincide(known: CavState, new: CavState) -> bool:
    if abs(new.stamp - known.stamp) > 1.0:
        return False
    return abs(Sighting.of_cav(known).point_at(new.stamp) - complex(new.x, new.y)) < SAME_PLACE
