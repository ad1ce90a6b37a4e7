"""The occupancy of whatever drives along a route unsteered: a human, a cyclist, a silent CAV."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from cav_coordinator.arrays import Floats, Ints
from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.lazy import cached_property
from cav_coordinator.profiles.kinematics import stopping_point
from cav_coordinator.profiles.reasons import Rule
from cav_coordinator.road.clearance import touches
from cav_coordinator.road.junction import round_up
from cav_coordinator.road.overlap import Body, shared_cells, sweep
from cav_coordinator.road.route import CELL, Route
from cav_coordinator.road.zones import Zone, critical_zone
from cav_coordinator.safety.occupancy.base import Arrivals, Occupancy
from cav_coordinator.safety.occupancy.dilemma import HORIZON, Risks, on_its_line, weigh
from cav_coordinator.traffic.cav import Cav
from cav_coordinator.traffic.footprints import footprint
from cav_coordinator.traffic.prediction import Envelope, Human
from cav_coordinator.traffic.tracks import STANDING

PAST_THE_LINE = 2.0  # m beyond its give-way line, from which a moving human is seen to be going
MERGE_RUN = 10.0  # m past the conflict area over which a CAV keeps its lead on a human
CREEPING = 2.0  # m/s, below which only a human's true footprint puts it in a CAV's path
AT_REST = 0.05  # m/s beyond the error of its speed, below which a human does not creep
LEAST_CREEP, MOST_CREEP = 0.5, 6.0  # s for which that footprint is carried on
CRUISING = 0.6  # share of the speed limit, from which a driver has little left to speed up by
EASING_OFF = 0.7  # m/s² that a driver who comes upon a crossing CAV is asked for, at the most
HARDER = 0.5  # m/s² more that a driver may have to brake by, once the CAV is going
MOVING_OFF = 1.0  # m/s² from which a driver who has stood is taken to go on speeding up


@dataclass(eq=False)
class OnRoute(Occupancy):
    """A human on one of the routes open to it."""

    cav: Cav
    human: Human
    envelope: Envelope
    human_first: Zone
    cav_first: Zone
    must_yield: bool  # the human, by the priority rules
    give_way_line: float  # where the human first meets a route with priority over its own
    waiting_point: float  # where it stands until it goes
    ordered_first: bool  # the human, by the outside order
    alternatives: list["OnRoute"]  # the same human on each of its routes, this one included
    same_lane: bool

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
        if self._next_contact == math.inf:
            return True
        in_path = self._human_limit <= max(self.envelope.least, 0.0) and not self._is_passed()
        return in_path and (self._next_contact > self.cav.position or self._in_front())

    @property
    def leads(self) -> bool:
        merged = _in_lane(self.envelope.route, self.envelope.least, self.cav.route)
        return self.same_lane or (merged and self.is_ahead)

    @cached_property
    def is_behind(self) -> bool:
        if self.is_ahead:
            return False
        if self.same_lane or self._human_limit == math.inf:
            return True
        cav = self.cav
        in_path = self._next_contact <= cav.position and not cav.can_hold
        # One that gives way keeps to that at the edge of the human's path, but not in its lane.
        giving_way = self.is_let_pass and not _in_lane(cav.route, cav.position, self.envelope.route)
        return in_path and not giving_way and cav.position > self._bare_entry

    @cached_property
    def entry(self) -> float:
        inside = self._next_contact <= self.cav.position
        return self.human_first.limit(self.envelope.least, 0) if inside else self._next_contact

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
        return max(self._on_its_line(self.envelope.min_reach, self.cav.cell), self.stop_limit)

    @cached_property
    def arrivals(self) -> Arrivals:
        cells, envelope = self._cells, self.envelope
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
        if self._sees_it_in_time:
            spare = max(spare, self.lead(times, self._unhurried_arrivals))
        return 0.0 if spare < 0 and self._would_box_it_in and self._is_missed(times) else spare

    def yields(self, *, surely: bool) -> bool:
        """It waits, or is a CAV that holds, or is a human who must yield and still can."""
        human, seen = self.human, self.human.sighting
        if self.waits and not self._creeps_in:
            return True
        inches = seen.speed < STANDING and not self._creeps_in
        moves_up = human.follows == self.cav.id and (inches or self._trails)
        obliged = self.must_yield or moves_up
        if not human.holds and (human.committed or human.unseen or not obliged):
            return False
        if self._waits_in_the_way and (surely or self.can_stop_clear):
            return False
        reaction, braking = human.age + 0.3, ASSUMED.yield_braking
        if human.holds:
            reaction, braking = 0.0, ASSUMED.hard_braking
        elif not surely:
            reaction, braking = human.age, max(braking + HARDER, -seen.acceleration)
        speed = max(seen.speed + seen.acceleration * reaction, 0.0)
        position = self.envelope.position + (seen.speed + speed) / 2 * reaction
        stopping = moves_up or speed < STANDING or seen.acceleration < -1.0
        line = math.inf if stopping else self.give_way_line + PAST_THE_LINE
        return stopping_point(position, speed, braking) <= min(self._human_limit, line)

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
    def _cells(self) -> Ints:
        """Those of the human's route at which it meets ground that the CAV has yet to cover.

        A CAV never flees from a follower, so a merge counts only a little past the junction.
        """
        leave, envelope = self.cav_first.leave, self.envelope
        area, contact = self.cav.area, self._next_contact
        end = area.through if contact < area.through else max(area.clear, contact)
        far = self.cav.route.cell(end + MERGE_RUN)
        first = envelope.route.cell(envelope.position) + 1
        return first + np.flatnonzero((leave[first:] > self.cav.cell) & (leave[first:] <= far + 1))

    @property
    def _trails(self) -> bool:
        """Whether the two merge, and it keeps a reaction time behind, as if in one lane already."""
        route, cav, seen = self.envelope.route, self.cav, self.human.sighting
        behind = (route.length - self.envelope.position) - (cav.route.length - cav.position)
        speed = seen.speed + max(seen.acceleration, 0.0) * ASSUMED.human_reaction
        apart = (cav.body.length + seen.length) / 2 + speed * ASSUMED.human_reaction
        return _in_lane(route, route.length, cav.route) and behind >= apart

    @property
    def _sees_it_in_time(self) -> bool:
        """Whether it cruises or must yield, and could stop in comfort, reaction and all."""
        human, speed = self.human, self.human.sighting.speed
        if human.unseen or human.committed or human.sighting.vulnerable:
            return False
        if speed < CRUISING * self.envelope.route.speed_limit.min() and not self.must_yield:
            return False
        reacts_at = self.envelope.position + speed * (human.age + ASSUMED.human_reaction)
        return stopping_point(reacts_at, speed, ASSUMED.yield_braking) <= self._human_limit

    @property
    def _unhurried_arrivals(self) -> Floats:
        """If it speeds up no more than it does. It eases off if it must yield, or they lock."""
        seen, envelope = self.human.sighting, self.envelope
        speed = seen.speed + seen.speed_error
        change = max(seen.acceleration - EASING_OFF * self.must_yield, 0.0)
        if not self.must_yield and self._sweeps(envelope.route.stop_line - seen.length / 2):
            change -= EASING_OFF
        distance = envelope.route.edges[self._cells] - envelope.position
        there = np.sqrt(np.maximum(speed * speed + 2 * change * distance, 0.0))
        times = 2 * distance / np.maximum(speed + there, STANDING) - self.human.age
        return np.maximum(times, self.arrivals.expected)

    @cached_property
    def _would_box_it_in(self) -> bool:
        """Whether it has priority, and may turn and wait inside the junction, on the CAV's path."""
        if self.must_yield or self.human.unseen or self.human.sighting.vulnerable:
            return False
        inside = (each for each in self.alternatives if each.give_way_line > each.waiting_point)
        return any(each._sweeps(each.give_way_line + 2 * PAST_THE_LINE) for each in inside)

    def _is_missed(self, times: Floats) -> bool:
        cleared = times[self.arrivals.edges.max(initial=0)]
        return bool(cleared < HORIZON and self._risks(times).missed)

    @cached_property
    def _waits_in_the_way(self) -> bool:
        """Whether it gives way at a place that the CAV sweeps, as a bus does in a tight turn."""
        return self._sweeps(self.waiting_point)

    def _sweeps(self, position: float) -> bool:
        """Whether the human would be in the CAV's way by the time that it got there."""
        route, seen = self.envelope.route, self.human.sighting
        if self.same_lane or self._human_limit >= position or position == math.inf:
            return False
        size = round_up(seen.length, 0.6), round_up(seen.width, 0.25)
        zone = critical_zone(self.cav.body, Body(route, *size))
        cell = route.cell(self.envelope.least)
        return zone is not None and zone.limit(self.cav.position, cell) < position

    @cached_property
    def _bare_entry(self) -> float:
        """As `entry`, if the human keeps its line. At a shallow angle that is metres further."""
        bare = self._on_its_line(self.envelope.least, self.cav.route.cell(self.entry))
        return (bare if bare < math.inf else self.entry) + CELL

    @cached_property
    def _room_to_draw_up(self) -> float:
        """Rule 9: to get off a walker's course, a CAV may use the margin beside a driver's line."""
        cav = self.cav
        if not cav.clear_of_walkers or self.same_lane:
            return 0.0
        return min(self._on_its_line(self.envelope.least, cav.cell), cav.clear_of_walkers)

    def _on_its_line(self, position: float, cell: int) -> float:
        """As `Zone.limit`, for a human who keeps its present offset, and with no margin."""
        zone = critical_zone(on_its_line(self.human, self.envelope), self.cav.body)
        return zone.limit(position, cell) if zone else math.inf

    @cached_property
    def _next_contact(self) -> float:
        """Where the CAV, from its present cell on, meets the path that the human has yet to go."""
        return self.human_first.limit(self.envelope.least, self.cav.cell)

    @cached_property
    def _human_limit(self) -> float:
        """Where the human meets the path that the CAV has yet to drive."""
        cell = self.envelope.route.cell(self.envelope.least)
        return self.cav_first.limit(self.cav.position, cell)

    @cached_property
    def _creeps_in(self) -> bool:
        """Whether, going on as it does, it is in the CAV's way before the CAV can be gone."""
        seen, envelope = self.human.sighting, self.envelope
        speed = seen.speed - seen.speed_error
        if speed < AT_REST or self._human_limit == math.inf:
            return False
        gone = self.cav.free_times[self.cav_first.leave[envelope.route.cell(self._human_limit)]]
        time = self.human.age + gone
        if seen.acceleration > MOVING_OFF:
            speed += seen.acceleration * time / 2
        return bool(envelope.position + speed * time > self._human_limit)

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
        elif _in_lane(self.envelope.route, self.envelope.least, cav.route):
            return False
        times = cav.free_times if cav.planned is None else cav.planned
        return cav.hard_stop > self._bare_entry and self._risks(times).clear

    def _risks(self, times: Floats) -> Risks:
        routes = (each.envelope for each in self.alternatives if each.likely or each is self)
        return weigh(self.cav, times, self.human, routes)

    def _in_front(self) -> bool:
        x, y, yaw = self.cav.route.pose(self.cav.position)
        envelope, seen = self.envelope, self.human.sighting
        point = seen.point + cmath.rect(envelope.least - envelope.position, seen.yaw)
        apart = point - complex(x, y)
        return apart.real * math.cos(yaw) + apart.imag * math.sin(yaw) > 0


def _in_lane(route: Route, position: float, other: Route) -> bool:
    """Whether this place on a route lies in the other's lane."""
    return bool(shared_cells(route, other).take(route.cell(position), mode="clip"))
