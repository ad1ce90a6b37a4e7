"""The occupancy of whatever drives along a route unsteered: a human, a cyclist, a silent CAV."""

import math
from dataclasses import dataclass

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.lazy import cached_property
from cav_coordinator.profiles.reasons import Rule
from cav_coordinator.road.clearance import touches
from cav_coordinator.road.overlap import sweep
from cav_coordinator.road.route import CELL
from cav_coordinator.safety.occupancy import conduct
from cav_coordinator.safety.occupancy.base import Arrivals, Occupancy
from cav_coordinator.safety.occupancy.dilemma import HORIZON, Risks, weigh
from cav_coordinator.safety.occupancy.encounter import Encounter, in_lane
from cav_coordinator.traffic.footprints import footprint

CREEPING = 2.0  # m/s, below which only a human's true footprint puts it in a CAV's path
LEAST_CREEP, MOST_CREEP = 0.5, 6.0  # s for which that footprint is carried on


@dataclass(eq=False)
class OnRoute(Encounter, Occupancy):
    """A human on one of the routes open to it."""

    ordered_first: bool  # the human, by the outside order
    alternatives: list["OnRoute"]  # the same human on each of its routes, this one included

    def __post_init__(self) -> None:
        human = self.human
        self.road_user, self.confirmed = human.id, human.sighting.confirmed
        self.rule = Rule.WALKERS_AND_CYCLISTS if human.sighting.vulnerable else Rule.HUMANS
        if human.unseen:
            self.rule = Rule.UNSEEN
        self.likely, self.queued_behind = self.envelope.likely, human.behind
        self.waits = human.waiting or human.lets_pass == self.cav.id
        self.stands = self.waits or human.unseen
        self.has_turn = self.ordered_first and not self.waits

    @cached_property
    def is_ahead(self) -> bool:
        if self.same_lane:
            lead = self.envelope.least - self.cav.position
            abreast = lead < (self.cav.body.length + self.human.sighting.length) / 2
            beside = abreast and self.contact_limit > self.envelope.min_reach
            return lead > 0 and not (beside or (self.waits and self._is_passed()))
        if self.next_contact == math.inf:
            return True
        in_path = self.human_limit <= max(self.envelope.least, 0.0) and not self._is_passed()
        return in_path and (self.next_contact > self.cav.position or self.human_is_in_front)

    @property
    def leads(self) -> bool:
        return self.same_lane or (self.human_has_merged and self.is_ahead)

    @cached_property
    def is_behind(self) -> bool:
        if self.is_ahead:
            return False
        if self.same_lane or self.human_limit == math.inf:
            return True
        cav = self.cav
        in_path = self.next_contact <= cav.position and not cav.can_hold
        # One that gives way keeps to that at the edge of the human's path, but not in its lane.
        giving_way = self.is_let_pass and not in_lane(cav.route, cav.position, self.envelope.route)
        return in_path and not giving_way and cav.position > self._bare_entry

    @cached_property
    def entry(self) -> float:
        inside = self.next_contact <= self.cav.position
        return self.human_first.limit(self.envelope.least, 0) if inside else self.next_contact

    @cached_property
    def stop_limit(self) -> float:
        limit = self.human_first.limit(self.envelope.min_reach, self.cav.cell)
        return max(limit, self._room_to_draw_up)

    @cached_property
    def contact_limit(self) -> float:
        """Some are taken to keep their line.

        They are a cyclist in the CAV's lane, a driver who passes its approach, and one who would be
        out of turn on this route, and may well take another.
        """
        beside = self.human.sighting.narrow
        if not self.same_lane:
            in_doubt = self.must_yield and len(self.human.envelopes) > 1 and not self.is_ahead
            beside = in_doubt or self.stop_limit < self.cav.area.hold
        if not beside or self.human.unseen:
            return self.stop_limit
        return max(self.bare_limit(self.envelope.min_reach, self.cav.cell), self.stop_limit)

    @cached_property
    def arrivals(self) -> Arrivals:
        cells, envelope = self.cells, self.envelope
        edges = self.cav_first.leave[cells].astype(np.intp)
        return Arrivals(edges, envelope.soonest[cells], envelope.earliest[cells])

    @property
    def departures(self) -> Floats:
        table = self.envelope.latest.take(self.human_first.leave)
        table[: int(self._room_to_draw_up / CELL)] = -math.inf
        return table

    def spare(self, times: Floats, time_gap: float, *, committed: bool) -> float:
        """A CAV that is too late to wait needs no time gap to a driver who sees it in good time.

        Nor does it to one who would box it in if it stopped, and whom it misses however they drive.
        """
        spare = super().spare(times, time_gap, committed=committed)
        if spare >= 0 or not committed or self.cav.can_wait:
            return spare
        if conduct.sees_it_in_time(self):
            spare = max(spare, self.lead(times, conduct.unhurried_arrivals(self)))
        return 0.0 if spare < 0 and self._would_box_it_in and self._is_missed(times) else spare

    def yields(self, *, surely: bool) -> bool:
        """It waits, or is a CAV that holds, or is a human who must yield and still can."""
        if self.waits and not conduct.creeps_in(self):
            return True
        return conduct.can_give_way(self, surely=surely) and not (
            self.waits_in_the_way and (surely or self.can_stop_clear)
        )

    @property
    def waits_by_choice(self) -> bool:
        """Whether nothing but its waiting keeps it out of the CAV's way."""
        human = self.human
        return human.waiting and not (
            self.must_yield or human.holds or human.lets_pass == self.cav.id
        )

    def braking_helps(self, times: Floats) -> bool:
        """Where the risks are even, it keeps to its choice, and meets the driver slowly."""
        if self.human.unseen:
            return True
        risks = self._risks(times)
        return risks.brake or (not risks.clear and (self.is_let_pass or risks.on_course))

    @property
    def can_stop_clear(self) -> bool:
        """Of this route, and so that the stop does not leave it across another of the human's."""
        return super().can_stop_clear and not any(each.catches_cav for each in self.alternatives)

    @cached_property
    def catches_cav(self) -> bool:
        """Whether the CAV has yet to clear this route, and cannot stop short of it."""
        on_it = self.likely and not self.same_lane and self.arrivals.edges.size > 0
        return on_it and self.cav.hard_stop > self._bare_entry

    @cached_property
    def _would_box_it_in(self) -> bool:
        """Whether it has priority here, and on some route `may_box_it_in`."""
        if self.must_yield or self.human.unseen or self.human.sighting.vulnerable:
            return False
        return any(map(conduct.may_box_it_in, self.alternatives))

    def _is_missed(self, times: Floats) -> bool:
        cleared = times[self.arrivals.edges.max(initial=0)]
        return bool(cleared < HORIZON and self._risks(times).missed)

    @cached_property
    def _bare_entry(self) -> float:
        """As `entry`, if the human keeps its line. At a shallow angle that is metres further."""
        bare = self.bare_limit(self.envelope.least, self.cav.route.cell(self.entry))
        return (bare if bare < math.inf else self.entry) + CELL

    @cached_property
    def _room_to_draw_up(self) -> float:
        """Rule 9: to get off a walker's course, a CAV may use the margin beside a driver's line."""
        cav = self.cav
        if not cav.clear_of_walkers or self.same_lane:
            return 0.0
        return min(self.bare_limit(self.envelope.least, cav.cell), cav.clear_of_walkers)

    def _is_passed(self) -> bool:
        """Whether a CAV goes by one who is in the zone: beside it, or as a stop would be worse."""
        cav, human, seen = self.cav, self.human, self.human.sighting
        if human.unseen:
            return False
        if seen.speed < CREEPING:
            until_met = cav.free_times[cav.route.cell(self._bare_entry)]
            creep = human.age + min(max(until_met, LEAST_CREEP), MOST_CREEP)
            if not touches(sweep(cav.body)[cav.cell :], footprint(seen, creep)):
                return True
        elif self.human_has_merged:
            return False
        times = cav.free_times if cav.planned is None else cav.planned
        return cav.hard_stop > self._bare_entry and self._risks(times).clear

    def _risks(self, times: Floats) -> Risks:
        routes = (each.envelope for each in self.alternatives if each.likely or each is self)
        return weigh(self.cav, times, self.human, routes)
