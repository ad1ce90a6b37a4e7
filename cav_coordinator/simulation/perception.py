"""The roadside's sensors and their tracker."""

import math
from collections.abc import Collection, Iterable
from itertools import count

from cav_coordinator.simulation.road_users import RoadUser
from cav_coordinator.simulation.scenario import PerceptionSpec, during
from cav_coordinator.simulation.streams import stream
from cav_coordinator.traffic.observations import PerceivedObject, Perception

FRAME = 0.1  # s between two scans


class Sensors:
    """Sees every road user, with the faults of `spec`. Its own track ids avoid those `taken`."""

    def __init__(self, spec: PerceptionSpec, seed: int, taken: Collection[str] = ()) -> None:
        self._spec = spec
        self._noise, self._dropouts, self._switches, self._flips = (
            stream(seed, "perception", fault) for fault in ("noise", "dropout", "switch", "flip")
        )
        self._new_ids = (name for k in count(1) if (name := f"track{k}") not in taken)
        self._track_ids: dict[str, str] = {}

    def scan(self, now: float, users: Iterable[RoadUser]) -> Perception | None:
        """One frame; None during an outage."""
        spec = self._spec
        visible = [user for user in users if spec.reports_cavs or user.kind != "cav"]
        self._track_ids = {user.id: self._track_id(user) for user in visible}
        if during(spec.outages, now):
            return None
        seen = (user for user in visible if self._dropouts.random() >= spec.dropout)
        return Perception(now, tuple(self._measure(user) for user in seen))

    def _track_id(self, user: RoadUser) -> str:
        if user.id not in self._track_ids:
            return next(self._new_ids) if user.kind == "cav" else user.id
        if self._switches.random() < -math.expm1(-self._spec.id_switch_rate * FRAME):
            return next(self._new_ids)
        return self._track_ids[user.id]

    def _measure(self, user: RoadUser) -> PerceivedObject:
        spec, noise = self._spec, self._noise.gauss
        x, y, yaw, speed = user.x, user.y, user.yaw, user.speed
        if spec.position_noise or spec.speed_noise:
            x, y = noise(x, spec.position_noise), noise(y, spec.position_noise)
            speed = noise(speed, spec.speed_noise)
        if (draw := self._flips.random()) < spec.heading_flips:
            yaw = math.remainder(yaw + math.pi, math.tau)
            # Some trackers keep the motion right by a negative speed, and some do not.
            speed = -speed if draw < spec.heading_flips / 2 else speed
        route = user.route.name if user.route and user.shows_route else ""
        return PerceivedObject(
            self._track_ids[user.id],
            x,
            y,
            yaw,
            speed,
            user.length,
            user.width,
            route,
            user.category,
        )
