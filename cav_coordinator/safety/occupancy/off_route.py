"""The occupancy of whatever is on no route: a walker, a cyclist, a parked car, an unknown thing."""

import cmath
import math
from collections.abc import Iterator

import numpy as np

from cav_coordinator.arrays import Floats, Ints
from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.lazy import cached_property
from cav_coordinator.profiles.kinematics import stopping_point
from cav_coordinator.profiles.reasons import Rule
from cav_coordinator.road.clearance import contact_spans, touches
from cav_coordinator.road.overlap import Body, centred_boxes, sweep
from cav_coordinator.road.route import CELL
from cav_coordinator.safety.occupancy.base import Arrivals, Occupancy
from cav_coordinator.traffic.cav import Cav
from cav_coordinator.traffic.footprints import footprint
from cav_coordinator.traffic.observations import Kind
from cav_coordinator.traffic.prediction import NEVER
from cav_coordinator.traffic.tracks import STANDING, Sighting

MARGIN, STANDING_MARGIN = 0.3, 0.05  # m around it
HORIZON = 12.0  # s for which its course is followed; a slow CAV crosses it in less
GATHERING = 2.0  # s for which it goes on speeding up
DAWDLING = 0.8  # share of its speed at which it is expected to leave
SAME_WAY = 0.95  # cosine of the angle between its course and the CAV's
TURNING = 0.1  # sine of the angle from which the CAV cuts across its course
CREEPING = 5.0  # m/s, just over that at which a CAV passes a thing with a decimetre to spare
AT_REST_BEFORE = 3.0  # s before it meets one who comes head-on
ACROSS = 0.7  # cosine of the angle from which its course crosses the CAV's path
IN_ITS_COURSE = 1.5  # m past the edge of its course, which is more than the margins
ABREAST = 0.2  # m by which the margins of two that pass each other may overlap


class OffRoute(Occupancy):
    """It keeps its course, may stop at any moment, and may speed up.

    `near` and `far` are the distances along its course between which it touches each cell.
    `near` is infinite for a cell that it does not reach.
    """

    def __init__(self, cav: Cav, seen: Sighting, age: float, near: Floats, far: Floats) -> None:
        self.cav, self.road_user, self.confirmed = cav, seen.id, seen.confirmed
        self.rule = Rule.HUMANS if seen.kind is Kind.VEHICLE else Rule.WALKERS_AND_CYCLISTS
        self.stands = seen.speed < STANDING  # or is so slow that nobody should queue for its turn
        self.seen, self._age, self._near, self._far = seen, age, near, far

        path = centred_boxes(cav.body)
        here = min(cav.cell, len(path.x) - 1)
        self._heading = heading = float(path.yaw[here])
        self._apart = (seen.point - complex(path.x[here], path.y[here])) * cmath.rect(1, -heading)
        parallel = not seen.still and math.cos(seen.yaw - heading) > SAME_WAY
        beside = abs(self._apart.imag) > (cav.body.width + seen.width) / 2 - ABREAST
        in_front = self._apart.real >= (cav.body.length + seen.length) / 2
        touched = near < math.inf
        if parallel and beside and not in_front:  # it can draw alongside, and must not be cut off
            touched &= np.abs(np.sin(path.yaw - seen.yaw)) > TURNING
        # No stop is short of the whole course of one who comes head-on. It is at rest as they meet.
        reach = _top_speed(seen) * (age + AT_REST_BEFORE + cav.speed / ASSUMED.yield_braking)
        self._head_on = np.cos(path.yaw - seen.yaw) < -SAME_WAY
        touched &= (near <= reach) | ~self._head_on
        self._follows = parallel and not beside and self._apart.real < 0
        self._touched = touched
        self._cells = cav.cell + np.flatnonzero(touched[cav.cell :])
        self.same_lane = parallel and self.is_ahead

    @cached_property
    def is_ahead(self) -> bool:
        """One who walks up to the CAV's rear half is better left behind than stopped beside."""
        touching = self._cells[self._near[self._cells] <= 0]
        beside = 0 if self.seen.still else int(self.cav.body.length / 2 / CELL)
        return bool(touching.size) and (
            touching[0] > self.cav.cell + beside or self._apart.real > 0
        )

    @property
    def is_behind(self) -> bool:
        return not self.is_ahead and (self.seen.still or self._follows or not self._cells.size)

    @cached_property
    def entry(self) -> float:
        clear = np.flatnonzero(~self._touched[: self._cells[0]])
        return float(clear[-1] + 1) * CELL if clear.size else 0.0

    @property
    def exit(self) -> float:
        """Where the CAV is off its course again."""
        clear = np.flatnonzero(~self._touched[self._cells[0] :])
        return float(self._cells[0] + (clear[0] if clear.size else self._cells.size)) * CELL

    @cached_property
    def stop_limit(self) -> float:
        return self._first_blocked(self._cells)

    @cached_property
    def contact_limit(self) -> float:
        """One who comes head-on is worth an emergency stop only as far as it gets meanwhile."""
        cav, cells = self.cav, self._cells
        stopping = cav.limits.response_time + cav.speed / ASSUMED.hard_braking
        reach = _top_speed(self.seen) * (self._age + stopping + ASSUMED.human_reaction)
        return self._first_blocked(cells[(self._near[cells] <= reach) | ~self._head_on[cells]])

    def _first_blocked(self, cells: Ints) -> float:
        seen = self.seen
        speed = 0.0 if seen.kind is Kind.PEDESTRIAN else max(seen.speed - seen.speed_error, 0.0)
        blocked = cells[self._far[cells] >= stopping_point(0.0, speed, ASSUMED.hard_braking)]
        return float(blocked[0]) * CELL if blocked.size else math.inf

    @cached_property
    def arrivals(self) -> Arrivals:
        times = np.maximum(self._near[self._cells], 0.0) / _top_speed(self.seen) - self._age
        return Arrivals(self._cells + 1, times, times)

    @cached_property
    def departures(self) -> Floats:
        table = np.full(len(self.cav.route.edges), -math.inf)
        table[self._cells] = NEVER
        if not self.seen.still:
            left = self._far[self._cells] / (DAWDLING * self.seen.speed) - self._age
            table[self._cells] = np.minimum(left, NEVER)
        return table

    def yields(self, *, surely: bool) -> bool:  # noqa: ARG002 - rule 9: it never has to
        return False

    @property
    def can_stop_clear(self) -> bool:
        """Only its margin may be used up: the course can begin anywhere in the first cell.

        One that has begun to give way is not set off by an estimate that wavers.
        """
        wavering = self.seen.position_error * self.is_let_pass
        return self.cav.hard_stop <= self.entry + MARGIN - STANDING_MARGIN + wavering

    def braking_helps(self, times: Floats) -> bool:
        """Unless the CAV gets by at the road user's present speed, the slower the better.

        A fast one that can all but stop short of its course must get by a spurt too.
        One that would stop across its course gets on as far as it can, while it has time to stop.
        One whose middle is on the course already has nothing to gain by staying there, unless it
        has begun to stop and is too late to clear.
        """
        cav, alignment = self.cav, math.cos(self.seen.yaw - self._heading)
        if self._apart.real < 0 and alignment > 0:
            return False  # it comes from behind
        across = abs(alignment) < ACROSS and cav.hard_stop > self.entry + IN_ITS_COURSE
        bare = self._near[self._cells] + MARGIN + self.seen.position_error
        racing = cav.speed > CREEPING and cav.hard_stop <= self.entry + IN_ITS_COURSE
        speed = self.seen.speed * (ASSUMED.spurt if racing else 1.0)
        too_late = self.lead(times, bare / speed - self._age) < 0
        midway = across and cav.draws_up and cav.position > self.entry + cav.body.length / 2
        if midway and not (too_late and self.is_let_pass):
            return False
        at_rest_in = cav.limits.braking_delay + cav.speed / ASSUMED.yield_braking
        in_time = across and self.arrivals.possible.min() > at_rest_in + ASSUMED.notice
        return too_late and not in_time

    def is_going(self, *, committed: bool) -> bool:  # noqa: ARG002 - it can be met anywhere
        return self.cav.smooth_stop > self.entry


def off_routes(
    by_body: dict[Body, list[Cav]], obstacles: list[Sighting], start: float
) -> Iterator[OffRoute]:
    """For each CAV, those whose course meets its route."""
    for seen in obstacles:
        box, age = footprint(seen, margin=_margin(seen)), start - seen.stamp
        reach = _top_speed(seen) * (age + HORIZON)
        for body, alike in by_body.items():
            near, far = contact_spans(sweep(body), box, reach)
            if near.min() < math.inf:
                cavs = (cav for cav in alike if not seen.is_cav(cav.id))
                met = (OffRoute(cav, seen, age, near, far) for cav in cavs)
                yield from (each for each in met if not _goes_on_past(each, seen))


def _goes_on_past(met: OffRoute, seen: Sighting) -> bool:
    """Whether a CAV that has set out to creep past what is still keeps to that.

    To set out it needs room for the error and the margin. To go on it needs half of that, but no
    less than the margin. So an estimate that wavers does not stop it dead.
    """
    creeps = seen.still and met.cav.speed < CREEPING
    if not (creeps and met.is_ahead and met.is_going(committed=False)):
        return False
    room = max((seen.position_error + STANDING_MARGIN) / 2, STANDING_MARGIN)
    box = footprint(seen, margin=room - seen.position_error)
    return not touches(sweep(met.cav.body), box)


def _margin(seen: Sighting) -> float:
    if seen.still:
        return STANDING_MARGIN
    return max(MARGIN * min(seen.speed / STANDING, 1.0), STANDING_MARGIN)


def _top_speed(seen: Sighting) -> float:
    """Along its course. What is still has none: `passing.py` allows for how far it may stray."""
    if seen.still:
        return 0.0
    return ASSUMED.spurt * seen.speed + seen.speed_error + GATHERING * max(seen.acceleration, 0.0)
