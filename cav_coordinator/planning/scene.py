"""From observations to the CAVs, humans and obstacles of one cycle."""

import cmath
import math
import statistics
from collections import Counter, deque
from dataclasses import dataclass, field, replace

from cav_coordinator.parameters import Parameters
from cav_coordinator.planning.cav import Cav
from cav_coordinator.planning.member import Member
from cav_coordinator.planning.queues import Queues
from cav_coordinator.road.junction import Junction
from cav_coordinator.road.route import Route
from cav_coordinator.traffic import validation
from cav_coordinator.traffic.matching import Match, match, open_routes
from cav_coordinator.traffic.observations import CavState, Kind, Observations
from cav_coordinator.traffic.prediction import UNSEEN, Human, predict
from cav_coordinator.traffic.tracks import Sighting, Track, Tracker

AT_THE_GATE = 2.0  # m before its route's start from which a CAV is steered
OBSTACLE_MEMORY = 5.0  # s
AFTERGLOW = 2.0  # s for which a vehicle that has left still sets time gaps
HOLDING_MEMORY = 120.0  # s for a silent CAV that may not enter and that perception never showed
ROLL_CALL = 2.0  # s after a restart in which nothing commits, so that every CAV can be heard
MAX_LATENCY = 1.0  # s
MAX_MEMBERS = 4000


@dataclass
class Scene:
    start: float
    cavs: list[Cav] = field(default_factory=list)
    leaving: list[Cav] = field(default_factory=list)  # past the end of their route by the start
    humans: list[Human] = field(default_factory=list)
    obstacles: list[Sighting] = field(default_factory=list)
    order: tuple[str, ...] = ()  # from the outside scheduler
    may_commit: bool = True
    perception_silent: bool = False
    silent: list[str] = field(default_factory=list)
    unrouted: list[str] = field(default_factory=list)
    deferred: list[str] = field(default_factory=list)
    dropped: Counter[str] = field(default_factory=Counter)


class Observer:
    """Keeps what has been heard and seen, and assumes the vanished to be still there."""

    def __init__(self, junction: Junction) -> None:
        self.members: dict[str, Member] = {}
        self._junction = junction
        self._tracker = Tracker()
        self._queues = Queues(junction)
        self._routes: dict[Track, list[Route]] = {}
        self._order: tuple[str, ...] = ()
        self._ages: deque[float] = deque(maxlen=9)
        self._first_cycle: float | None = None
        self._restarted = False
        self._start = -math.inf

    def scene(self, now: float, observations: Observations, parameters: Parameters) -> Scene:
        dropped: Counter[str] = Counter()
        self._hear(now, observations, dropped)
        self._see(now, observations, dropped)
        if observations.order is not None:
            self._order = observations.order[:MAX_MEMBERS]
        latency = min(statistics.median(self._ages or [0.0]), MAX_LATENCY)
        lead = parameters.lead_time + max(latency - parameters.lead_time / 2, 0.0)
        self._start = max(now + lead, self._start + 1e-3)

        scene = Scene(self._start, order=self._order, dropped=dropped)
        scene.perception_silent = now - self._tracker.stamp > parameters.input_timeout
        self._first_cycle = now if self._first_cycle is None else self._first_cycle
        calling = now < self._first_cycle + ROLL_CALL
        self._restarted |= calling and any(m.follows_stranger for m in self.members.values())
        blind = scene.perception_silent and parameters.require_perception
        scene.may_commit = not blind and not (calling and self._restarted)

        owned = self._recognise(now, parameters)
        for name, member in list(self.members.items()):
            if not self._place_member(member, owned.get(name), now, scene, parameters):
                del self.members[name]
        self._place_tracks(now, scene, parameters)
        _defer_farthest(scene, parameters.max_vehicles)
        scene.humans = self._queues.link(scene.humans, scene.cavs, scene.order, now, parameters)
        return scene

    def _hear(self, now: float, observations: Observations, dropped: Counter[str]) -> None:
        newest: dict[str, CavState] = {}
        for state in observations.cavs:
            fault = validation.state_fault(state, now)
            if fault:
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

    def _see(self, now: float, observations: Observations, dropped: Counter[str]) -> None:
        usable = []
        for perception in observations.perception:
            fault = validation.stamp_fault(perception.stamp, now)
            if fault or len(perception.objects) > validation.MAX_OBJECTS:
                dropped[fault or "too_many_objects"] += 1
            else:
                usable.append(perception)
        for perception in sorted(usable, key=lambda each: each.stamp):
            faults = [validation.object_fault(seen) for seen in perception.objects]
            heard = self._tracker.stamp
            if any(faults):
                dropped.update(filter(None, faults))
                good = (o for o, fault in zip(perception.objects, faults, strict=True) if not fault)
                self._tracker.update(replace(perception, objects=tuple(good)))
                self._tracker.stamp = heard  # a picture with a hole in it is no all-clear
            else:
                self._tracker.update(perception)

    def _recognise(self, now: float, parameters: Parameters) -> dict[str, Track]:
        """Find the tracks that are CAVs, so that no CAV becomes its own ghost."""
        heard = {
            name: Sighting.of_cav(member.state)
            for name, member in self.members.items()
            if now - member.state.stamp <= parameters.input_timeout
        }
        owned: dict[str, Track] = {}
        gone = set()
        for track in sorted(self._tracker.tracks, key=lambda each: -each.stamp):
            if track.owner in heard and not _same_vehicle(heard[track.owner], track):
                if now - track.stamp > UNSEEN:
                    gone.add(track)
                    continue
                track.owner = ""
            if not track.owner:
                track.owner = next((n for n, cav in heard.items() if _same_vehicle(cav, track)), "")
            if track.owner in owned or (track.owner and track.owner not in self.members):
                gone.add(track)
            elif track.owner:
                owned[track.owner] = track
                self.members[track.owner].seen = True
        self._tracker.forget(gone)
        return owned

    def _place_member(
        self, member: Member, track: Track | None, now: float, scene: Scene, parameters: Parameters
    ) -> bool:
        """Add a CAV to the scene, as a human if need be. False once it can be forgotten."""
        state = member.state
        sighting = Sighting.of_cav(state)
        silent = now - state.stamp > parameters.input_timeout
        if silent and track is not None and track.stamp > state.stamp:
            sighting = replace(track.sighting(), id=state.id, route=state.route)
        declared = self._junction.find(state.route) if state.route else None
        stated = match(declared, sighting) if declared else None
        matches = [stated] if stated else open_routes(self._junction, sighting, member.routes)
        member.routes = [place.route for place in matches]
        place = stated or (matches[0] if len(matches) == 1 and not state.route else None)

        if place and place.position + sighting.speed * 0.5 >= place.route.length and silent:
            return now - sighting.stamp < AFTERGLOW and self._leave(
                member, place, scene, parameters
            )
        if silent:
            scene.silent.append(state.id)
        elif place is None:
            scene.unrouted.append(state.id)
        elif place.position >= -AT_THE_GATE:
            cav = member.cav(place, scene.start, self._junction, parameters)
            if cav.position >= place.route.length:
                scene.leaving.append(cav)
                return True
            scene.cavs.append(cav)
            if member.trusted:
                return True
        committed = member.may_be_committed
        holds = member.trusted and not committed and place is not None
        memory = HOLDING_MEMORY if holds and not member.seen else 0.0
        return _place(sighting, matches, now, scene, parameters, memory, (holds, committed))

    def _leave(self, member: Member, place: Match, scene: Scene, parameters: Parameters) -> bool:
        cav = member.cav(place, scene.start, self._junction, parameters)
        if cav.position >= place.route.length:
            scene.leaving.append(cav)
        return True

    def _place_tracks(self, now: float, scene: Scene, parameters: Parameters) -> None:
        routes, gone = {}, set()
        for track in self._tracker.tracks:
            if not track.owner:
                sighting = track.sighting()
                matches = open_routes(self._junction, sighting, self._routes.get(track, ()))
                routes[track] = [place.route for place in matches]
                if not _place(sighting, matches, now, scene, parameters):
                    gone.add(track)
        self._routes = routes
        self._tracker.forget(gone)


def _place(
    sighting: Sighting,
    matches: list[Match],
    now: float,
    scene: Scene,
    parameters: Parameters,
    memory: float = 0.0,
    holds_and_committed: tuple[bool, bool] = (False, False),
) -> bool:
    """Add a human or an obstacle to the scene. False if it has vanished and could have left."""
    unseen_for = now - sighting.stamp
    if not matches:
        if unseen_for > max(OBSTACLE_MEMORY, memory):
            return False
        scene.obstacles.append(sighting)
        return True
    human = predict(sighting, matches, now, scene.start, parameters)
    could_leave = max(float(envelope.earliest[-1]) for envelope in human.envelopes)
    if human.unseen and could_leave < -AFTERGLOW and unseen_for > memory:
        return False
    holds, committed = holds_and_committed
    scene.humans.append(replace(human, holds=holds, committed=committed))
    return True


def _same_vehicle(cav: Sighting, track: Track) -> bool:
    """Whether the track's centre is inside the CAV's footprint, where nothing else can be."""
    if track.seen.kind in (Kind.PEDESTRIAN, Kind.CYCLIST):
        return False
    apart = (track.point - cav.point_at(track.stamp)) * cmath.rect(1, -cav.yaw)
    slack = min(abs(track.stamp - cav.stamp), 1.0) ** 2 * 2
    return abs(apart.real) < cav.length / 2 + slack and abs(apart.imag) < cav.width * 0.75 + slack


def _defer_farthest(scene: Scene, limit: int) -> None:
    """Past the limit, the farthest CAVs get no profile, and so hold by themselves."""
    if len(scene.cavs) > limit:
        scene.cavs.sort(key=lambda cav: (not cav.commitment, cav.area.hold - cav.position))
        scene.deferred = [cav.id for cav in scene.cavs[limit:] if not cav.commitment]
        waiting = set(scene.deferred)
        scene.cavs = [cav for cav in scene.cavs if cav.id not in waiting]
