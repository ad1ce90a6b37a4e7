"""From observations to the CAVs, humans and obstacles of one cycle."""

import math
from collections import Counter
from dataclasses import dataclass, field, replace

from cav_coordinator.parameters import Parameters
from cav_coordinator.planning.absence import Absence
from cav_coordinator.planning.cav import Cav
from cav_coordinator.planning.member import Member
from cav_coordinator.planning.queues import Queues
from cav_coordinator.planning.roster import MAX_MEMBERS, Roster
from cav_coordinator.road.junction import Junction
from cav_coordinator.road.route import Route
from cav_coordinator.traffic.matching import (
    GATE,
    Match,
    match,
    open_routes,
    sticks_out,
    surroundings,
)
from cav_coordinator.traffic.observations import Observations
from cav_coordinator.traffic.prediction import Human, predict
from cav_coordinator.traffic.tracker import Tracker
from cav_coordinator.traffic.tracks import Sighting, Track

LAST_REPORT = 0.5  # s before its route ends from which a CAV is expected to fall silent
OBSTACLE_MEMORY = 5.0  # s
AFTERGLOW = 2.0  # s for which a vehicle that has left still sets time gaps
ROLL_CALL = 2.0  # s after a restart in which nothing commits, so that every CAV can be heard


@dataclass
class Scene:
    """All that one cycle plans for, as it will be at `start`."""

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

    def __init__(self, junction: Junction, *, first: bool = False) -> None:
        self._first = first
        beyond = surroundings(junction)
        self._roster = Roster(beyond)
        self.members = self._roster.members
        self._junction = junction
        self._tracker = Tracker(beyond)
        self._queues = Queues(junction)
        self._routes: dict[Track, list[Route]] = {}
        self._absences: dict[Member, Absence] = {}
        self._doubts: list[Absence] = []
        self._order: tuple[str, ...] = ()
        self._first_cycle: float | None = None
        self._restarted = False
        self._start = -math.inf

    def scene(self, now: float, observations: Observations, parameters: Parameters) -> Scene:
        dropped = self._roster.hear(observations.cavs, now)
        dropped += self._tracker.see(observations.perception, now)
        if observations.order is not None:
            self._order = observations.order[:MAX_MEMBERS]
        lead = parameters.lead_time + max(self._roster.latency - parameters.lead_time / 2, 0.0)
        self._start = max(now + lead, self._start + 1e-3)

        scene = Scene(self._start, order=self._order, dropped=dropped)
        scene.perception_silent = now - self._tracker.stamp >= parameters.input_timeout
        self._first_cycle = now if self._first_cycle is None else self._first_cycle
        calling = now < self._first_cycle + ROLL_CALL
        self._restarted |= calling and any(m.follows_stranger for m in self.members.values())
        blind = scene.perception_silent and parameters.require_perception
        scene.may_commit = not blind and (self._first or not calling)

        owned = self._roster.recognise(self._tracker, now, parameters.input_timeout)
        for name, member in list(self.members.items()):
            if not self._place_member(member, owned.get(name), now, scene, parameters):
                del self.members[name]
        self._place_tracks(now, scene, parameters)
        self._mind_the_absent(now, scene)
        if blind:
            scene.cavs = [replace(cav, on_sight=True) for cav in scene.cavs]
        _defer_farthest(scene, parameters.max_vehicles)
        if self._restarted and (calling or (blind and self._tracker.stamp == -math.inf)):
            # A profile made on half a picture is worse than a fallback, which looks ahead itself.
            scene.deferred += [cav.id for cav in scene.cavs]
            scene.cavs = []
        scene.humans = self._queues.link(scene.humans, scene.cavs, scene.order, now, parameters)
        return scene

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

        at_the_end = place and place.position + sighting.speed * LAST_REPORT >= place.route.length
        member.leaving = bool(at_the_end)
        if place and place.position >= -GATE and (at_the_end or not silent):
            cav = member.cav(place, scene.start, self._junction, parameters)
            if cav.position >= place.route.length:
                scene.leaving.append(cav)
                return not silent or now - sighting.stamp < AFTERGLOW
            if not silent:
                scene.cavs.append(cav)
                if member.trusted:
                    return True
        if silent:
            # Perception would show a CAV that it has shown before.
            absence = self._absence(member, matches[0]) if matches and not member.seen else None
            under_way = absence is not None and now < absence.under_way_until + AFTERGLOW
            if not (under_way or self._may_be_there(sighting, matches, parameters)):
                if absence is None or not absence.lane_in_doubt:
                    return False
                scene.silent.append(state.id)
                self._doubts.append(absence)
                return True
            scene.silent.append(state.id)
        elif place is None:
            scene.unrouted.append(state.id)
        committed = member.may_be_committed
        holds = member.trusted and not committed and place is not None
        _place(sighting, matches, now, scene, parameters, holds=holds, committed=committed)
        return True

    def _absence(self, member: Member, place: Match) -> Absence:
        if member not in self._absences or self._absences[member].stamp != member.state.stamp:
            self._absences[member] = Absence(member, place, self.members.values(), self._junction)
        return self._absences[member]

    def _mind_the_absent(self, now: float, scene: Scene) -> None:
        silent = set(scene.silent)
        self._absences = {m: each for m, each in self._absences.items() if m.state.id in silent}
        if self._absences:
            others = [human.sighting for human in scene.humans if not human.unseen]
            others += [Sighting.of_cav(self.members[cav.id].state) for cav in scene.cavs]
            for absence in self._absences.values():
                absence.held_up_by(others + scene.obstacles, now)
        while self._doubts:
            absence = self._doubts.pop()
            scene.cavs = [absence.warn(cav) for cav in scene.cavs]

    def _may_be_there(
        self, sighting: Sighting, matches: list[Match], parameters: Parameters
    ) -> bool:
        """Only time in which perception has been looking counts towards a vehicle's leaving."""
        time = self._tracker.stamp
        if time - sighting.stamp <= (AFTERGLOW if matches else OBSTACLE_MEMORY):
            return True
        envelopes = predict(sighting, matches, time, time, parameters).envelopes if matches else ()
        return any(envelope.earliest[-1] > -AFTERGLOW for envelope in envelopes)

    def _place_tracks(self, now: float, scene: Scene, parameters: Parameters) -> None:
        routes, gone = {}, set()
        for track in self._tracker.tracks:
            if not track.owner:
                sighting = track.sighting()
                matches = open_routes(self._junction, sighting, self._routes.get(track, ()))
                routes[track] = [place.route for place in matches]
                if self._may_be_there(sighting, matches, parameters):
                    _place(sighting, matches, now, scene, parameters)
                else:
                    gone.add(track)
        self._routes = routes
        self._tracker.forget(gone)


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


def _defer_farthest(scene: Scene, limit: int) -> None:
    """Past the limit, the farthest CAVs get no profile, and so hold by themselves."""
    if len(scene.cavs) <= limit:
        return
    # One line for each entry, so that no CAV is planned behind one that is left out.
    line: dict[int, float] = {}
    rearmost: dict[int, float] = {}
    for cav in scene.cavs:
        line[cav.entry] = min(line.get(cav.entry, math.inf), cav.area.hold, cav.route.length)
        if cav.outstanding.commitment or not cav.can_hold:
            rearmost[cav.entry] = min(rearmost.get(cav.entry, math.inf), cav.position)
    needed = {cav.id for cav in scene.cavs if cav.position >= rearmost.get(cav.entry, math.inf)}
    scene.cavs.sort(key=lambda cav: (cav.id not in needed, line[cav.entry] - cav.position))
    kept = max(limit, len(needed))
    scene.cavs, scene.deferred = scene.cavs[:kept], [cav.id for cav in scene.cavs[kept:]]
