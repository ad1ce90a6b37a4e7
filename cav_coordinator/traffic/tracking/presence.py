"""Rule 7: whether a road user who is not seen is still there, and where."""

import cmath
from collections.abc import Sequence
from dataclasses import replace

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.parameters import Parameters
from cav_coordinator.road.junction import Junction
from cav_coordinator.traffic.matching import Match, match, open_routes
from cav_coordinator.traffic.observations import Kind
from cav_coordinator.traffic.prediction import UNSEEN, predict
from cav_coordinator.traffic.tracking.tracker import Track
from cav_coordinator.traffic.tracks import STANDING, Sighting

AFTERGLOW = 2.0  # s for which a vehicle that has left still sets time gaps
OBSTACLE_MEMORY = 5.0  # s in which something on no route could have left the road
WAITING_MEMORY = 45.0  # s for which one that stood is kept
WAITING_SPEED = 2.0  # m/s
LEAST_MEMORY = 1.0  # s; each scan adds the time for which the track has been seen
DROPOUT = 3  # scans in a row that may miss a road user in plain sight
OUTAGE = 1.5  # s without a scan, in which one that stood may have driven off in plain sight
SAME_LANE = 1.0  # m between the places that two routes lead to


class Presence:
    """Keeps a confirmed road user who vanishes until it could have left."""

    def __init__(self, junction: Junction) -> None:
        self._junction = junction
        self._pushed: dict[Track, float] = {}  # m that it must have gone, since others drove there
        self._looked = 0.0
        self._vehicles: Sequence[Sighting] = ()

    def begin(self, looked: float, tracks: Sequence[Track], vehicles: Sequence[Sighting]) -> None:
        """Start a cycle. Perception last `looked` then; `vehicles` are in sight or heard."""
        self._looked, self._vehicles = looked, vehicles
        self._pushed = {t: self._pushed[t] for t in tracks if t.misses and t in self._pushed}

    def locate(self, track: Track, parameters: Parameters) -> Sighting | None:
        """What the scene is to hold for this track; None once it is gone."""
        last = track.sighting
        if not track.misses or not last.confirmed:
            return last
        places = open_routes(self._junction, last, track.routes)
        if self._drove_out(track, places):
            return self._carried_on(track, places, parameters)
        if track.misses <= DROPOUT and track.looked_for <= AFTERGLOW:
            return last
        return self._vanished(track, places, parameters)

    def could_be_there(self, last: Sighting, places: list[Match], parameters: Parameters) -> bool:
        """Whether it cannot have left yet. The time ends when perception last looked."""
        time = self._looked
        if time - last.stamp <= (AFTERGLOW if places else OBSTACLE_MEMORY):
            return True
        envelopes = predict(last, places, time, time, parameters).envelopes if places else ()
        return any(envelope.earliest[-1] > -AFTERGLOW for envelope in envelopes)

    def still_there(self, track: Track, places: list[Match], parameters: Parameters) -> bool:
        """Rule 7. The less evidence there was for a track, the sooner it is given up."""
        last = track.sighting
        if track.looked_for > LEAST_MEMORY + track.hits * (last.stamp - track.born):
            return False
        waited = (
            last.speed < WAITING_SPEED
            and (last.kind is not Kind.PEDESTRIAN or self._waited_to_cross(last))
            and track.missed_at - last.stamp < OUTAGE
            and track not in self._pushed
        )
        if waited and track.looked_for < WAITING_MEMORY:
            return True
        return self.could_be_there(last, places, parameters)

    def _waited_to_cross(self, last: Sighting) -> bool:
        crosswalks = self._junction.crosswalks
        return last.speed < STANDING and any(each.is_beside(last.point) for each in crosswalks)

    def _vanished(
        self, track: Track, places: list[Match], parameters: Parameters
    ) -> Sighting | None:
        if self._refuted(track, places) or not self.still_there(track, places, parameters):
            return None
        pushed = self._pushed.get(track)
        return (pushed and _moved(track.sighting, places, pushed)) or track.sighting

    def _refuted(self, track: Track, places: list[Match]) -> bool:
        """Whether others have driven through every place where it could be.

        In a lane it cannot be passed, so one who drives through its place pushes it ahead.
        """
        last, elapsed = track.sighting, self._looked - track.sighting.stamp
        if not places:
            return last.speed == 0 and any(_runs_over(each, last) for each in self._vehicles)
        pushed, place = self._pushed.get(track, 0.0), places[0]
        least = max(pushed, last.speed**2 / (2 * ASSUMED.hard_braking))
        for other in self._vehicles:
            reach = other.length + other.speed * UNSEEN
            if abs(other.point - last.point) < least + reach and (at := match(place.route, other)):
                gone, half = at.position - place.position, (other.length + last.length) / 2
                in_line = abs(at.offset - place.offset) < (other.width + last.width) / 3
                overlaps = least - (half if pushed else other.length / 2) < gone < least + reach
                if in_line and overlaps and other.stamp > last.stamp + UNSEEN:
                    most = (last.speed + ASSUMED.full_throttle * elapsed / 2) * elapsed
                    # A CAV does not drive into what stands, but may be behind what drove on.
                    seen_through = other.reported and last.speed < WAITING_SPEED
                    if seen_through or gone > most or at.position + half > place.route.length:
                        return True
                    ahead = gone + half
                    self._pushed[track] = ahead if _moved(last, places, ahead) else pushed
        return False

    def _drove_out(self, track: Track, places: list[Match]) -> bool:
        """Whether it was about to pass the end of its routes or the edge of the coverage."""
        last = track.sighting
        time = max(UNSEEN, min(track.missed_at - last.stamp, OUTAGE))
        return not self._watched(last, places, last.speed * time + last.position_error)

    def _watched(self, last: Sighting, places: list[Match], distance: float) -> bool:
        if not places:
            point = last.point + cmath.rect(distance, last.yaw)
            return bool(self._junction.covers(point.real, point.imag))
        return any(
            place.position + distance < place.route.length
            and self._junction.covers(
                *place.route.pose(place.position + distance, place.offset)[:2]
            )
            for place in places
        )

    def _carried_on(
        self, track: Track, places: list[Match], parameters: Parameters
    ) -> Sighting | None:
        """Out of sight it goes on as it went, unless it has a choice of ways or should be back."""
        last, elapsed = track.sighting, track.looked_for
        if not places:
            return last if elapsed <= UNSEEN else None
        distance = last.speed * elapsed
        ended = all(place.position + distance >= place.route.length for place in places)
        if (ended and elapsed > AFTERGLOW) or elapsed > WAITING_MEMORY:
            return None
        moved = _moved(last, places, distance)
        hidden = elapsed <= UNSEEN or not all(
            self._watched(last, places, last.speed * time) for time in (elapsed, elapsed - UNSEEN)
        )
        if moved and hidden:
            return replace(moved, stamp=self._looked, acceleration=0.0)
        return self._vanished(track, places, parameters)


def _moved(last: Sighting, places: list[Match], distance: float) -> Sighting | None:
    """The sighting this much farther on; None if its routes have parted by then."""
    poses = [place.route.pose(place.position + distance, place.offset) for place in places]
    points = [complex(x, y) for x, y, _ in poses]
    if any(abs(point - points[0]) > SAME_LANE for point in points):
        return None
    return replace(last, point=points[0], yaw=float(poses[0][2]))


def _runs_over(vehicle: Sighting, thing: Sighting) -> bool:
    """Whether the vehicle has just driven over the centre of something that cannot step aside."""
    if thing.kind in (Kind.PEDESTRIAN, Kind.CYCLIST) or vehicle.stamp <= thing.stamp:
        return False
    apart = (thing.point - vehicle.point) * cmath.rect(1, -vehicle.yaw)
    behind = vehicle.length / 2 + vehicle.speed * UNSEEN / 2
    return -behind < apart.real < vehicle.length / 2 and abs(apart.imag) < vehicle.width / 2
