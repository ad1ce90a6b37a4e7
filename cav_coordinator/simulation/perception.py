"""The roadside's sensors and their tracker."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count

from cav_coordinator.simulation.occlusion import View
from cav_coordinator.simulation.road_users import RoadUser
from cav_coordinator.simulation.scenario import Scenario, during
from cav_coordinator.simulation.sensor_faults import FRAME, Clutter, Spells, doubled, halves
from cav_coordinator.simulation.signalling import Signalling
from cav_coordinator.simulation.streams import stream
from cav_coordinator.traffic.observations import Kind, PerceivedObject, Perception

TRACK_MEMORY = 1.0  # s out of view, after which an object comes back under a new id
SPLIT_LENGTH = 7.0  # m from which a vehicle can show as two boxes
STEM = 40  # characters of its true id that a new one keeps
MISREAD = (0.1, 1.0)  # s that a double, a split or a wrong label lasts


class Sensors:
    """Sees every road user in `view`, with the scenario's faults."""

    def __init__(self, scenario: Scenario) -> None:
        spec, seed = scenario.perception, scenario.seed
        self._spec, self.view = spec, View(scenario)
        self._noise, self._dropouts, self._switches, self._flips = (
            stream(seed, "perception", fault) for fault in ("noise", "dropout", "switch", "flip")
        )
        self._doubles = Spells(stream(seed, "perception", "double"), spec.double_rate, MISREAD)
        self._splits = Spells(stream(seed, "perception", "split"), spec.split_rate, MISREAD)
        self._labels = Spells(stream(seed, "perception", "label"), spec.wrong_label_rate, MISREAD)
        self._numbers, self._taken = count(1), scenario.listed_ids
        self._clutter = Clutter(scenario, (self._new_id("false") for _ in count()))
        self._signalling = Signalling(seed)
        self._track_ids: dict[str, str] = {}
        self._second_ids: dict[tuple[str, float], str] = {}  # by road user and spell
        self._last_in_view: dict[str, float] = {}

    def scan(self, now: float, users: Iterable[RoadUser]) -> Perception | None:
        """One frame; None during an outage."""
        spec = self._spec
        in_view = self.view.of(now, list(users))
        visible = [user for user in in_view if spec.reports_cavs or user.kind != "cav"]
        for user in visible:
            self._track_ids[user.id] = self._track_id(user, now)
            self._last_in_view[user.id] = now
        if during(spec.outages, now):
            return None
        seen = (user for user in visible if self._dropouts.random() >= spec.dropout)
        objects = [each for user in seen for each in self._report(user, now)]
        return Perception(now + spec.clock_offset, (*objects, *self._clutter.scan()))

    def _track_id(self, user: RoadUser, now: float) -> str:
        if user.id not in self._track_ids:
            return self._new_id(user.id) if user.kind == "cav" else user.id
        switches = self._switches.random() < -math.expm1(-self._spec.id_switch_rate * FRAME)
        if switches or now - self._last_in_view[user.id] > TRACK_MEMORY:
            return self._new_id(user.id)
        return self._track_ids[user.id]

    def _new_id(self, truth: str) -> str:
        """It tells a reader whom a reason names. The coordinator only compares ids."""
        names = (f"{truth[:STEM]}~{number}" for number in self._numbers)
        return next(name for name in names if name not in self._taken)

    def _report(self, user: RoadUser, now: float) -> Iterator[PerceivedObject]:
        """The one or two objects that stand for a road user."""
        seen = self._measure(user)
        if (draw := self._labels.draw(user.id, now)) is not None:
            others = [kind for kind in Kind if kind is not seen.kind]
            seen = replace(seen, kind=others[int(draw * len(others))])
        if user.length >= SPLIT_LENGTH and (draw := self._splits.draw(user.id, now)) is not None:
            yield from halves(seen, self._second_id(user, draw), draw)
            return
        yield seen
        if (draw := self._doubles.draw(user.id, now)) is not None:
            yield doubled(seen, self._second_id(user, draw), draw)

    def _second_id(self, user: RoadUser, spell: float) -> str:
        if (user.id, spell) not in self._second_ids:
            self._second_ids[user.id, spell] = self._new_id(user.id)
        return self._second_ids[user.id, spell]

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
            self._signalling.of(user),
        )
