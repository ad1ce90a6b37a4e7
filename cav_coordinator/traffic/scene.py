"""From observations to the CAVs, humans and obstacles of one cycle."""

import math
from collections import Counter
from dataclasses import dataclass, field, replace

from cav_coordinator.parameters import Parameters
from cav_coordinator.road.junction import Junction
from cav_coordinator.traffic import locks
from cav_coordinator.traffic.cav import Cav
from cav_coordinator.traffic.cav_track import CavTrack
from cav_coordinator.traffic.deferral import heads, nearest_first
from cav_coordinator.traffic.fleet import MAX_CAVS, Fleet
from cav_coordinator.traffic.intent import Intent
from cav_coordinator.traffic.kerbs import Kerbs, Waiter
from cav_coordinator.traffic.matching import (
    GATE,
    Match,
    match,
    open_routes,
    sticks_out,
    surroundings,
)
from cav_coordinator.traffic.mending import Mender
from cav_coordinator.traffic.observations import Observations, Perception
from cav_coordinator.traffic.prediction import UNSEEN, Human, predict
from cav_coordinator.traffic.queues import link_queues
from cav_coordinator.traffic.silent_cav import SilentCav
from cav_coordinator.traffic.stops import Stops
from cav_coordinator.traffic.tracking.picture import Picture
from cav_coordinator.traffic.tracking.presence import AFTERGLOW
from cav_coordinator.traffic.tracks import Sighting
from cav_coordinator.traffic.waiting import Waiting

LAST_REPORT = 0.5  # s before its route ends from which a CAV is expected to fall silent
AT_HOLD = 1.0  # m past its hold point up to which a CAV has held
STEPPING_BACK = 10.0  # s, in which the CAV that it lets by has crossed
ROLL_CALL = 2.0  # s after a restart in which nothing commits, so that every CAV can be heard


@dataclass
class Scene:
    """All that one cycle plans for, as it will be at `start`."""

    start: float
    cavs: list[Cav] = field(default_factory=list)
    leaving: list[Cav] = field(default_factory=list)  # past the end of their route by the start
    humans: list[Human] = field(default_factory=list)
    obstacles: list[Sighting] = field(default_factory=list)
    waiters: list[Waiter] = field(default_factory=list)  # those of them who wait to cross
    order: tuple[str, ...] = ()  # from the outside scheduler
    locks: tuple[tuple[str, ...], ...] = ()  # rings of road users who wait for each other
    may_commit: bool = True
    perception_silent: bool = False
    silent: list[str] = field(default_factory=list)
    unrouted: list[str] = field(default_factory=list)
    deferred: list[str] = field(default_factory=list)
    dropped: Counter[str] = field(default_factory=Counter)
    bad_responses: dict[str, str] = field(default_factory=dict)
    mended: int = 0


class Observer:
    """Keeps what has been heard and seen, and assumes the vanished to be still there."""

    def __init__(self, junction: Junction, *, first: bool = False) -> None:
        self._first = first
        self._fleet = Fleet(surroundings(junction))
        self.cav_tracks = self._fleet.cav_tracks
        self._junction = junction
        self._mender = Mender(junction)
        self._picture = Picture(junction)
        self._intent = Intent(junction)
        self._waiting, self._stops = Waiting(junction), Stops(junction)
        self._kerbs = Kerbs(junction.crosswalks)
        self._silent_cavs: dict[CavTrack, SilentCav] = {}
        self._doubts: list[SilentCav] = []
        self._order: tuple[str, ...] = ()
        self._first_cycle: float | None = None
        self._restarted = False
        self._start = -math.inf

    def scene(self, now: float, observations: Observations, parameters: Parameters) -> Scene:
        dropped = self._fleet.hear(observations.cavs, now)
        heard = {
            name: Sighting.of_cav(cav_track.state)
            for name, cav_track in self.cav_tracks.items()
            if now - cav_track.state.stamp <= parameters.input_timeout
        }
        scans = [each for each in observations.perception if isinstance(each, Perception)]
        dropped += Counter(malformed=len(observations.perception) - len(scans))
        scans, mended = self._mender.mend(scans, now)
        dropped += self._picture.update(scans, heard, now)
        if observations.order is not None:
            self._order = observations.order[:MAX_CAVS]
        lead = parameters.lead_time + max(self._fleet.latency - parameters.lead_time / 2, 0.0)
        self._start = max(now + lead, self._start + 1e-3)

        scene = Scene(self._start, order=self._order, dropped=dropped, mended=mended)
        scene.bad_responses = self._fleet.bad_responses
        scene.perception_silent = now - self._picture.looked >= parameters.input_timeout
        self._first_cycle = now if self._first_cycle is None else self._first_cycle
        calling = now < self._first_cycle + ROLL_CALL
        self._restarted |= calling and any(m.follows_stranger for m in self.cav_tracks.values())
        blind = scene.perception_silent and parameters.require_perception
        scene.may_commit = not blind and (self._first or not calling)

        for name, cav_track in list(self.cav_tracks.items()):
            if not self._place_cav(cav_track, heard.get(name), now, scene, parameters):
                del self.cav_tracks[name]
        self._picture.release(self.cav_tracks)
        for sighting, matches in self._picture.others(now, parameters):
            _place(sighting, matches, now, scene, parameters)
        scene.waiters = self._kerbs.waiters(scene.obstacles, now)
        self._warn_of_silent_cavs(now, scene)
        if blind:
            scene.cavs = [replace(cav, on_sight=True) for cav in scene.cavs]
        self._defer_farthest(now, scene, parameters)
        if self._restarted and (calling or (blind and self._picture.looked == -math.inf)):
            # A profile made on half a picture is worse than a fallback, which looks ahead itself.
            scene.deferred += [cav.id for cav in scene.cavs]
            scene.cavs = []
        humans = link_queues(scene.humans, scene.cavs, scene.order, self._junction)
        humans = self._intent.judge(humans, scene.cavs)
        humans = self._stops.timed(humans, scene.start)
        scene.humans, scene.locks = self._waiting.judge(
            humans, scene.cavs, scene.obstacles, now, parameters
        )
        for name in locks.stepping_back(scene.locks, scene.cavs):
            self.cav_tracks[name].stepped_back_until = now + STEPPING_BACK
        return scene

    def _place_cav(
        self,
        cav_track: CavTrack,
        heard: Sighting | None,
        now: float,
        scene: Scene,
        parameters: Parameters,
    ) -> bool:
        """Add a CAV to the scene, as a human if need be. False once it can be forgotten."""
        image = self._picture.images.get(cav_track.state.id)
        if not heard and image and image.sighting.confirmed and not cav_track.leaving:
            image.routes = cav_track.routes
            if seen := self._picture.presence.locate(image, parameters):
                return self._follow_image(cav_track, seen, now, scene, parameters)
            image.owner = ""
            if not self._before_hold(cav_track, image.sighting):
                return False
        return self._follow_report(cav_track, heard, now, scene, parameters)

    def _follow_report(
        self,
        cav_track: CavTrack,
        heard: Sighting | None,
        now: float,
        scene: Scene,
        parameters: Parameters,
    ) -> bool:
        """A CAV is where it says. One that is neither heard nor seen drives its fallback."""
        state, silent = cav_track.state, heard is None
        sighting = heard or Sighting.of_cav(state)
        matches, place = self._locate(cav_track, sighting)
        at_the_end = place and place.position + sighting.speed * LAST_REPORT >= place.route.length
        cav_track.leaving = bool(at_the_end)
        if place and place.position >= -GATE and (at_the_end or not silent):
            cav = cav_track.cav(place, scene.start, self._junction, parameters)
            if cav.position >= place.route.length:
                scene.leaving.append(cav)
                return not silent or now - sighting.stamp < AFTERGLOW
            if not silent:
                scene.cavs.append(cav)
                if cav_track.trusted:
                    return True
        if silent:
            silent_cav = self._silent_cav(cav_track, matches[0]) if matches else None
            under_way = silent_cav is not None and now < silent_cav.under_way_until + AFTERGLOW
            if not (
                under_way or self._picture.presence.could_be_there(sighting, matches, parameters)
            ):
                if silent_cav is None or not silent_cav.lane_in_doubt:
                    return False
                scene.silent.append(state.id)
                self._doubts.append(silent_cav)
                return True
            scene.silent.append(state.id)
        elif place is None:
            scene.unrouted.append(state.id)
        committed = cav_track.may_be_committed
        holds = cav_track.trusted and not committed and place is not None
        _place(sighting, matches, now, scene, parameters, holds=holds, committed=committed)
        return True

    def _follow_image(
        self, cav_track: CavTrack, seen: Sighting, now: float, scene: Scene, parameters: Parameters
    ) -> bool:
        """A silent CAV is where perception shows it. False once it has driven out."""
        state = cav_track.state
        sighting = replace(seen, id=state.id, route=state.route)
        matches, place = self._locate(cav_track, sighting)
        if place and place.position >= place.route.length:
            return False
        scene.silent.append(state.id)
        committed = cav_track.may_be_committed
        if committed and seen.speed == 0 and now - seen.stamp <= UNSEEN:
            # Rule 6: one that stands there with every profile run out has given its commitment up.
            expired = all(each.profile.expires < seen.stamp for each in cav_track.issued)
            committed = not (expired and self._before_hold(cav_track, seen))
        holds = cav_track.trusted and not committed and place is not None
        _place(sighting, matches, now, scene, parameters, holds=holds, committed=committed)
        return True

    def _defer_farthest(self, now: float, scene: Scene, parameters: Parameters) -> None:
        """They get no profile, and hold by themselves. The nearest are met as humans."""
        scene.cavs, deferred = nearest_first(scene.cavs, parameters.max_vehicles)
        scene.deferred = [cav.id for cav in deferred]
        for cav in heads(deferred):
            if cav.trusted:  # the others are among the humans already
                sighting = Sighting.of_cav(self.cav_tracks[cav.id].state)
                matches, _ = self._locate(self.cav_tracks[cav.id], sighting)
                _place(sighting, matches, now, scene, parameters, holds=True)

    def _before_hold(self, cav_track: CavTrack, seen: Sighting) -> bool:
        size, slack = (cav_track.state.length, cav_track.state.width), AT_HOLD + seen.position_error
        return bool(cav_track.routes) and all(
            route.project(seen.point.real, seen.point.imag)[0] - slack
            <= self._junction.conflict_area(route, *size).hold
            < math.inf
            for route in cav_track.routes
        )

    def _locate(self, cav_track: CavTrack, sighting: Sighting) -> tuple[list[Match], Match | None]:
        """The routes that a CAV may be on, and its place if its route is known."""
        declared = self._junction.find(sighting.route) if sighting.route else None
        stated = match(declared, sighting) if declared else None
        matches = [stated] if stated else open_routes(self._junction, sighting, cav_track.routes)
        cav_track.routes = [place.route for place in matches]
        return matches, stated or (matches[0] if len(matches) == 1 and not sighting.route else None)

    def _silent_cav(self, cav_track: CavTrack, place: Match) -> SilentCav:
        if (
            cav_track not in self._silent_cavs
            or self._silent_cavs[cav_track].stamp != cav_track.state.stamp
        ):
            self._silent_cavs[cav_track] = SilentCav(
                cav_track, place, self.cav_tracks.values(), self._junction
            )
        return self._silent_cavs[cav_track]

    def _warn_of_silent_cavs(self, now: float, scene: Scene) -> None:
        silent = set(scene.silent)
        self._silent_cavs = {
            m: each for m, each in self._silent_cavs.items() if m.state.id in silent
        }
        if self._silent_cavs:
            others = [human.sighting for human in scene.humans if not human.unseen]
            others += [Sighting.of_cav(self.cav_tracks[cav.id].state) for cav in scene.cavs]
            for silent_cav in self._silent_cavs.values():
                silent_cav.held_up_by(others + scene.obstacles, now)
        while self._doubts:
            silent_cav = self._doubts.pop()
            scene.cavs = [silent_cav.warn(cav) for cav in scene.cavs]


def _place(
    sighting: Sighting,
    matches: list[Match],
    now: float,
    scene: Scene,
    parameters: Parameters,
    *,
    holds: bool = False,
    committed: bool = False,
) -> None:
    if matches:
        human = predict(sighting, matches, now, scene.start, parameters)
        scene.humans.append(replace(human, holds=holds, committed=committed))
    if not matches or sticks_out(sighting, matches):
        askew = matches and not sighting.narrow  # it will not go on the way that it points
        scene.obstacles.append(replace(sighting, speed=0.0) if askew else sighting)
