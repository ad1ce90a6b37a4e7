"""Rules 3 and 8: which standing humans only wait, and so may be passed, and which are in a lock."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from cav_coordinator.parameters import Parameters
from cav_coordinator.road.clearance import touches
from cav_coordinator.road.junction import Junction
from cav_coordinator.road.overlap import Body, Box, box_in, sweep
from cav_coordinator.road.route import Route
from cav_coordinator.traffic import locks
from cav_coordinator.traffic.cav import ON_THE_LINE, Cav
from cav_coordinator.traffic.footprints import footprint
from cav_coordinator.traffic.observations import Kind
from cav_coordinator.traffic.prediction import Envelope, Human
from cav_coordinator.traffic.queues import Moving, gives_way, under_way
from cav_coordinator.traffic.tracks import STANDING, Sighting

SAME_SPOT = 1.5  # m within which a human has not moved
CREPT = 0.5  # m beyond the error of its position, after which it has not stood
CATCHING_UP = 0.5  # s for which a driver's acceleration counts, to tell if it outruns a CAV
INVITATION = 6.0  # s more that a human takes to believe that it is being let through
LEAST_WAIT = 0.25  # share of `max_wait` before a gap is offered, however many wait behind
MOST_DECLINED = 3  # gaps, after which the wait grows no more
WATCHED = 8.0  # s for which a driver foresees the course of a walker or a cyclist
KERB = 1.5  # m beside its path, within which a driver stands for a person
CLOSE_BY = 12.0  # m from the centre of a driver who stands
OUTLOOK = 15.0  # m ahead, or past the conflict area, in which something holds a driver up


@dataclass
class _Spot:
    """Where a human stands, and since when."""

    point: complex
    origin: complex  # from where its creeping counts
    since: float
    idle_since: float  # with nothing in its way
    passed_since: float  # at the head of its lane, and not offered a gap
    crossed: float  # when a vehicle last came across its way, or close by
    gave_way: float = -math.inf  # when a person was last in its way
    invited: bool = False
    declined: int = 0  # gaps that it has let go by
    waiting: bool = False
    lets_pass: str = ""

    def judge(self, human: Human, now: float) -> Human:
        return replace(
            human,
            waiting=self.waiting,
            uncrossed=now - self.crossed,
            lets_pass=self.lets_pass,
            invited=self.invited,
        )


class Waiting:
    """Remembers the spots on which humans stand, whatever their ids."""

    def __init__(self, junction: Junction) -> None:
        self._junction = junction
        self._spots: list[_Spot] = []
        self._letting_pass: dict[str, str] = {}  # the CAV, by human

    def judge(
        self,
        humans: list[Human],
        cavs: list[Cav],
        obstacles: list[Sighting],
        now: float,
        parameters: Parameters,
    ) -> tuple[list[Human], tuple[tuple[str, ...], ...]]:
        """The humans with their waiting judged, and the locks. Leaders come before followers."""
        standing = [h for h in humans if h.sighting.speed < STANDING and not h.unseen]
        spots = {human: self._spot(human.sighting, now) for human in standing}
        self._spots = list(spots.values())
        patience, moving = parameters.human_patience, under_way(humans, cavs)
        waits_for = {c.id: [c.waits_for] for c in cavs if c.stood >= patience and c.waits_for}
        holding = [cav for cav in cavs if cav.speed < STANDING and not cav.outstanding.commitment]
        at_rest, idle = {cav.id for cav in holding}, {cav.id for cav in holding if cav.stuck}
        to_cross = {cav.id for cav in cavs if cav.position < cav.area.clear}
        passing: dict[str, str] = {}
        inside = {route for route, position, _ in moving if self._is_inside(route, position)}
        things = _standing_things(standing, cavs, obstacles) if standing else []

        for human, spot in spots.items():
            # What never moves on is in the end no reason to expect the human to.
            overdue = now - spot.since > parameters.max_wait
            if overdue:
                spot.crossed = -math.inf
            elif self._gives_way(human, moving) or any(passes_close(r, human) for r in inside):
                spot.crossed = now
            if human.queued_at:
                causes = [human.queued_at]
                stays = human.queued_at in at_rest and (spot.waiting or overdue)
                _in_a_queue(spot, now, parameters, leader_stays=stays or human.queued_at in idle)
                own = spot.lets_pass * (human.queued_at in at_rest)
                spot.lets_pass = passing.get(human.queued_at) or own
            else:
                causes = self._in_its_way(human, things)
                people = [seen for seen in obstacles if _is_given_way_to(seen, overdue=overdue)]
                crossing = self._in_its_way(human, [*self._ground_of(people)])
                if crossing:
                    spot.waiting, spot.lets_pass, spot.gave_way = False, "", now
                across = any(self._is_across(human, cav) for cav in cavs if cav.speed < STANDING)
                held_up = bool(crossing or ((causes or across) and not overdue))
                longest = parameters.max_wait * self._share_of_wait(human, standing, holding)
                if across:
                    spot.passed_since, spot.invited = now, False  # that CAV has to go first
                self._at_the_head(
                    spot, human, moving, now, parameters, held_up=held_up, longest=longest
                )
                causes += [cav.id for cav in cavs if self._may_wait_for(human, cav)]
                # One who lets a person pass, or has only just done so, is in no lock.
                causes = crossing if now - spot.gave_way < patience else causes
            at_rest.add(human.id)
            passing[human.id] = spot.lets_pass = spot.lets_pass * (spot.lets_pass in to_cross)
            if spot.waiting:
                idle.add(human.id)
            if now - spot.since >= patience and not spot.invited:
                waits_for.setdefault(human.id, causes)

        automated, steered = {cav.id for cav in cavs}, {cav.id for cav in cavs if cav.trusted}
        rings = tuple(ring for ring in locks.rings(waits_for) if automated.intersection(ring))
        passed = {
            human: cav for ring in rings for human, cav in locks.passed(ring, steered).items()
        }
        for human, spot in spots.items():
            spot.lets_pass = passed.get(human.id, spot.lets_pass)
        humans = [spots[h].judge(h, now) if h in spots else h for h in humans]
        return self._moving_up(humans, cavs), rings

    def _moving_up(self, humans: list[Human], cavs: list[Cav]) -> list[Human]:
        """One who stopped for a CAV moves up as that sets off, and has not changed its mind."""
        going = {cav.id: cav for cav in cavs if cav.commitment and cav.position < cav.area.clear}
        judged = []
        for human in humans:
            seen, cav = human.sighting, going.get(self._letting_pass.get(human.id, ""))
            speed = seen.speed + max(seen.acceleration, 0.0) * CATCHING_UP
            slower = cav and speed < max(cav.speed, STANDING) and not human.unseen
            judged.append(replace(human, follows=cav.id) if cav and slower else human)
        self._letting_pass = {each.id: each.lets_pass or each.follows for each in judged}
        return judged

    def _spot(self, seen: Sighting, now: float) -> _Spot:
        point = seen.point
        near = (spot for spot in self._spots if abs(spot.point - point) < SAME_SPOT)
        spot = replace(next(near, _Spot(point, point, now, now, now, now)), point=point)
        if abs(point - spot.origin) > CREPT + seen.position_error:
            spot.origin, spot.idle_since, spot.waiting, spot.lets_pass = point, now, False, ""
        return spot

    def _at_the_head(
        self,
        spot: _Spot,
        human: Human,
        moving: Moving,
        now: float,
        parameters: Parameters,
        *,
        held_up: bool,
        longest: float,
    ) -> None:
        """After `longest` the first in a lane is offered a gap; later each time it declines."""
        due = now - spot.passed_since > longest / LEAST_WAIT**spot.declined
        if due and not (human.holds or spot.invited):
            spot.idle_since, spot.passed_since, spot.invited, spot.waiting = now, now, True, False
        if not spot.waiting and (held_up or self._gives_way(human, moving)):
            spot.idle_since = now
        spot.waiting |= (
            now - spot.idle_since >= parameters.human_patience + INVITATION * spot.invited
        )
        if spot.waiting and spot.invited:
            spot.invited, spot.passed_since = False, now
            spot.declined = min(spot.declined + 1, MOST_DECLINED)

    def _share_of_wait(self, human: Human, standing: list[Human], holding: list[Cav]) -> float:
        """Those whom it holds up wait too: its queue, and all lanes if it is in the junction."""
        junction, own = self._junction, human.envelopes[0]
        area = junction.conflict_area(own.route, human.sighting.length)
        if area.hold + SAME_SPOT < own.position < area.clear:
            return LEAST_WAIT
        others: list[Envelope | Cav] = [*(each.envelopes[0] for each in standing), *holding]
        entry = junction.entry(own.route)
        behind = sum(junction.entry(o.route) == entry and o.position < own.position for o in others)
        return max(1 / (1 + behind), LEAST_WAIT)

    def _gives_way(self, human: Human, moving: Moving) -> bool:
        """Whether a vehicle that it must wait for is coming, or is crossing."""
        junction = self._junction
        return any(
            gives_way(envelope.route, 0.0, moving, junction)
            or any(
                junction.in_conflict(envelope.route, other) and self._is_inside(other, position)
                for other, position, _ in moving
            )
            for envelope in human.envelopes
        )

    def _is_inside(self, route: Route, position: float) -> bool:
        area = self._junction.conflict_area(route)
        return area.hold < position < area.clear

    def _is_across(self, human: Human, cav: Cav) -> bool:
        """Whether the CAV is past its line, on a route that the human meets."""
        return cav.waiting_point + ON_THE_LINE < cav.position < cav.area.clear and any(
            self._junction.in_conflict(envelope.route, cav.route) for envelope in human.envelopes
        )

    def _may_wait_for(self, human: Human, cav: Cav) -> bool:
        """Whether the CAV stands across its way: inside the junction, or first with priority."""
        junction, at_the_line = self._junction, cav.waiting_point - SAME_SPOT
        if cav.speed >= STANDING or not at_the_line < cav.position < cav.area.clear:
            return False
        has_priority = any(
            junction.in_conflict(envelope.route, cav.route)
            and junction.must_yield(envelope.route, cav.route)
            for envelope in human.envelopes
        )
        return has_priority or self._is_across(human, cav) or _is_swept(cav, human)

    def _ground_of(self, people: list[Sighting]) -> Iterator[tuple[str, Box]]:
        """Their courses. A driver may also wait until one has left the whole crosswalk."""
        for seen in people:
            yield seen.id, footprint(seen, WATCHED, KERB)
            for each in self._junction.crosswalks:
                if each.is_at(seen.point) and not each.is_beside(seen.point):
                    yield seen.id, each.strip

    def _in_its_way(self, human: Human, things: list[tuple[str, Box]]) -> list[str]:
        """Those of `things` that lie on its path, from its nose to a little past the junction."""
        seen, found = human.sighting, []
        for envelope in human.envelopes if things else ():
            route, position = envelope.route, envelope.position
            area = self._junction.conflict_area(route, seen.length)
            at_junction = area.hold - OUTLOOK < position < area.clear
            end = area.clear + seen.length if at_junction else position + OUTLOOK
            cells = slice(route.cell(position + seen.length / 2), route.cell(end))
            path = sweep(Body(route, 0.0, round(seen.width, 1)))[cells]
            found += [n for n, box in things if n != human.id and touches(path, box)]
        return found


def passes_close(route: Route, human: Human) -> bool:
    """Whether a driver may be letting a vehicle on this route by, though the two do not meet."""
    point = human.sighting.point
    return abs(route.project(point.real, point.imag)[1]) < CLOSE_BY


def _is_swept(cav: Cav, human: Human) -> bool:
    """Long vehicles can block each other on routes on which cars do not meet."""
    seen, box = human.sighting, box_in(sweep(cav.body), cav.cell, -1)
    size = round(seen.length), round(seen.width, 1)
    return not seen.is_cav(cav.id) and any(
        touches(sweep(Body(each.route, *size))[each.route.cell(each.position) :], box)
        for each in human.envelopes
    )


def _is_given_way_to(seen: Sighting, *, overdue: bool) -> bool:
    if seen.speed > STANDING:
        return seen.kind is not Kind.VEHICLE
    return seen.vulnerable and not overdue


def _in_a_queue(spot: _Spot, now: float, parameters: Parameters, *, leader_stays: bool) -> None:
    spot.passed_since, spot.invited = now, False
    spot.idle_since = spot.idle_since if leader_stays else now
    patient = now - spot.idle_since >= parameters.human_patience
    spot.waiting = leader_stays and (spot.waiting or patient)


def _standing_things(
    humans: list[Human], cavs: list[Cav], obstacles: list[Sighting]
) -> list[tuple[str, Box]]:
    still = [h.sighting for h in humans] + [o for o in obstacles if o.speed < STANDING]
    return [(seen.id, footprint(seen)) for seen in still] + [
        (cav.id, box_in(sweep(cav.body), cav.cell, -1))
        for cav in cavs
        if cav.speed < STANDING and cav.position < cav.route.length - 1
    ]
