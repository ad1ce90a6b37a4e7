"""Rule 10: a CAV never drives into what its own sensors see, whatever its profile says."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.profiles.kinematics import braking_delay, safe_acceleration, stopping_point
from cav_coordinator.traffic.observations import Limits

MARGIN = 0.3  # m short of a leader that a CAV must stay able to stop
HELD_GAP, HELD_TIME = 1.0, 0.3  # m, and s beyond its response, kept once it has had to brake
RELEASE_GAP = 1.5  # m more than that, at which the profile takes over again
RELEASE_TIME = 0.5  # s for which the way must be free before an intervention is over
STANDING = 0.1  # m/s


@dataclass(frozen=True)
class Leader:
    """The nearest thing in a vehicle's path, as its own sensors see it."""

    gap: float  # m, bumper to bumper
    speed: float  # m/s along the path; negative if it comes the other way
    id: str = ""  # for the record
    stays: bool = False  # it is known not to be crossing clear of the vehicle


class Motion(NamedTuple):
    """A CAV's own."""

    speed: float
    acceleration: float
    response: float  # s until a command takes effect
    jerk: float = math.inf  # m/s³ at which its brakes build up in an emergency
    dead_time: float = 0.0  # s of the response, at the most
    unguided: bool = False  # it has no valid profile, so nobody looks out for it

    @property
    def delay(self) -> float:
        """The time that hard braking loses."""
        build_up = (self.acceleration + ASSUMED.hard_braking) / self.jerk
        return braking_delay(self.response, max(self.response - self.dead_time, 0.0), build_up)

    def stop(self) -> tuple[float, float]:
        """The distance and the time to a standstill, if it is told to brake hard."""
        speed, acceleration, response = self.speed, self.acceleration, self.delay
        then = speed + acceleration * response
        if then <= 0:
            time = speed / -acceleration if speed > 0 else 0.0
            return speed * time / 2, time
        distance = stopping_point((speed + then) / 2 * response, then, ASSUMED.hard_braking)
        return distance, response + then / ASSUMED.hard_braking


def room_behind(leader: Leader, own: Motion) -> float:
    """How far the CAV may go. A leader may brake hard; an oncoming one may keep coming."""
    if leader.speed < 0:
        return leader.gap + leader.speed * own.stop()[1]
    return stopping_point(leader.gap, leader.speed, ASSUMED.hard_braking)


def must_brake(leader: Leader, own: Motion) -> bool:
    """The rule: whether a CAV that goes on like this can no longer stop `MARGIN` short."""
    return own.stop()[0] > max(room_behind(leader, own) - MARGIN, 0.0)


class LastResort:
    """Overrules a command that breaks the rule, and then keeps its distance until the way is free.

    The acceleration that the CAV has comes from its commands. They are taken to act through a
    first-order lag of `lag`, and to lower the acceleration no faster than the jerk limit.
    """

    def __init__(self, lag: float, limits: Limits) -> None:
        self._lag, self._limits, self._braking = lag, limits, limits.max_braking
        self._jerk = limits.emergency_jerk or ASSUMED.emergency_jerk
        self._dead_time = max(lag, limits.response_time) / 2
        self.acceleration = 0.0
        self.interventions = 0
        self._command = 0.0
        self._free_for = math.inf  # s since it last had to hold the CAV back

    @property
    def intervening(self) -> bool:
        return self._free_for < RELEASE_TIME

    def advance(self, elapsed: float) -> None:
        """The last command has been in effect for this long."""
        self.acceleration = self._after(self._command, elapsed)
        self._free_for += elapsed

    def motion(self, step: float, speed: float) -> Motion:
        return Motion(speed, self.acceleration, self._lag + step, self._jerk, self._dead_time)

    def sight(self, speed: float, step: float) -> float:
        """Room behind a leader, in metres, from which that leader makes no difference."""
        extra = HELD_TIME * self.intervening + 2 * step
        own = self.motion(step + extra, speed)._replace(acceleration=ASSUMED.full_throttle)
        return own.stop()[0] + HELD_GAP + RELEASE_GAP

    def limit(
        self, wanted: float, step: float, speed: float, leader: Leader | None, tracking: bool
    ) -> float:
        """The command for the next `step`. Only braking against a valid profile is counted."""
        own = self.motion(step, speed)._replace(acceleration=self._after(wanted, step))
        if leader is not None and self.intervening:
            wanted = self._keep_back(wanted, step, speed, leader)
            own = own._replace(acceleration=self._after(wanted, step))
        if leader is not None and must_brake(leader, own):
            wanted = -ASSUMED.hard_braking
            if tracking:
                self.interventions += not self.intervening
                self._free_for = 0.0
        elif self.intervening and speed < STANDING and (leader is None or leader.speed < STANDING):
            wanted = min(wanted, -self._braking)  # one scan that misses the leader frees nothing
        self._command = wanted
        return wanted

    def _keep_back(self, wanted: float, step: float, speed: float, leader: Leader) -> float:
        """Behind a lag, the point `speed * lag` ahead obeys a command at once; it is steered."""
        own = self.motion(step, speed)
        room = room_behind(leader, own) - HELD_GAP - speed * self._lag
        ahead = max(speed + self.acceleration * self._lag, 0.0)
        reaction = own._replace(acceleration=0.0).delay - self._lag + HELD_TIME

        def allowed(room: float) -> float:
            return safe_acceleration(room, ahead, ASSUMED.hard_braking, reaction)

        if wanted <= allowed(room - RELEASE_GAP):
            return wanted
        self._free_for = 0.0
        if leader.speed < STANDING:
            wanted = min(wanted, -self._braking)
        return max(min(wanted, allowed(room)), -ASSUMED.hard_braking)

    def _after(self, command: float, time: float) -> float:
        kept = math.exp(-time / self._lag) if self._lag else 0.0
        lagging = command + (self.acceleration - command) * kept
        urgent = self._limits.is_emergency(-min(command, self.acceleration))
        jerk = self._jerk if urgent else self._limits.max_jerk
        return lagging if jerk == math.inf else max(lagging, self.acceleration - jerk * time)
