"""Everything that one CAV's trajectory must keep to, once those before it are settled."""

import math

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.compiled import kernel
from cav_coordinator.numerics import excess
from cav_coordinator.planning.opening import Opening
from cav_coordinator.profiles.kinematics import stopping_point
from cav_coordinator.profiles.ramp import Ramp, squared_speeds
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.road.route import CELL
from cav_coordinator.safety import drivability, expiry, stopping
from cav_coordinator.traffic.cav import squared_ceiling

TIME_TOLERANCE = 0.02  # s; less than what the cells add to every gap
LAST_GAP = 0.3  # s of time gap that is worth an emergency stop
CRAWL, CRAWL_AHEAD_OF_A_HUMAN = 1.6, 1.2  # m/s
OPENING = 2.5  # m/s² that opening a stopping gap is worth
RECOVERY = 2.5  # s over which a time gap that is already short is regained


class Corridor:
    """`not_before` holds the time gaps, Eq. (27), as the earliest time at each edge of the route.

    `stopping_gaps` are like those, but worth only gentle braking. A CAV that is `followed` has a
    human close behind, and brakes gently for its sake.
    """

    def __init__(
        self,
        opening: Opening,
        not_before: Floats,
        stopping_gaps: Floats | None = None,
        *,
        followed: bool = False,
    ) -> None:
        cav = self.cav = opening.cav
        self.opening, self.parameters, self.limits = opening, opening.parameters, opening.limits
        self.not_before, self.stopping_gaps, self.followed = not_before, stopping_gaps, followed
        self.stop_position = opening.stop_position
        # The lowest speed that is planned; a CAV that would have to go slower stops instead.
        self.crawl = min(CRAWL_AHEAD_OF_A_HUMAN if followed else CRAWL, cav.reference_speed)

        # `not_before` at the edges ahead, with what each implies for the later ones
        self.time_gaps = _implied(not_before, cav.cell)
        wanted, free = self._with_stopping_gaps(), cav.free_times[cav.cell + 1 :]
        # Mostly no time gap applies to the stretch that the CAV needs for stopping.
        near = excess(wanted[: int(cav.stop_distance / CELL) + 2], free, 0) > 0
        # The braking limit: the CAV's own, or the least beyond it that avoids a crash
        self.braking = self._needed_braking() if near else cav.limits.max_braking
        self.emergency = cav.limits.is_emergency(max(self.braking, -opening.acceleration))
        # All gaps at the edges ahead, less whatever it is too late to keep
        self.earliest = self._within_reach(wanted) if near else wanted

    def admits(self, trajectory: Trajectory, times: Floats) -> bool:
        """Whether a trajectory that passes the route's edges at `times` keeps to all this."""
        cav, life = self.cav, expiry.shortest_life(self.parameters)
        return (
            not drivability.fault(cav, trajectory, max(self.braking, -self.opening.acceleration))
            and self.early(times) <= TIME_TOLERANCE
            and self._starts_slowly_enough(trajectory)
            and not stopping.overrun(cav, trajectory, life, self.limits)
        )

    def early(self, times: Floats) -> float:
        """The most by which these times at the route's edges are before `earliest`."""
        return excess(self.earliest, times[self.cav.cell + 1 :], 0)

    def opened_by(self, opening: Opening) -> "Corridor":
        """With another opening. What that does not change is not worked out again."""
        if opening.acceleration != self.opening.acceleration:
            return Corridor(opening, self.not_before, self.stopping_gaps, followed=self.followed)
        same = Corridor.__new__(Corridor)
        vars(same).update(vars(self), opening=opening, stop_position=opening.stop_position)
        return same

    @property
    def hopeless(self) -> bool:
        return self.braking == ASSUMED.hard_braking and not self._avoids_contact(self.braking, 0.0)

    def top_squared_speed(self, position: Floats) -> Floats:
        """The ceiling, and no more than the opening gives at first."""
        ramps = self.cav.braking_ramp, self.opening.ramp
        return _top(position, self.cav.ceiling.squared, *ramps, self.opening.stretch)

    def lowest_squared_speed(self, position: Floats, braking: float) -> Floats:
        """What braking leaves at these rising positions; negative past the stop."""
        cav, harder = self.cav, max(-self.opening.acceleration - braking, 0.0)
        squared = squared_speeds(cav.ramp_to(-braking - harder), cav.position, position)
        if harder:
            squared += 2 * harder * np.maximum(position - cav.position - self.opening.stretch, 0.0)
        return squared

    def shortfall(self, times: Floats) -> float:
        """The most by which these times are early against the full time gaps."""
        return max(excess(self.time_gaps, times[self.cav.cell + 1 :], 0), 0.0)

    def _with_stopping_gaps(self) -> Floats:
        cav = self.cav
        if self.stopping_gaps is None:
            return self.time_gaps
        gaps, free = self.stopping_gaps[cav.cell + 1 :], cav.free_times[cav.cell + 1 :]
        if excess(gaps, np.maximum(self.time_gaps, free), 0) <= 0:
            return self.time_gaps
        slowest = self._slowest_times(min(OPENING, cav.limits.max_braking))
        return _added(gaps, self.time_gaps, slowest)

    def _needed_braking(self) -> float:
        limit = self.cav.limits.max_braking
        contact = min([self.cav.area.hold, *(each.position for each in self.limits if each.urgent)])
        if self.cav.stopping_point < contact < math.inf:
            return limit
        for braking in (limit, (limit + ASSUMED.hard_braking) / 2):
            if self._avoids_contact(braking):
                return braking
        return ASSUMED.hard_braking

    def _within_reach(self, wanted: Floats) -> Floats:
        cav = self.cav
        wanted = _regained(wanted, cav.ahead, cav.speed, self.parameters.time_gap - LAST_GAP)
        return np.minimum(wanted, self._slowest_times(self.braking))

    def _starts_slowly_enough(self, trajectory: Trajectory) -> bool:
        """Whether after the reaction time it could stop as soon as the opening allows."""
        cav, first = self.cav, self.opening
        if not first.binds:
            return True
        braking = max(cav.limits.max_braking, -first.acceleration)
        allowed = stopping_point(cav.position + first.distance, first.speed, braking)
        position, speed, _ = trajectory.state(self.opening.reaction)
        return stopping_point(position, speed, braking) <= allowed + stopping.TOLERANCE

    def _slowest_times(self, braking: float) -> Floats:
        ahead = self.cav.ahead
        return _times_until_rest(ahead, self.lowest_squared_speed(ahead, braking))

    def _avoids_contact(self, braking: float, gap: float = LAST_GAP) -> bool:
        time_gap = self.parameters.time_gap
        too_late = max(float(self.not_before[self.cav.cell]) - time_gap + gap, 0.0)
        early = excess(self.time_gaps, self._slowest_times(braking), 0)
        return early <= time_gap - gap + min(too_late, gap)


@kernel
def _implied(not_before: Floats, cell: int) -> Floats:
    gaps, latest = np.empty(len(not_before) - cell - 1), not_before[cell]
    for k in range(len(gaps)):
        gaps[k] = latest = max(latest, not_before[cell + 1 + k])
    return gaps


@kernel
def _added(gaps: Floats, time_gaps: Floats, slowest: Floats) -> Floats:
    """As much of the `gaps` as the `slowest` times can keep."""
    both, latest = np.empty(len(gaps)), -math.inf
    for k in range(len(gaps)):
        latest = max(latest, min(gaps[k], slowest[k]))
        both[k] = max(latest, time_gaps[k])
    return both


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
    times, time, before = np.full(len(position) - 1, math.inf), 0.0, math.sqrt(max(squared[0], 0.0))
    for k in range(len(times)):
        if squared[k + 1] <= 0:
            break
        speed = math.sqrt(squared[k + 1])
        time += 2 * max(position[k + 1] - position[k], 0.0) / max(speed + before, 1e-9)
        times[k], before = time, speed
    return times
