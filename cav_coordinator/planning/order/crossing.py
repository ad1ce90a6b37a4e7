"""The crossing order of the CAVs that have not committed."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.planning.agenda import Agenda
from cav_coordinator.planning.order.search import FAR_PAST, Demand, best_order
from cav_coordinator.road.junction import ConflictArea, Junction
from cav_coordinator.road.overlap import Body
from cav_coordinator.road.route import CELL
from cav_coordinator.road.speed_ceiling import SpeedCeiling, reachable
from cav_coordinator.road.zones import critical_zone
from cav_coordinator.safety.situation import Situation
from cav_coordinator.traffic.cav import Cav
from cav_coordinator.traffic.prediction import Human

SEARCH_DEPTH = 48  # CAVs; those further back keep their places
WORTH_CHANGING = 0.5  # s of total delay that a new order must save
HELD_UP = 5.0  # s
SPEED_CLASS = 3.0  # m/s
CROSSING, HUMAN_HEADWAY = 3.0, 2.2  # s to get through the junction, and behind a leader
PROBABLE = 0.25  # for a human's route to count
RUN_OUT = 15.0  # m past the conflict area over which a merge counts


class Passage(NamedTuple):
    """A typical drive through the conflict area, which many CAVs share."""

    body: Body
    area: ConflictArea
    ceiling: SpeedCeiling
    acceleration: float
    speed: float  # at the hold point


def crossing_order(
    cavs: list[Cav], previous: tuple[str, ...], situation: Situation, agenda: Agenda
) -> list[Cav]:
    """Order `cavs` behind the committed ones, which are in `agenda`.

    One that has to get off a walker's course comes first, and then one that has stood too long.
    """
    outside, parameters = situation.scene.order, situation.parameters
    place = {name: k for k, name in enumerate(previous)}
    order = _in_lane_order(
        sorted(cavs, key=lambda cav: (place.get(cav.id, math.inf), cav.free_times[cav.hold_edge]))
    )
    # Nobody waits behind a CAV that is stuck or stays back, or behind the lane that it blocks.
    blocked: dict[int, float] = {}
    for cav in order:
        if cav.stuck or cav.id in agenda.lets_in:
            blocked.setdefault(cav.entry, cav.position)
    last = [cav for cav in order if cav.position <= blocked.get(cav.entry, -math.inf)]
    order = [cav for cav in order if cav.position > blocked.get(cav.entry, -math.inf)]

    rank = {name: k for k, name in enumerate(outside)}
    starved = {c.id: c.stood for c in order if c.stood > parameters.max_wait and not _held_up(c)}
    order.sort(key=lambda c: (not c.draws_up, rank.get(c.id, math.inf), -starved.get(c.id, 0.0)))
    order = _in_lane_order(order)
    if parameters.ordering == "fcfs":
        return order + last
    first = _settled_count(order, rank, parameters.max_wait)
    free = order[first : first + SEARCH_DEPTH]
    if len({cav.entry for cav in free}) > 1:
        demand = _demand(order[:first], free, situation, agenda)
        incumbent = demand.cost(list(range(len(free))))
        if incumbent - float(demand.weight @ demand.ready) > WORTH_CHANGING:
            found = best_order(demand, parameters.search_width)
            if demand.cost(found) < incumbent - WORTH_CHANGING:
                order[first : first + SEARCH_DEPTH] = [free[k] for k in found]
    return order + last


def _settled_count(order: list[Cav], rank: dict[str, int], max_wait: float) -> int:
    """How many keep their places. Nobody gains by waiting for one whom humans hold up."""
    count, held_up = 0, set()
    for k, cav in enumerate(order):
        if _held_up(cav):
            held_up.add(cav.entry)
        overdue = cav.waited > max_wait and cav.entry not in held_up
        if cav.id in rank or cav.draws_up or overdue:
            count = k + 1
    return count


def _held_up(cav: Cav) -> bool:
    return bool(cav.released - max(cav.free_times[cav.hold_edge], 0.0) > HELD_UP)


def _in_lane_order(cavs: list[Cav]) -> list[Cav]:
    """The same order, with each CAV's leaders moved up to just before it."""
    lanes: dict[int, list[Cav]] = {}
    for cav in sorted(cavs, key=lambda cav: cav.position):
        lanes.setdefault(cav.entry, []).append(cav)
    ordered = []
    for cav in cavs:
        lane = lanes[cav.entry]
        while lane and lane[-1].position >= cav.position:
            ordered.append(lane.pop())
    return ordered


def _demand(
    fixed: list[Cav],
    free: list[Cav],
    situation: Situation,
    agenda: Agenda,
) -> Demand:
    cavs, parameters = fixed + free, situation.parameters
    passages = [_passage(cav) for cav in cavs]
    kinds = {passage: k for k, passage in enumerate(dict.fromkeys(passages))}
    kind = np.array([kinds[passage] for passage in passages])
    table = np.array([[_separation(first, second) for second in kinds] for first in kinds])
    gap = np.array([agenda.usual_gap(cav) for cav in cavs])
    separation = table[kind[:, None], kind] + gap
    followers = [[h for h in situation.scene.humans if h.behind[-1:] == (cav.id,)] for cav in cavs]
    _allow_for_followers(separation, cavs, followers, situation.junction)

    claimed: dict[Body, Floats] = {}
    ready = np.zeros(len(cavs))
    for k, (cav, passage) in enumerate(zip(cavs, passages, strict=True)):
        if cav.area.hold == math.inf:
            continue
        if cav.body not in claimed:
            claimed[cav.body] = agenda.bounds(cav).not_before
        span, times = _span(passage), _times(passage)
        behind_committed = (claimed[cav.body][span] - times[span]).max()
        behind_committed += gap[k] - parameters.time_gap
        ready[k] = max(cav.free_times[cav.hold_edge], cav.released, behind_committed)
    for k in range(len(fixed)):
        ready[k + 1 :] = np.maximum(ready[k + 1 :], ready[k] + separation[k, k + 1 :])

    lanes: dict[int, list[int]] = {}
    for k, cav in enumerate(free):
        lanes.setdefault(cav.entry, []).append(k)
    weight = np.array([1.0 + len(humans) for humans in followers[len(fixed) :]])
    rest = slice(len(fixed), None)
    return Demand(list(lanes.values()), ready[rest], separation[rest, rest], weight)


def _allow_for_followers(
    separation: Floats, cavs: list[Cav], followers: list[list[Human]], junction: Junction
) -> None:
    """A CAV that goes takes the humans behind it along, and whoever must yield waits for them too.

    The other way round, it has to keep them back until the other CAV has crossed.
    """
    for first, humans in enumerate(followers):
        for second, cav in enumerate(cavs if humans else ()):
            last = max(
                (
                    place
                    for place, human in enumerate(humans, 1)
                    for each in human.envelopes
                    if each.probability >= PROBABLE and junction.in_conflict(each.route, cav.route)
                    if not junction.must_yield(each.route, cav.route)
                ),
                default=0,
            )
            if last:
                separation[first, second] = CROSSING + HUMAN_HEADWAY * last
                separation[second, first] = max(separation[second, first], CROSSING)


def _passage(cav: Cav) -> Passage:
    attainable = math.sqrt(max(cav.free_squared_speed[max(cav.hold_edge - cav.cell, 0)], 0.0))
    speed = (attainable // SPEED_CLASS + 0.5) * SPEED_CLASS
    return Passage(cav.body, cav.area, cav.ceiling, cav.limits.max_acceleration, speed)


def _span(passage: Passage) -> slice:
    route = passage.body.route
    return slice(
        max(route.cell(passage.area.hold), 1), route.cell(passage.area.clear + RUN_OUT) + 1
    )


@lru_cache(maxsize=2048)
def _times(passage: Passage) -> Floats:
    """Times at the route's edges, from that at the hold point."""
    edges, hold = passage.ceiling.edges, _span(passage).start
    squared = passage.ceiling.squared.copy()
    squared[: hold + 1] = np.minimum(squared[: hold + 1], passage.speed**2)
    times = (CELL / np.sqrt(reachable(edges, squared, passage.acceleration))).cumsum()
    times -= times[hold]
    times[0] = -math.inf
    return np.asarray(times)


@lru_cache(maxsize=32768)
def _separation(first: Passage, second: Passage) -> float:
    """The least time between their hold points that keeps them from touching."""
    zone = critical_zone(first.body, second.body)
    if zone is None or math.inf in (first.area.hold, second.area.hold):
        return FAR_PAST
    span = _span(second)
    return max(float((_times(first).take(zone.leave[span]) - _times(second)[span]).max()), FAR_PAST)
