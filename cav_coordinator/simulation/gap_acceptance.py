"""When a human driver enters the junction.

It judges others by what can be seen: position, speed, acceleration, indicator, and how long they
have stood. It takes a gap that is both longer than its critical gap, counted from passing its line,
and long enough to get out of the other's way.
"""

import math

from cav_coordinator.road.junction import Junction
from cav_coordinator.simulation.meetings import Conflict
from cav_coordinator.simulation.pace import Pace, common_pace, travel_time
from cav_coordinator.simulation.road_users import STANDING, Scene, Vehicle
from cav_coordinator.simulation.sight import InPath, passed
from cav_coordinator.simulation.traits import Traits
from cav_coordinator.traffic.observations import Limits

FORESIGHT = 0.3  # s for which an acceleration is taken to last
FIRM_BRAKING = 3.0  # m/s²; one who would need more to stop is taken to go on
LAST_CHANCE = 3.5  # m/s²; past this a driver no longer changes its mind
LATE_BRAKING = 4.5  # m/s², of one that finds itself too near the line to begin with
CLOSE_CALL = 0.5  # s; the least that is left to anybody
COURTESY = 1.0  # s; the least that is left to one who has priority
MERGING = 0.8  # share of the critical gap that does for a merge
SLIP_ROAD = 16.0  # m/s; merging faster than this, a driver only needs room to fit in
JAM_GAP = 2.0  # m between standing vehicles
BRISK = Limits(math.inf, 2.6, 2.5, 3.0)  # what others are expected to keep within
GENTLE = Limits(math.inf, 2.6, 1.8, 2.0)


def goes_on(other: Vehicle, conflict: Conflict) -> bool:
    """Whether it is past its line, or visibly not going to stop there."""
    speed = max(other.speed + other.acceleration * FORESIGHT, 0.0)
    stop = other.position + (other.speed + speed) * FORESIGHT / 2 + speed**2 / (2 * FIRM_BRAKING)
    return stop > min(other.shape.area.hold, conflict.their_enter)


def earliest(other: Vehicle, target: float) -> float:
    """The soonest that it looks like reaching a position on its route."""
    distance = target - other.position
    if other.speed < STANDING and other.acceleration <= 0:
        pulling_away = travel_time(distance, 0.0, 2.0, other.speed_limit)
        return pulling_away and pulling_away + CLOSE_CALL
    acceleration = max(other.acceleration, 0.0 if other.acceleration < -0.5 else 0.5)
    pace = common_pace(other.shape.route, BRISK)
    haste = max(other.speed / pace.speed(other.position), 1.0)
    return max(
        travel_time(distance, other.speed, acceleration, other.speed_limit),
        pace.time(other.position, other.speed, target) / haste,
    )


def latest(other: Vehicle, target: float) -> float:
    """The longest that it looks like taking; infinite if it is stopping short."""
    return max(
        travel_time(target - other.position, other.speed, other.acceleration, other.speed_limit),
        common_pace(other.shape.route, GENTLE, 1.1).time(other.position, other.speed, target),
    )


class GapAcceptance:
    """One driver's decision to wait or go."""

    def __init__(self, junction: Junction, traits: Traits, pace: Pace) -> None:
        self._junction, self._traits, self._pace = junction, traits, pace
        self._going = False

    def stop_line(
        self,
        own: Vehicle,
        scene: Scene,  # noqa: ARG002 - other rules look further
        ahead: list[InPath],
        conflicts: list[tuple[Vehicle, Conflict]],
    ) -> float:
        """The position to stop at; infinite if the driver goes."""
        speed = own.speed
        first = min((conflict.enter for _, conflict in conflicts), default=math.inf)
        line = min(self._line(own), first)
        room = line - own.position
        can_stop = speed * speed <= 2 * LAST_CHANCE * room
        if self._going and not can_stop:
            return math.inf
        far = room > speed * speed / (2 * self._traits.braking) + speed + 5
        self._going = far or self._is_free(own, ahead, conflicts)
        if not self._going and not can_stop:
            line = own.position + speed * speed / (2 * LATE_BRAKING)
            self._going = line > first
        return math.inf if self._going else line

    def _line(self, own: Vehicle) -> float:
        """Where it waits. Stop lines count as painted only at a junction with crosswalks."""
        return own.shape.line if self._junction.crosswalks else own.shape.area.hold

    def _is_free(
        self, own: Vehicle, ahead: list[InPath], conflicts: list[tuple[Vehicle, Conflict]]
    ) -> bool:
        leader = next((each for each in ahead if each.same_way), None)
        return has_room(own, ahead, own.shape.area.clear) and all(
            self._accepts(own, leader, *conflict) for conflict in conflicts
        )

    def _waited_out(self, own: Vehicle, other: Vehicle) -> bool:
        """Whether it has stood for so long that the driver goes first, whoever has priority."""
        patience = self._traits.patience
        return other.stood > patience and (self._going or own.stood > patience)

    def _accepts(
        self, own: Vehicle, leader: InPath | None, other: Vehicle, conflict: Conflict
    ) -> bool:
        has_priority = self._has_priority(own, other, conflict)
        if not has_priority and not goes_on(other, conflict):
            return True
        if self._waited_out(own, other) and other.position < conflict.their_enter:
            return True
        arrival = self._pace.time(own.position, own.speed, conflict.enter)
        if latest(other, passed(other, conflict)) + CLOSE_CALL < arrival:
            return not conflict.merges or self._can_fall_in_behind(own, other, conflict)
        margin = COURTESY if has_priority else CLOSE_CALL
        theirs = earliest(other, conflict.their_enter)
        rolling_off = self._going and own.position > self._line(own) - 1
        if has_priority and not rolling_off and theirs < self._critical_gap(own, conflict):
            return False
        if not conflict.merges:
            return self._time_to(own, leader, conflict.leave) + margin < theirs
        # Ahead of it where the paths first touch, and not in its way once the lanes have joined.
        joined = conflict.leave + (own.length + other.length) / 2
        gained = 2 * self._traits.acceleration * max(joined - own.position, 0.0)
        slower = other.speed - min(math.sqrt(own.speed**2 + gained), self._pace.speed(joined))
        catching_up = slower**2 / (2 * FIRM_BRAKING * other.speed) if slower > 0 else 0.0
        return self._time_to(own, leader, conflict.enter + own.length) + margin < theirs and (
            self._time_to(own, leader, joined) + catching_up + margin
            < earliest(other, conflict.their_leave)
        )

    def _can_fall_in_behind(self, own: Vehicle, other: Vehicle, conflict: Conflict) -> bool:
        """Whether comfortable braking would do, were the two in one lane already."""
        closing = own.speed - other.speed
        gap = (conflict.leave - own.position) - (conflict.their_leave - other.position)
        needed = closing**2 / (2 * self._traits.braking) + own.speed * self._traits.headway
        return closing < 1 or gap - (own.length + other.length) / 2 > needed

    def _critical_gap(self, own: Vehicle, conflict: Conflict) -> float:
        """Counted from now."""
        if conflict.merges and own.speed > SLIP_ROAD:
            return 0.0
        to_line = self._pace.time(own.position, own.speed, min(self._line(own), conflict.enter))
        # One who pulls away from the line counts from now: the last half metre is no approach.
        approach = to_line * min(own.speed, 1.0)
        return approach + self._traits.critical_gap * (MERGING if conflict.merges else 1.0)

    def _has_priority(self, own: Vehicle, other: Vehicle, conflict: Conflict) -> bool:
        """Whether the other vehicle has it."""
        must = self._junction.must_yield(own.shape.route, other.shape.route)
        their_must = self._junction.must_yield(other.shape.route, own.shape.route)
        if must != their_must:
            return must
        if must:  # on a roundabout each yields where it enters
            depth = conflict.enter - own.shape.area.hold
            their_depth = conflict.their_enter - other.shape.area.hold
            if abs(depth - their_depth) > 1:
                return depth < their_depth
        return (other.came, other.id) < (own.came, own.id)

    def _time_to(self, own: Vehicle, leader: InPath | None, target: float) -> float:
        alone = self._pace.time(own.position, own.speed, target)
        if leader is None or (to_go := target - own.position - leader.gap + JAM_GAP) <= 0:
            return alone
        user = leader.user
        behind = travel_time(
            min(to_go, leader.leaves_in), user.speed, user.acceleration, own.speed_limit
        )
        return max(alone, behind + CLOSE_CALL)


def has_room(own: Vehicle, ahead: list[InPath], clear: float) -> bool:
    """Whether it would get to `clear`, if it had to queue behind what stands ahead."""
    needed = clear - own.position
    if not 0 < needed < math.inf:
        return True
    for each in ahead:
        user = each.user
        if user.speed + 2 * user.acceleration < 0.5:  # it stands, or will in two seconds
            rolls = user.speed**2 / (2 * max(-user.acceleration, 0.5))
            if rolls < each.leaves_in and each.gap + rolls - JAM_GAP < needed:
                return False
        if each.same_way:
            needed += user.length + JAM_GAP
    return True
