"""Everything that one CAV's trajectory must keep to, once those before it are settled."""

import math
from dataclasses import dataclass

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.compiled import kernel
from cav_coordinator.lazy import cached_property
from cav_coordinator.numerics import excess
from cav_coordinator.parameters import Parameters
from cav_coordinator.profiles.kinematics import safe_acceleration, stopping_point
from cav_coordinator.profiles.ramp import Ramp, squared_speeds
from cav_coordinator.profiles.reasons import Rule
from cav_coordinator.profiles.trajectory import Trajectory, passing_times, roots
from cav_coordinator.road.route import CELL
from cav_coordinator.safety import drivability, expiry, stopping
from cav_coordinator.safety.stopping import Limit
from cav_coordinator.traffic.cav import HOLD_TOLERANCE, Cav, squared_ceiling

TIME_TOLERANCE = 0.02  # s; less than what the cells add to every gap
LAST_GAP = 0.3  # s of time gap that is worth an emergency stop
LAST_ROOM = 0.3  # m short of a limit that is worth one
FOR_PEOPLE = 0.1  # s of travel more, so that a stop for a person eases off at its end
EARLY = 0.82  # share of the braking limit at which a CAV prepares to hold
USUAL = 0.76  # share of it that the QP may use just to save time
CRAWL, CRAWL_AHEAD_OF_A_HUMAN = 1.6, 1.2  # m/s
OPENING = 2.5  # m/s² that opening a stopping gap is worth
PAST_THE_LIMIT = 0.1  # m/s² by which an emergency passes the braking limit, at the least
LESS = (0.0, 0.5, 1.0, 1.75, 2.75)  # m/s² off the first acceleration, tried in turn
RECOVERY = 2.5  # s over which a time gap that is already short is regained


@dataclass(frozen=True, eq=False)
class Corridor:
    """`not_before` holds the time gaps, Eq. (27), as the earliest time at each edge of the route.

    Until the next profile has taken effect, the CAV remains able to stop within all `limits`, and
    in comfort at `authority`, behind humans and obstacles, and at `stop_position`.
    """

    cav: Cav
    parameters: Parameters
    not_before: Floats
    limits: tuple[Limit, ...] = ()
    authority: float = math.inf
    stop_position: float = math.inf
    stopping_gaps: Floats | None = None  # like `not_before`, but worth only gentle braking
    followed: bool = False  # a human is close behind, and is braked for gently

    def admits(self, trajectory: Trajectory, times: Floats) -> bool:
        """Whether a trajectory that passes the route's edges at `times` keeps to all this."""
        cav, life = self.cav, expiry.shortest_life(self.parameters)
        return (
            not drivability.fault(cav, trajectory, max(self.braking, -self.first_acceleration))
            and self.early(times) <= TIME_TOLERANCE
            and self._starts_slowly_enough(trajectory)
            and not stopping.overrun(cav, trajectory, life, self.limits)
        )

    def early(self, times: Floats) -> float:
        """The most by which these times at the route's edges are before `earliest`."""
        return excess(self.earliest, times[self.cav.cell + 1 :], 0)

    def holding_at(self, stop_position: float) -> "Corridor":
        """With this stop position. What it does not change is not worked out again."""
        limits, gaps = (self.limits, self.authority), (self.stopping_gaps, self.followed)
        holding = Corridor(
            self.cav, self.parameters, self.not_before, *limits, stop_position, *gaps
        )
        if holding.first_acceleration == self.first_acceleration:
            vars(holding).update(vars(self), stop_position=stop_position)
        return holding

    @cached_property
    def reaction(self) -> float:
        """Until the next profile has taken effect."""
        return expiry.shortest_life(self.parameters) + self.cav.limits.braking_delay

    @property
    def room(self) -> float:
        """What it stops short by. One that is getting off a walker's course needs every metre."""
        return min(self.parameters.standstill_distance, CELL if self.cav.draws_up else math.inf)

    @property
    def crawl(self) -> float:
        """The lowest speed that is planned; a CAV that would have to go slower stops instead."""
        return min(CRAWL_AHEAD_OF_A_HUMAN if self.followed else CRAWL, self.cav.reference_speed)

    @property
    def easy_braking(self) -> float:
        return EARLY * self.cav.limits.max_braking

    @property
    def usual_braking(self) -> float:
        """The most that is planned where nothing calls for more, unless only time counts."""
        limits = self.cav.limits
        comfort = limits.max_jerk < math.inf and self.parameters.cost == "speed_tracking"
        return limits.max_braking * (USUAL if comfort else 1.0)

    @cached_property
    def first_acceleration(self) -> float:
        """The most that the CAV may accelerate for the reaction time, as soon as it may."""
        cav, braking = self.cav, self.cav.limits.max_braking
        life = expiry.shortest_life(self.parameters)

        def toward(position: float, braking: float, delay: float) -> float:
            return safe_acceleration(position - cav.position, cav.speed, braking, life + delay)

        last = self.authority - self.room + CELL
        behind = toward(last, braking, cav.limits.braking_delay)
        holding = toward(self.stop_position, self.easy_braking, cav.limits.response_time)
        holding = max(holding, -braking)
        allowed = min(max(behind, -self.easy_braking), holding, cav.limits.max_acceleration)
        for limit in self.limits:
            room = LAST_ROOM + FOR_PEOPLE * cav.speed * (limit.rule is Rule.WALKERS_AND_CYCLISTS)
            needed = stopping.most_acceleration(cav, limit.position - room, life)
            allowed = min(allowed, needed if limit.urgent else max(needed, -braking))
        if cav.limits.max_jerk == math.inf or cav.limits.is_emergency(-allowed):
            return max(allowed, -ASSUMED.hard_braking)
        # What the jerk limit loses at first is made up for by braking more.
        targets = {allowed - less for less in LESS} | {-self.easy_braking, -braking}
        for target in sorted((t for t in targets if -braking <= t <= allowed), reverse=True):
            ramp = cav.ramp_to(target)
            if self._can_hold(ramp) and self._keeps_to_limits(ramp) and self._stays_easy(ramp):
                return target
        return max(-braking - PAST_THE_LIMIT, -ASSUMED.hard_braking)

    @cached_property
    def first_ramp(self) -> Ramp:
        return self.cav.ramp_to(self.first_acceleration)

    @cached_property
    def first_stretch(self) -> float:
        """The distance over which `first_acceleration` binds."""
        if self.first_acceleration >= self.cav.limits.max_acceleration:
            return 0.0
        return self.first_ramp.after(self.reaction)[0]

    @cached_property
    def must_stop(self) -> bool:
        """Whether the CAV has to be at rest within the reaction time."""
        return self.first_ramp.after(self.reaction)[1] < 0.05

    @property
    def emergency(self) -> bool:
        return self.cav.limits.is_emergency(max(self.braking, -self.first_acceleration))

    @cached_property
    def braking(self) -> float:
        """The braking limit: the CAV's own, or the least beyond it that avoids a crash."""
        limit = self.cav.limits.max_braking
        contact = min([self.cav.area.hold, *(each.position for each in self.limits if each.urgent)])
        if self._cannot_be_early or self.cav.stopping_point < contact < math.inf:
            return limit
        for braking in (limit, (limit + ASSUMED.hard_braking) / 2):
            if self._avoids_contact(braking):
                return braking
        return ASSUMED.hard_braking

    @property
    def hopeless(self) -> bool:
        return self.braking == ASSUMED.hard_braking and not self._avoids_contact(self.braking, 0.0)

    @cached_property
    def earliest(self) -> Floats:
        """`not_before` at the edges ahead, less whatever it is too late to keep."""
        cav, wanted = self.cav, self._wanted
        if self._cannot_be_early:
            return wanted
        wanted = _regained(wanted, cav.ahead, cav.speed, self.parameters.time_gap - LAST_GAP)
        return np.minimum(wanted, self._slowest_times(self.braking))

    def top_squared_speed(self, position: Floats) -> Floats:
        """The ceiling, and no more than `first_acceleration` gives at first."""
        ramps = self.cav.braking_ramp, self.first_ramp
        return _top(position, self.cav.ceiling.squared, *ramps, self.first_stretch)

    def lowest_squared_speed(self, position: Floats, braking: float) -> Floats:
        """What braking leaves at these rising positions; negative past the stop."""
        cav, harder = self.cav, max(-self.first_acceleration - braking, 0.0)
        squared = squared_speeds(cav.ramp_to(-braking - harder), cav.position, position)
        if harder:
            squared += 2 * harder * np.maximum(position - cav.position - self.first_stretch, 0.0)
        return squared

    def shortfall(self, times: Floats) -> float:
        """The most by which these times are early against the full time gaps."""
        return max(excess(self.time_gaps, times[self.cav.cell + 1 :], 0), 0.0)

    @cached_property
    def time_gaps(self) -> Floats:
        """`not_before` at the edges ahead, with what each implies for the later ones."""
        return np.maximum.accumulate(self.not_before[self.cav.cell :])[1:]

    @cached_property
    def _wanted(self) -> Floats:
        if self.stopping_gaps is None:
            return self.time_gaps
        cav = self.cav
        gaps, free = self.stopping_gaps[cav.cell + 1 :], cav.free_times[cav.cell + 1 :]
        if excess(gaps, np.maximum(self.time_gaps, free), 0) <= 0:
            return self.time_gaps
        gaps = np.minimum(gaps, self._slowest_times(min(OPENING, cav.limits.max_braking)))
        return np.maximum(self.time_gaps, np.maximum.accumulate(gaps))

    def _can_hold(self, ramp: Ramp) -> bool:
        """Whether a CAV that begins like this can still be told to stop at `stop_position`."""
        cav, period, limit = self.cav, self.parameters.period, self.cav.limits.max_braking
        if self.stop_position == math.inf:
            return True
        distance, speed = ramp.after(period)
        acceleration = max(ramp.acceleration - ramp.jerk * period, ramp.target)
        braking = max(self.easy_braking, self.usual_braking, -ramp.target)
        distance += Ramp(speed, acceleration, -braking, ramp.jerk).stop_distance
        if ramp.target > -self.easy_braking:  # it will be late to take up the profile that brakes
            distance += speed * max(cav.limits.response_time - self.parameters.lead_time, 0.0)
        # The tolerance is kept for one that can do no better, or it would be used up every cycle.
        tolerance = HOLD_TOLERANCE * (ramp.target <= -limit)
        return cav.position + distance <= self.stop_position + tolerance

    def _keeps_to_limits(self, ramp: Ramp) -> bool:
        if not self.limits:
            return True
        here, life = self.cav.position, expiry.shortest_life(self.parameters)
        (near, first), (far, then) = ramp.after(life), ramp.after(self.reaction)
        samples = (
            (0.0, life, self.reaction),
            (here, here + near, here + far),
            (ramp.speed, first, then),
        )
        opening = Trajectory(*map(np.array, samples))
        return not stopping.overrun(self.cav, opening, life, self.limits)

    def _stays_easy(self, ramp: Ramp) -> bool:
        """Whether a CAV that speeds up like this can keep to its limits in the next cycle too."""
        if ramp.target <= 0 or not self.limits:
            return True
        cav, life = self.cav, expiry.shortest_life(self.parameters)
        distance, speed = ramp.after(self.parameters.period)
        change = ramp.jerk * self.parameters.period
        reached = min(max(ramp.target, ramp.acceleration - change), ramp.acceleration + change)
        easing = Ramp(speed, reached, -self.easy_braking, ramp.jerk)
        stop = cav.position + distance + stopping.stop_along(cav, easing, life)
        return stop <= min(self.limits).position

    def _starts_slowly_enough(self, trajectory: Trajectory) -> bool:
        """Whether after the reaction time it could stop as soon as `first_acceleration` allows."""
        cav, acceleration = self.cav, self.first_acceleration
        if acceleration >= cav.limits.max_acceleration:
            return True
        braking = max(cav.limits.max_braking, -acceleration)
        allowed_speed = self.first_ramp.after(self.reaction)[1]
        allowed = stopping_point(cav.position + self.first_stretch, allowed_speed, braking)
        position, speed, _ = trajectory.state(self.reaction)
        return stopping_point(position, speed, braking) <= allowed + stopping.TOLERANCE

    @cached_property
    def _cannot_be_early(self) -> bool:
        """No time gap applies to the stretch that the CAV needs for stopping."""
        cav = self.cav
        count = int(cav.braking_ramp.stop_distance / CELL) + 2
        return excess(self._wanted[:count], cav.free_times[cav.cell + 1 :], 0) <= 0

    def _slowest_times(self, braking: float) -> Floats:
        return _times_until_rest(self.cav.ahead, self.lowest_squared_speed(self.cav.ahead, braking))

    def _avoids_contact(self, braking: float, gap: float = LAST_GAP) -> bool:
        time_gap = self.parameters.time_gap
        too_late = max(float(self.not_before[self.cav.cell]) - time_gap + gap, 0.0)
        early = excess(self.time_gaps, self._slowest_times(braking), 0)
        return early <= time_gap - gap + min(too_late, gap)


@kernel
def _regained(wanted: Floats, ahead: Floats, speed: float, most: float) -> Floats:
    """The nearest edges are passed when they are passed, and the time gap is regained later."""
    short, result = 0.0, wanted.copy()
    for k in range(min(int(speed * 0.3 / CELL) + 1, len(wanted))):
        short = max(short, wanted[k] - (ahead[k + 1] - ahead[0]) / max(speed, 0.1))
    for k in range(len(wanted) if speed > 1.0 else 0):
        fading = (RECOVERY + 0.3 - (ahead[k + 1] - ahead[0]) / speed) / RECOVERY
        result[k] -= min(short, most) * min(max(fading, 0.0), 1.0)
    return result


@kernel
def _top(position: Floats, ceiling: Floats, braking: Ramp, first: Ramp, stretch: float) -> Floats:
    top = squared_ceiling(ceiling, braking, position)
    allowed = squared_speeds(first, position[0], position)
    for k in range(len(top) if stretch > 0 else 0):
        if position[k] - position[0] <= stretch + 1e-9:
            top[k] = max(min(top[k], allowed[k]), 0.0)
    top[0] = braking.speed**2
    return top


@kernel
def _times_until_rest(position: Floats, squared: Floats) -> Floats:
    """At all positions but the first; infinite at those that it does not reach."""
    times = passing_times(position, roots(squared))
    for k in range(len(times)):
        if squared[k] <= 0:
            times[k] = math.inf
    return times[1:]
