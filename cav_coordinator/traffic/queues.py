"""What a human's lane says about it: it cannot pass its leader, and may have to give way."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import lru_cache, reduce

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.compiled import kernel
from cav_coordinator.profiles.kinematics import stopping_point
from cav_coordinator.road.junction import Junction, waiting_point
from cav_coordinator.road.overlap import shared_cells
from cav_coordinator.road.right_of_way import RightOfWay
from cav_coordinator.road.route import CELL, Route
from cav_coordinator.traffic.cav import Cav
from cav_coordinator.traffic.prediction import NEVER, Envelope, Human
from cav_coordinator.traffic.tracks import STANDING

CLOSE_HEADWAY, LOOSE_HEADWAY = 0.6, 1.5  # s behind its leader that a human is expected to keep
QUEUE_GAP = 2.5  # m
IN_THE_WAY = 8.0  # m to a leader that explains why a human stands
FOLLOWS_WITHIN = 3.0  # s to a leader that explains why a human brakes
LOOKS_AHEAD = 5.0  # s within which a human is expected to give way to a vehicle


@dataclass(frozen=True, eq=False)
class _Vehicle:
    """A CAV or a human, as the one behind it and those across from it see it."""

    id: str
    routes: tuple[Route, ...]
    position: float
    speed: float
    length: float
    soonest: Floats
    earliest: Floats
    latest: Floats
    blocks_lane: bool  # it is surely there, and nobody gets past it
    holding: tuple[str, ...]  # the uncommitted CAVs from it to the head of its lane


Moving = list[tuple[Route, float, float]]
"""The route, position and speed of each vehicle that is under way."""


def under_way(humans: list[Human], cavs: list[Cav]) -> Moving:
    return [(c.route, c.position, c.speed) for c in cavs if c.speed > STANDING] + [
        (envelope.route, envelope.position, human.sighting.speed)
        for human in humans
        for envelope in human.envelopes
        if human.sighting.speed > STANDING and envelope.likely and not human.unseen
    ]


def link_queues(
    humans: list[Human], cavs: list[Cav], order: tuple[str, ...], junction: Junction
) -> list[Human]:
    """The humans, each after its leader, with their envelopes tied to their leaders'."""
    if not humans:
        return humans
    moving, linked, by_id = under_way(humans, cavs), [], {cav.id: cav for cav in cavs}
    for lane in _lanes(humans, cavs, junction):
        ahead: list[_Vehicle] = []
        for position, vehicle in lane:
            if isinstance(vehicle, Cav):
                ahead.append(_of_cav(vehicle, _leader(ahead, (vehicle.route,))))
                continue
            leader = _leader(ahead, tuple(e.route for e in vehicle.envelopes))
            human = _behind(vehicle, leader, moving, junction, scheduled=vehicle.id in order)
            holders = (name for name in human.behind if _holds_in_lane(by_id[name], human))
            human = replace(human, behind=tuple(holders))
            if leader and leader.position - position < leader.length + IN_THE_WAY:
                human = replace(human, queued_at=leader.id)
            linked.append(human)
            ahead.append(_of_human(human, position))
    return linked


def gives_way(route: Route, when: float, moving: Moving, junction: Junction) -> bool:
    """Whether a vehicle with priority over `route` is at the junction around `when`."""
    for other, position, speed in moving:
        if junction.must_yield(route, other) and junction.in_conflict(route, other):
            area = junction.conflict_area(other)
            arrives, clears = (area.hold - position) / speed, (area.clear - position) / speed
            if arrives < when + LOOKS_AHEAD and clears > max(when - 2.0, 0.0):
                return True
    return False


def _lanes(
    humans: list[Human], cavs: list[Cav], junction: Junction
) -> list[list[tuple[float, Cav | Human]]]:
    """Each entry's vehicles with their positions, the first in front."""
    lanes: dict[int, list[tuple[float, Cav | Human]]] = defaultdict(list)
    for cav in cavs:
        if cav.trusted:
            lanes[cav.entry].append((cav.position, cav))
    for human in humans:
        main = min(human.envelopes, key=lambda envelope: abs(envelope.offset))
        lanes[junction.entry(main.route)].append((main.least, human))
    return [sorted(lane, key=lambda item: -item[0]) for lane in lanes.values()]


def _behind(
    human: Human, leader: _Vehicle | None, moving: Moving, junction: Junction, *, scheduled: bool
) -> Human:
    """Tie a human to its leader, and end its latest times where it is expected to stop."""
    seen, envelopes = human.sighting, []
    all_way = junction.right_of_way is RightOfWay.ALL_WAY_STOP
    # A cyclist filters past a queue, and is overtaken.
    firmly = leader is not None and leader.blocks_lane and not seen.narrow
    for envelope in human.envelopes:
        route, stop = envelope.route, envelope.stop
        tied = envelope
        if leader and not human.unseen:
            tied = _tied(envelope, human, leader)
            if not firmly:
                tied = replace(envelope, latest=tied.latest)
            reach = leader.length + IN_THE_WAY + FOLLOWS_WITHIN * seen.speed
            if leader.position - envelope.position < reach and leader.speed < seen.speed + 1:
                stop = math.inf  # the leader explains its braking
        area = junction.conflict_area(route, seen.length)
        hold = area.hold
        can_stop = stopping_point(envelope.position, seen.speed, 3.5) < hold + 1 < math.inf
        going = seen.acceleration > 0.5 and envelope.position > hold - QUEUE_GAP
        if can_stop and not going and not scheduled:
            arrival = float(tied.latest[route.cell(hold)])
            if human.holds or all_way or gives_way(route, arrival, moving, junction):
                line = waiting_point(route, seen.length, area) if all_way else hold
                stop = min(stop, max(line, envelope.position))
        if stop < route.length + seen.length:
            latest = tied.latest.copy()
            latest[min(route.cell(stop) + 1, len(latest) - 1) :] = NEVER
            tied = replace(tied, latest=latest)
        envelopes.append(tied)
    behind = leader.holding if leader and not seen.narrow else ()
    return replace(human, envelopes=tuple(envelopes), behind=behind)


def _holds_in_lane(cav: Cav, human: Human) -> bool:
    """A CAV that turns off before its hold point keeps nobody back."""
    routes = tuple(envelope.route for envelope in human.envelopes)
    return cav.area.hold - cav.body.length / 2 < _common_cells(routes, (cav.route,)) * CELL


def _leader(ahead: list[_Vehicle], routes: tuple[Route, ...]) -> _Vehicle | None:
    """The nearest vehicle ahead that is in this one's way whichever routes the two take."""
    for vehicle in reversed(ahead):
        if vehicle.position < _common_cells(routes, vehicle.routes) * CELL:
            return vehicle
    return None


def _tied(envelope: Envelope, human: Human, leader: _Vehicle) -> Envelope:
    """A follower's times are the later of its own and its leader's plus a headway."""
    common = min(_common_cells((envelope.route,), leader.routes), len(leader.latest))
    first = envelope.route.cell(envelope.position) + 1

    def behind(own: Floats, leaders: Floats, gap: float, headway: float) -> Floats:
        shift = int(((leader.length + human.sighting.length) / 2 + gap) / CELL)
        last = min(common, len(leaders) - shift, len(own))
        return _held_up(own, leaders[shift:], first, last, headway) if last > first else own

    earliest = behind(envelope.earliest, leader.earliest, 0.0, CLOSE_HEADWAY)
    latest = behind(envelope.latest, leader.latest, QUEUE_GAP, LOOSE_HEADWAY)
    soonest = behind(envelope.soonest, leader.soonest, 0.0, 0.0)
    return replace(
        envelope, soonest=soonest, earliest=earliest, latest=np.maximum(latest, earliest)
    )


@kernel
def _held_up(own: Floats, leaders: Floats, first: int, last: int, headway: float) -> Floats:
    """The time that it loses to its leader between these two edges stays lost."""
    times, lost = own.copy(), 0.0
    for k in range(first, len(own)):
        if k < last:
            lost = max(lost, leaders[k] + headway - own[k])
        times[k] = min(own[k] + lost, NEVER)
    return times


def _of_cav(cav: Cav, leader: _Vehicle | None) -> _Vehicle:
    planned = cav.free_times if cav.planned is None else cav.planned
    holds = not cav.outstanding.commitment and cav.can_hold
    holding = (leader.holding if leader else ()) + (cav.id,) * holds
    motion = cav.position, cav.speed, cav.body.length
    times = cav.free_times - 1.0, planned, planned
    return _Vehicle(cav.id, (cav.route,), *motion, *times, True, holding)


def _of_human(human: Human, position: float) -> _Vehicle:
    envelopes = human.envelopes
    size = min(len(envelope.latest) for envelope in envelopes)
    return _Vehicle(
        human.id,
        tuple(envelope.route for envelope in envelopes),
        position,
        human.sighting.speed,
        human.sighting.length,
        reduce(np.minimum, [envelope.soonest[:size] for envelope in envelopes]),
        reduce(np.minimum, [envelope.earliest[:size] for envelope in envelopes]),
        reduce(np.maximum, [envelope.latest[:size] for envelope in envelopes]),
        human.sighting.confirmed and not human.sighting.narrow,
        human.behind,
    )


@lru_cache(maxsize=4096)
def _common_cells(routes: tuple[Route, ...], others: tuple[Route, ...]) -> int:
    """For how many cells from their start all these routes share a lane."""
    shared = [shared_cells(route, other) for route in routes for other in others]
    return min(len(cells) if cells.all() else int(cells.argmin()) for cells in shared)
