"""A CAV and a human whose routes meet: who goes first, and whether the CAV may commit."""

import cmath
import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.parameters import Parameters
from cav_coordinator.profiles.kinematics import stopping_point
from cav_coordinator.road.junction import CAR_LENGTH, CAR_WIDTH, Junction, round_up
from cav_coordinator.road.overlap import Body
from cav_coordinator.road.route import CELL
from cav_coordinator.road.zones import SIDE_MARGIN, STRIP, Zone, critical_zone, human_zones
from cav_coordinator.traffic.cav import Cav
from cav_coordinator.traffic.prediction import Envelope, Human
from cav_coordinator.traffic.tracks import STANDING

PAST_THE_LINE = 2.0  # m beyond its give-way line, from which a moving human is seen to be going
MERGE_RUN = 10.0  # m past the conflict area over which a CAV keeps its lead on a human
POSSIBLE_GAP = 0.3  # s ahead of the soonest that a human can possibly arrive
KEPT_GAP = 0.5  # s ahead of a human's earliest, down to which a commitment stands


@dataclass(frozen=True, eq=False)
class Encounter:
    """A CAV, and a human on one of the routes open to it."""

    cav: Cav
    human: Human
    envelope: Envelope
    human_first: Zone
    cav_first: Zone
    same_entry: bool
    must_yield: bool  # the human, by the priority rules
    give_way_line: float  # where the human first meets a route with priority over its own
    ordered_first: bool  # the human, by the outside order

    @cached_property
    def cav_limit(self) -> float:
        """Where the CAV meets the path that the human has yet to drive."""
        return self.human_first.limit(self.envelope.least, self.cav.cell)

    @cached_property
    def human_limit(self) -> float:
        cell = self.envelope.route.cell(self.envelope.least)
        return self.cav_first.limit(self.cav.position, cell)

    @cached_property
    def authority(self) -> float:
        """How far the CAV can go behind the human, however hard that brakes."""
        return self.human_first.limit(self.envelope.min_reach, self.cav.cell)

    @cached_property
    def human_is_ahead(self) -> bool:
        """The human is in the CAV's path, or through it: there is nothing to decide."""
        if self.same_entry:
            return self.envelope.least > self.cav.position
        if self.cav_limit == math.inf:
            return True
        in_path = self.human_limit <= max(self.envelope.least, 0.0)
        return in_path and (self.cav_limit > self.cav.position or self._in_front())

    @cached_property
    def human_is_behind(self) -> bool:
        if self.human_is_ahead:
            return False
        in_path = self.cav_limit <= self.cav.position and not self.cav.can_hold
        return self.same_entry or in_path or self.human_limit == math.inf

    @property
    def has_turn(self) -> bool:
        """Whether the human goes before a CAV that has not committed, whatever the timing."""
        return self.ordered_first or (self.human.invited and self.must_yield)

    def gives_way(self, *, strictly: bool) -> bool:
        """Whether the human is one who must yield and still can, or who waits."""
        human = self.human
        if human.waiting:
            return True
        if not human.holds and (human.committed or human.unseen or not self.must_yield):
            return False
        seen = human.sighting
        reaction = human.age + (0.3 if strictly else 0.0)
        braking = (
            ASSUMED.yield_braking
            if strictly
            else max(ASSUMED.yield_braking + 0.5, 0.5 - seen.acceleration)
        )
        if human.holds:
            reaction, braking = 0.0, ASSUMED.hard_braking
        speed = max(seen.speed + seen.acceleration * reaction, 0.0)
        position = self.envelope.position + (seen.speed + speed) / 2 * reaction
        stopping = speed < STANDING or seen.acceleration < -1.0
        line = math.inf if stopping else self.give_way_line + PAST_THE_LINE
        return stopping_point(position, speed, braking) <= min(self.human_limit, line)

    def lead(self, times: Floats, arrivals: Floats) -> float:
        """The least time by which the CAV leaves a zone before the human can enter it."""
        cells, leave = self._contested
        return float((arrivals[cells] - times[leave]).min()) if len(cells) else math.inf

    def spare(self, times: Floats, time_gap: float, *, committed: bool) -> float:
        """How much later than `times` the CAV could be and still go first; negative: too late."""
        envelope = self.envelope
        if committed:
            return self.lead(times, envelope.earliest) - min(KEPT_GAP, time_gap)
        expected = self.lead(times, envelope.earliest) - time_gap
        return min(expected, self.lead(times, envelope.soonest) - POSSIBLE_GAP)

    def can_give_way(self, times: Floats) -> bool:
        """Whether braking serves a committed CAV better than driving on."""
        cav = self.cav
        if cav.hard_stop <= self.cav_limit + CELL:
            return True
        human_arrives = self.envelope.earliest[self.envelope.route.cell(self.human_limit)]
        return bool(human_arrives < times[cav.route.cell(self.cav_limit)])

    @cached_property
    def _contested(self) -> tuple["np.typing.NDArray[np.intp]", "np.typing.NDArray[np.int16]"]:
        """A CAV never flees from a follower, so a merge counts only a little past the junction."""
        leave, route = self.cav_first.leave, self.envelope.route
        far = self.cav.route.cell(max(self.cav.area.clear, self.cav_limit) + MERGE_RUN)
        first = route.cell(self.envelope.position) + 1
        cells = first + np.flatnonzero((leave[first:] > self.cav.cell) & (leave[first:] <= far + 1))
        return cells, leave[cells]

    def _in_front(self) -> bool:
        x, y, yaw = self.cav.route.pose(self.cav.position)
        envelope, seen = self.envelope, self.human.sighting
        point = seen.point + cmath.rect(envelope.least - envelope.position, seen.yaw)
        apart = point - complex(x, y)
        return apart.real * math.cos(yaw) + apart.imag * math.sin(yaw) > 0


def encounters(
    cavs: list[Cav],
    humans: list[Human],
    order: tuple[str, ...],
    junction: Junction,
    parameters: Parameters,
) -> dict[str, list[Encounter]]:
    """For each CAV, the humans that it can meet, once for each of their routes."""
    found: dict[str, list[Encounter]] = {cav.id: [] for cav in cavs}
    rank = {name: k for k, name in enumerate(order)}
    by_body: dict[Body, list[Cav]] = {}
    for cav in cavs:
        by_body.setdefault(cav.body, []).append(cav)
    for human in humans:
        seen = human.sighting
        size = round_up(seen.length, 0.6), round_up(seen.width + SIDE_MARGIN, 0.25)
        for envelope in human.envelopes:
            route = envelope.route
            reach = _strip_reach(envelope, parameters.human_yaw_limit)
            line = _give_way_line(junction, Body(route, *size))
            for body, alike in by_body.items():
                zones = human_zones(Body(route, *size), reach, body)
                if zones is None or envelope.latest[zones[0].last] < -parameters.time_gap:
                    continue
                same_entry = junction.entry(route) == alike[0].entry
                # On a roundabout each gives way where it enters, and not once on the ring.
                entered = envelope.least > line and junction.must_yield(body.route, route)
                must_yield = junction.must_yield(route, body.route) and not entered
                for cav in alike:
                    if not seen.is_cav(cav.id) and cav.cell <= zones[0].end:
                        first = rank.get(human.id, math.inf) < rank.get(cav.id, -1)
                        facts = zones[0], zones[1], same_entry, must_yield, line, first
                        found[cav.id].append(Encounter(cav, human, envelope, *facts))
    return found


@lru_cache(maxsize=1024)
def _give_way_line(junction: Junction, human: Body) -> float:
    """One who turns across oncoming traffic may wait well inside the junction."""
    limits = [
        zone.limit(0.0, 0)
        for other in junction.routes.values()
        if junction.must_yield(human.route, other) and junction.in_conflict(human.route, other)
        if (zone := critical_zone(Body(other, CAR_LENGTH, CAR_WIDTH), human))
    ]
    hold = junction.conflict_area(human.route, human.length).hold
    return max(hold, min(limits, default=hold) - 2 * PAST_THE_LINE)


def _strip_reach(envelope: Envelope, yaw_limit: float) -> dict[int, int]:
    """Appendix A in strips: the first cell at which the human can be in each."""
    low, high = (round(offset / STRIP) for offset in envelope.lateral_range)
    reach = {}
    for strip in range(low, high + 1):
        aside = abs(strip * STRIP - envelope.offset) - STRIP / 2
        there = envelope.route.cell(envelope.position + aside / math.tan(yaw_limit))
        reach[strip] = max(there, 1) if aside > 1e-9 else 0
    return reach
