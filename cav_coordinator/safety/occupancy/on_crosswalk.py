"""The occupancy of a walker or a cyclist who crosses at a crosswalk, or waits to: its width."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.lazy import cached_property
from cav_coordinator.profiles.reasons import Rule
from cav_coordinator.road.crosswalk import Crosswalk, Span, spans
from cav_coordinator.road.overlap import gap
from cav_coordinator.safety.crosswalks import PERSON, can_stop_before
from cav_coordinator.safety.occupancy.base import Arrivals, Occupancy
from cav_coordinator.safety.occupancy.off_route import OffRoute
from cav_coordinator.traffic.cav import Cav
from cav_coordinator.traffic.footprints import footprint
from cav_coordinator.traffic.scene import Scene

ACROSS = 0.5  # cosine of the angle to the crosswalk, up to which one goes along it


class OnCrosswalk(Occupancy):
    """It goes first whatever the timing, and the CAV waits before the crosswalk.

    That is worth braking within the limit. Only its course is worth an emergency stop.
    """

    rule = Rule.WALKERS_AND_CYCLISTS
    is_ahead, is_behind = True, False

    def __init__(
        self,
        cav: Cav,
        road_user: str,
        span: Span,
        leaves: float,
        stands: bool,
        course: float = math.inf,
    ) -> None:
        """`course` is where the CAV meets that, if it is too late to stop before the crosswalk."""
        self.cav, self.road_user, self.stands = cav, road_user, stands
        self._span, self._leaves, self._course = span, leaves, course

    @property
    def entry(self) -> float:
        return self._span.enter if self._course == math.inf else self._course

    @property
    def stop_limit(self) -> float:
        return self.entry

    @property
    def contact_limit(self) -> float:
        return self._course

    @property
    def arrivals(self) -> Arrivals:
        return Arrivals(np.array([self._span.cells.stop]), np.zeros(1), np.zeros(1))

    @cached_property
    def departures(self) -> Floats:
        cav, table = self.cav, np.full(len(self.cav.route.edges), -math.inf)
        table[max(cav.route.cell(self.entry), cav.cell + 1) : self._span.cells.stop] = self._leaves
        return table

    def yields(self, *, surely: bool) -> bool:  # noqa: ARG002 - rule 9: it never has to
        return False

    def braking_helps(self, times: Floats) -> bool:  # noqa: ARG002 - the CAV can stop before it
        return True


def on_crosswalks(
    courses: Iterable[OffRoute], crosswalks: tuple[Crosswalk, ...]
) -> Iterator[OnCrosswalk]:
    """The `courses` that have yet to cross a CAV's path, at a crosswalk that it can stop for."""
    for course in courses if crosswalks else ():
        if course.seen.may_be_a_person and course.confirmed and not course.is_behind:
            for span in spans(course.cav.body, crosswalks):
                if can_stop_before(course.cav, span) and _crosses_at(course, span):
                    leaves = float(course.departures[span.cells].max())
                    yield OnCrosswalk(course.cav, course.road_user, span, leaves, course.stands)


def at_kerbs(
    scene: Scene, crosswalks: tuple[Crosswalk, ...], max_wait: float
) -> Iterator[OnCrosswalk]:
    """Those who wait to cross, for each CAV that can stop for them outside the junction.

    One that has begun to stop for them keeps to that, if it stays short of where they will cross.
    People who come and go must not starve a CAV, so one that is `max_wait` late creeps past.
    """
    patient = [cav for cav in scene.cavs if cav.waited < max_wait]
    for name, point, crosswalk, until in scene.waiters:
        for cav in patient:
            for span in spans(cav.body, crosswalks):
                if span.crosswalk != crosswalk or _would_block(cav, span):
                    continue
                creeps = cav.speed <= ASSUMED.crosswalk_speed and cav.stopping_point <= span.enter
                if (creeps and not cav.draws_up) or can_stop_before(cav, span):
                    yield OnCrosswalk(cav, name, span, until - scene.start, stands=False)
                elif cav.waits_for == name and cav.hard_stop <= (course := _short_of(point, cav)):
                    yield OnCrosswalk(cav, name, span, until - scene.start, False, course)


def _short_of(point: complex, cav: Cav) -> float:
    """Where a CAV leaves room for somebody to cross from this place."""
    return cav.route.project(point.real, point.imag)[0] - cav.body.length / 2 - PERSON


def _would_block(cav: Cav, span: Span) -> bool:
    return not cav.can_hold and cav.area.hold < span.enter < cav.area.through


def _crosses_at(course: OffRoute, span: Span) -> bool:
    """One who has yet to step onto it does not stop a CAV in the junction that can clear."""
    cav, seen, crosswalk = course.cav, course.seen, span.crosswalk
    along = seen.still or abs(math.cos(seen.yaw - crosswalk.strip.yaw)) > ACROSS
    if not along or course.departures[span.cells].max() == -math.inf:
        return False
    clears = _would_block(cav, span) and not course.is_let_pass
    ground = crosswalk.strip if clears else crosswalk.surroundings
    return gap(ground, footprint(seen)) <= 0
