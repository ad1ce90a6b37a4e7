"""Where a CAV may be that is neither heard nor seen."""

import math
from collections.abc import Iterable
from dataclasses import replace

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.profiles.kinematics import stopping_point
from cav_coordinator.road.junction import Junction
from cav_coordinator.traffic.cav import Cav
from cav_coordinator.traffic.cav_track import CavTrack
from cav_coordinator.traffic.matching import Match
from cav_coordinator.traffic.tracks import Sighting

SLOW = 3.0  # m/s, below which something on its path holds it up
ALONG = 0.9  # cosine of the angle within which a vehicle on its path follows it
PULLING_AWAY = 0.5  # m/s², the least with which it is assumed to drive on after that


class SilentCav:
    """A silent CAV drives its fallback, so it either leaves or ends up waiting in its lane.

    While it may be under way, the others meet it as a human. After that its lane is in doubt: the
    CAVs behind it drive on sight, until one of them stands where it would have to be.
    """

    def __init__(
        self, cav_track: CavTrack, place: Match, cav_tracks: Iterable[CavTrack], junction: Junction
    ) -> None:
        state, route = cav_track.state, place.route
        self.stamp = state.stamp
        self.under_way_until = cav_track.could_have_left(place)
        self._looked = math.inf  # when `held_up_by` last did
        self._state, self._route, self._entry = state, route, junction.entry(route)
        self._min_reach = stopping_point(place.position, state.speed, ASSUMED.hard_braking)
        area = junction.conflict_area(route, state.length, state.width)
        self._hold = max(area.hold, place.position)
        self._may_hold = not cav_track.surely_committed and place.position < area.clear < math.inf
        lane = set(junction.entries[self._entry])
        self._ahead = {
            other.id
            for other in (each.state for each in cav_tracks if lane.intersection(each.routes))
            if route.project(other.x, other.y)[0] - other.speed * (other.stamp - state.stamp)
            > place.position
        }

    @property
    def lane_in_doubt(self) -> bool:
        return self._may_hold

    def held_up_by(self, others: Iterable[Sighting], now: float) -> None:
        """It cannot have left while something slow is on the path that it has yet to drive.

        That lies beyond whoever has come up behind it.
        """
        elapsed, self._looked = max(now - self._looked, 0.0), now
        state, min_reach = self._state, self._min_reach
        for other in others:
            position, offset, yaw = self._route.project(other.point.real, other.point.imag)
            rest = self._route.length - position
            beside = abs(offset) >= (state.width + other.width) / 2
            if beside or rest <= 0 or other.is_cav(state.id):
                continue
            if position - other.speed * elapsed <= min_reach:
                if not other.narrow and math.cos(other.yaw - yaw) > ALONG:
                    beyond = position + (state.length + other.length) / 2
                    self._min_reach = max(self._min_reach, beyond)
            elif other.speed < SLOW and now < self.under_way_until:
                leaves = now + math.sqrt(2 * (rest + 2 * other.length) / PULLING_AWAY)
                self.under_way_until = max(self.under_way_until, leaves)

    def warn(self, cav: Cav) -> Cav:
        """The CAV, told to drive on sight if this one may be waiting in front of it."""
        if not self._may_hold or cav.entry != self._entry or cav.id in self._ahead:
            return cav
        if cav.position > self._hold - (self._state.length + cav.body.length) / 2 + 1.0:
            self._may_hold = False
            return cav
        return replace(cav, on_sight=True, draws_up=True, stuck=True)
