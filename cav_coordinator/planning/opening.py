"""How a CAV may begin: the most that it may accelerate until its next profile has taken effect."""

import math
from collections.abc import Iterator

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.parameters import Parameters
from cav_coordinator.profiles.kinematics import safe_acceleration
from cav_coordinator.profiles.ramp import Ramp
from cav_coordinator.profiles.reasons import Rule
from cav_coordinator.road.route import CELL
from cav_coordinator.safety import expiry, stopping
from cav_coordinator.safety.stopping import Limit
from cav_coordinator.traffic.cav import HOLD_TOLERANCE, Cav

EARLY = 0.82  # share of the braking limit at which a CAV prepares to hold
USUAL = 0.76  # share of it that the QP may use just to save time
LAST_ROOM = 0.3  # m short of a limit that is worth an emergency stop
FOR_PEOPLE = 0.1  # s of travel more, so that a stop for a person eases off at its end
PAST_THE_LIMIT = 0.1  # m/s² by which an emergency passes the braking limit, at the least
LESS = (0.5, 1.0, 1.75, 2.75)  # m/s² off the first acceleration, tried in turn


class Opening:
    """The CAV remains able to stop within all `limits`, and in comfort at the two positions.

    `authority` is the nearest limit behind a human or an obstacle.
    """

    def __init__(
        self,
        cav: Cav,
        parameters: Parameters,
        limits: tuple[Limit, ...],
        authority: float,
        stop_position: float,
    ) -> None:
        own = cav.limits
        self.cav, self.parameters, self.limits, self.authority = cav, parameters, limits, authority
        self.stop_position, self._life = stop_position, expiry.shortest_life(parameters)
        self.reaction = self._life + own.braking_delay  # until the next profile has taken effect
        # What it stops short by. One that is getting off a walker's course needs every metre.
        self.room = min(parameters.standstill_distance, CELL if cav.draws_up else math.inf)
        self.easy_braking = EARLY * own.max_braking
        # The most that is planned where nothing calls for more, unless only time counts
        comfort = own.max_jerk < math.inf and parameters.cost == "speed_tracking"
        self.usual_braking = own.max_braking * (USUAL if comfort else 1.0)

        self.acceleration = self._within_jerk(self._allowed())
        self.ramp = cav.ramp_to(self.acceleration)
        self.distance, self.speed = self.ramp.after(self.reaction)
        self.binds = self.acceleration < own.max_acceleration
        self.stretch = self.distance * self.binds  # over which the acceleration is bounded
        self.must_stop = self.speed < 0.05

    def _allowed(self) -> float:
        """If the CAV could take it up at once."""
        cav, own, life = self.cav, self.cav.limits, self._life

        def toward(position: float, braking: float, delay: float) -> float:
            return safe_acceleration(position - cav.position, cav.speed, braking, life + delay)

        allowed = own.max_acceleration
        if self.authority < math.inf:
            behind = toward(self.authority - self.room + CELL, own.max_braking, own.braking_delay)
            allowed = min(allowed, max(behind, -self.easy_braking))
        if self.stop_position < math.inf:
            holding = toward(self.stop_position, self.easy_braking, own.response_time)
            allowed = min(allowed, max(holding, -own.max_braking))
        for limit in self.limits:
            room = LAST_ROOM + FOR_PEOPLE * cav.speed * (limit.rule is Rule.WALKERS_AND_CYCLISTS)
            needed = stopping.most_acceleration(cav, limit.position - room, life)
            allowed = min(allowed, needed if limit.urgent else max(needed, -own.max_braking))
        return allowed

    def _within_jerk(self, allowed: float) -> float:
        """What the jerk limit loses at first is made up for by braking more."""
        cav, braking = self.cav, self.cav.limits.max_braking
        if cav.limits.max_jerk == math.inf or cav.limits.is_emergency(-allowed):
            return max(allowed, -ASSUMED.hard_braking)
        for target in self._targets(allowed):
            if -braking <= target <= allowed:
                ramp = cav.ramp_to(target)
                if self._can_hold(ramp) and self._keeps_to_limits(ramp) and self._stays_easy(ramp):
                    return target
        return max(-braking - PAST_THE_LIMIT, -ASSUMED.hard_braking)

    def _targets(self, allowed: float) -> Iterator[float]:
        yield allowed
        firm = {-self.easy_braking, -self.cav.limits.max_braking}
        yield from sorted({allowed - less for less in LESS} | firm, reverse=True)

    def _can_hold(self, ramp: Ramp) -> bool:
        """Whether a CAV that begins like this can still be told to stop at its stop position."""
        if self.stop_position == math.inf:
            return True
        cav, period = self.cav, self.parameters.period
        distance, speed = ramp.after(period)
        acceleration = max(ramp.acceleration - ramp.jerk * period, ramp.target)
        braking = max(self.easy_braking, self.usual_braking, -ramp.target)
        distance += Ramp(speed, acceleration, -braking, ramp.jerk).stop_distance
        if ramp.target > -self.easy_braking:  # it will be late to take up the profile that brakes
            distance += speed * max(cav.limits.response_time - self.parameters.lead_time, 0.0)
        # The tolerance is kept for one that can do no better, or it would be used up every cycle.
        tolerance = HOLD_TOLERANCE * (ramp.target <= -cav.limits.max_braking)
        return cav.position + distance <= self.stop_position + tolerance

    def _keeps_to_limits(self, ramp: Ramp) -> bool:
        """As `stopping.overrun` will judge it."""
        if not self.limits:
            return True
        cav, life = self.cav, self._life
        stop = cav.position + stopping.stop_along(cav, ramp, life)
        return all(
            stop <= limit.position + stopping.TOLERANCE
            or stopping.has_braked(cav, *ramp.after(life), life, limit.braking(cav))
            for limit in self.limits
        )

    def _stays_easy(self, ramp: Ramp) -> bool:
        """Whether a CAV that speeds up like this can keep to its limits in the next cycle too.

        A limit behind a leader will have moved on by then.
        """
        fixed = [each.position for each in self.limits if each.rule is not Rule.STOPPING_DISTANCE]
        if ramp.target <= 0 or not fixed:
            return True
        cav, period = self.cav, self.parameters.period
        distance, speed = ramp.after(period)
        change = ramp.jerk * period
        reached = min(max(ramp.target, ramp.acceleration - change), ramp.acceleration + change)
        easing = Ramp(speed, reached, -self.easy_braking, ramp.jerk)
        stop = cav.position + distance + stopping.stop_along(cav, easing, self._life)
        return stop <= min(fixed)
