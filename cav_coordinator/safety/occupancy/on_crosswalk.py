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
from cav_coordinator.safety.crosswalks import can_stop_before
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

    def __init__(self, cav: Cav, road_user: str, span: Span, leaves: float, stands: bool) -> None:
        self.cav, self.road_user, self.stands = cav, road_user, stands
        self._span, self._leaves = span, leaves

    @property
    def entry(self) -> float:
        return self._span.enter

    @property
    def stop_limit(self) -> float:
        return self._span.enter

    @property
    def contact_limit(self) -> float:
        return math.inf

    @property
    def arrivals(self) -> Arrivals:
        return Arrivals(np.array([self._span.cells.stop]), np.zeros(1), np.zeros(1))

    @cached_property
    def departures(self) -> Floats:
        table, cells = np.full(len(self.cav.route.edges), -math.inf), self._span.cells
        table[max(cells.start, self.cav.cell + 1) : cells.stop] = self._leaves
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

    People who come and go must not starve a CAV, so one that is `max_wait` late creeps past.
    """
    patient = [cav for cav in scene.cavs if cav.waited < max_wait]
    for name, crosswalk, until in scene.waiters:
        for cav in patient:
            for span in spans(cav.body, crosswalks):
                creeps = cav.speed <= ASSUMED.crosswalk_speed and cav.stopping_point <= span.enter
                stops = (creeps and not cav.draws_up) or can_stop_before(cav, span)
                if stops and span.crosswalk == crosswalk and not _would_block(cav, span):
                    yield OnCrosswalk(cav, name, span, until - scene.start, stands=False)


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
