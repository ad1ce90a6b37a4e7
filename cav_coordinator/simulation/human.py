"""The `human` driver: follows, slows for bends, gives way, and brakes for hazards."""

import math
from collections.abc import Iterator
from random import Random

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.profiles.kinematics import safe_acceleration
from cav_coordinator.road.junction import Junction
from cav_coordinator.road.right_of_way import RightOfWay
from cav_coordinator.road.route import Route
from cav_coordinator.simulation.all_way_stop import AllWayStop
from cav_coordinator.simulation.crosswalks import Slowing, slowings
from cav_coordinator.simulation.gap_acceptance import (
    FIRM_BRAKING,
    FORESIGHT,
    JAM_GAP,
    LATE_BRAKING,
    GapAcceptance,
    goes_on,
    latest,
)
from cav_coordinator.simulation.meetings import Conflict
from cav_coordinator.simulation.pace import Pace, travel_time
from cav_coordinator.simulation.road_users import STANDING, Line, RoadUser, Scene, Vehicle
from cav_coordinator.simulation.sight import (
    SAME_WAY,
    InPath,
    blocked_by,
    conflicts_ahead,
    in_path,
    passed,
)
from cav_coordinator.simulation.traits import Traits
from cav_coordinator.traffic.observations import Limits

GLANCE = 0.1  # s between two decisions
MEMORY = 1.0  # s for which a hazard that has passed needs no new reaction
NEAR_MISS = 0.3  # s; a crossing closer than this is a hazard
SHORT_OF = 0.3  # m before a line at which the driver aims to stop
WATCHED = (0.5, 1.0, 1.5, 2.0, 2.5, 3.0)  # s ahead at which those on no route are imagined
MAX_SWAY, KERB = 0.35, 0.5  # m; the most that a driver wanders, and what it leaves to a lane's edge


def room_to_wander(route: Route, width: float) -> float:
    return min(max((float(route.lane_width.min()) - width) / 2 - KERB, 0.0), MAX_SWAY)


def wandering(amplitude: float, random: Random) -> Line:
    """Two waves over the distance driven, so that a standing vehicle does not slide."""
    long, short = math.tau / random.uniform(120, 200), math.tau / random.uniform(50, 80)
    long_phase, short_phase = random.uniform(0, math.tau), random.uniform(0, math.tau)

    def line(position: float) -> tuple[float, float]:
        a, b = long * position + long_phase, short * position + short_phase
        slope = 0.7 * long * math.cos(a) + 0.3 * short * math.cos(b)
        return amplitude * (0.7 * math.sin(a) + 0.3 * math.sin(b)), amplitude * slope

    return line


class HumanDriver:
    """It sees the road and nothing of the coordinator."""

    def __init__(self, junction: Junction, route: Route, traits: Traits, yields: bool) -> None:
        self.traits = traits
        limits = Limits(math.inf, traits.acceleration, traits.braking, traits.lateral_acceleration)
        self.pace = Pace(route, limits, traits.speed_factor)
        rule = AllWayStop if junction.right_of_way is RightOfWay.ALL_WAY_STOP else GapAcceptance
        self._gaps = rule(junction, traits, self.pace) if yields else None
        self._crosswalks = junction.crosswalks if yields else ()
        self._next_glance, self._command = 0.0, 0.0
        self._held = -math.inf  # when it last had no wish to speed up
        self._alarmed = math.inf  # since when its leader calls for more than comfortable braking
        self._noticed: dict[RoadUser, tuple[float, float]] = {}  # first and last seen

    def acceleration(self, now: float, own: Vehicle, scene: Scene) -> float:
        if now >= self._next_glance:
            self._next_glance = now + GLANCE - 1e-6
            self._command = max(self._decide(now, own, scene), -ASSUMED.hard_braking)
            if self._command <= 0:
                self._held = now
            elif own.speed < STANDING and now - self._held < self.traits.reaction_time:
                self._command = 0.0  # pulling away takes a reaction too
        return self._command

    def _decide(self, now: float, own: Vehicle, scene: Scene) -> float:
        traits, speed = self.traits, own.speed
        ahead, conflicts = in_path(own, scene), conflicts_ahead(own, scene)
        desired = self.pace.speed(own.position + speed * FORESIGHT)
        wanted = min(max((desired - speed) / FORESIGHT, -1.2 * traits.braking), traits.acceleration)
        wanted = min(wanted, self._follow(now, speed, ahead))
        if self._gaps and (line := self._gaps.stop_line(own, scene, ahead, conflicts)) < math.inf:
            wanted = min(wanted, self._stop(line - own.position, speed))
        for slowing in slowings(own, scene, ahead, self._crosswalks):
            wanted = min(wanted, self._slow(own, slowing))

        noticed = {user: seen for user, seen in self._noticed.items() if now - seen[1] < MEMORY}
        for user, room in self._hazards(own, scene, ahead, conflicts):
            since, _ = noticed.get(user, (now, now))
            noticed[user] = since, now
            # One who stands has nothing to react to: it does not pull away into a hazard.
            if now - since >= traits.reaction_time or speed < STANDING:
                wanted = min(wanted, self._stop(room, speed))
        self._noticed = noticed
        return wanted

    def _follow(self, now: float, speed: float, ahead: list[InPath]) -> float:
        """The interaction term of the intelligent driver model, as in IDM+.

        Braking past the comfortable comes only after the reaction time.
        """
        traits, wanted = self.traits, math.inf
        scale = 2 * math.sqrt(traits.acceleration * traits.braking)
        for leader in ahead[:3]:
            if leader.same_way:
                moving = speed * (traits.headway + (speed - leader.speed) / scale)
                crowding = (JAM_GAP + max(moving, 0.0)) / max(leader.gap, 0.01)
                wanted = min(wanted, traits.acceleration * (1 - crowding * crowding))
        if wanted > -0.8 * traits.braking:
            self._alarmed = math.inf
            return wanted
        self._alarmed = min(self._alarmed, now)
        reacted = now - self._alarmed >= traits.reaction_time
        return wanted if reacted else max(wanted, -traits.braking)

    def _stop(self, room: float, speed: float) -> float:
        """Comfortably if there is room for that."""
        braking = self.traits.braking
        if speed < STANDING and room < 2 * SHORT_OF:
            return -braking
        needed = speed * speed / (2 * max(room - SHORT_OF / 3, 0.01))
        gently = safe_acceleration(room - SHORT_OF, speed, braking, FORESIGHT)
        return max(gently, -max(braking, needed))

    def _slow(self, own: Vehicle, slowing: Slowing) -> float:
        room, braking = slowing.position - own.position, self.traits.braking
        if not slowing.speed:
            return max(self._stop(room, own.speed), -LATE_BRAKING)
        on_the_way = self._stop(room + slowing.speed**2 / (2 * braking), own.speed)
        return max(on_the_way, (slowing.speed - own.speed) / FORESIGHT, -braking)

    def _hazards(
        self,
        own: Vehicle,
        scene: Scene,
        ahead: list[InPath],
        conflicts: list[tuple[Vehicle, Conflict]],
    ) -> Iterator[tuple[RoadUser, float]]:
        """Whatever is in the path or about to be, with the room to stop in."""
        speed = own.speed
        for each in ahead:
            user = each.user
            if each.same_way:
                yield user, math.inf  # followed; if it turns off, it needs no new reaction
                continue
            gone = travel_time(each.leaves_in, user.speed, user.acceleration, user.speed)
            if gone + NEAR_MISS > self._time_for(own, each.gap - 1.0):
                yield user, each.gap - 1.0
        reach = speed * (speed / (2 * self.traits.braking) + self.traits.reaction_time + 1) + 5
        for other, conflict in conflicts:
            room = conflict.enter - own.position
            if room < reach and goes_on(other, conflict) and self._gives_way(own, other, conflict):
                yield other, room
        for user in (*scene.obstacles, *(v for v in scene.vehicles if v.astray and v is not own)):
            if user.speed > STANDING:
                for time, near, far, alignment in blocked_by(own, user, WATCHED):
                    if alignment <= SAME_WAY and near > 0 and self._time_for(own, far) + 1 > time:
                        yield user, near - 1.0

    def _gives_way(self, own: Vehicle, other: Vehicle, conflict: Conflict) -> bool:
        """Whether to brake for one that goes on into a conflict, whoever has priority."""
        room, their_room = conflict.enter - own.position, conflict.their_enter - other.position
        theirs = travel_time(their_room, other.speed, other.acceleration, other.speed_limit)
        through = room + own.length + JAM_GAP if conflict.merges else conflict.leave - own.position
        if self._time_for(own, through) + NEAR_MISS < theirs:
            return False
        if latest(other, passed(other, conflict)) + NEAR_MISS < self._time_for(own, room):
            return False
        mine = travel_time(room, own.speed, own.acceleration, own.speed_limit)
        if (theirs, other.id) < (mine, own.id):
            return True
        it_can_stop = other.speed**2 < 2 * FIRM_BRAKING * their_room
        return not it_can_stop and own.speed**2 < 2 * ASSUMED.hard_braking * room

    def _time_for(self, own: Vehicle, distance: float) -> float:
        return self.pace.time(own.position, own.speed, own.position + distance)
