"""When a CAV with priority stays well back, to open a gap for a queue that must give way to it.

It does so while that saves the queue more time than it costs the CAV's own lane, and, by rule 8,
for a driver who has waited too long. Those behind it close up meanwhile, and cross as one platoon.
"""

from collections import defaultdict
from typing import NamedTuple

from cav_coordinator.road.junction import Junction
from cav_coordinator.road.right_of_way import RightOfWay
from cav_coordinator.road.route import Route
from cav_coordinator.safety.situation import Situation
from cav_coordinator.traffic.cav import Cav
from cav_coordinator.traffic.prediction import Human
from cav_coordinator.traffic.scene import Scene
from cav_coordinator.traffic.tracks import STANDING

LEAST_BACK = 14.0  # m before its line; a driver believes no gap that a nearer CAV leaves
AT_THE_LINE = 15.0  # m before its hold point, from which a vehicle is about to cross
QUEUED = 7.0  # m/s, below which a vehicle counts as part of its lane's queue
CRITICAL_GAP = 6.0  # s between two vehicles with priority that one who waits can take
CROSSING, FOLLOW_UP = 7.5, 3.0  # s until a CAV can pass behind the first of a queue, and each next
HEADWAY = 2.0  # s within the CAV's platoon
LONGEST = 0.6  # share of `max_wait` after which the CAV takes its turn
WORTH = 0.4  # what a second saved in the queue counts for


class Queue(NamedTuple):
    """Those who wait at an entry, where the crossing order alone does not serve them."""

    head: str
    routes: list[tuple[Route, float]]  # the head's, with their probabilities
    length: int
    free: float  # when those whom no courtesy holds back leave it a gap
    overdue: bool


def courtesies(situation: Situation) -> dict[str, str]:
    """For each CAV that stays back, the head of a queue that it lets in."""
    scene, junction = situation.scene, situation.junction
    if not scene.humans or junction.right_of_way is RightOfWay.ALL_WAY_STOP:
        return {}
    lanes = _approaching(scene, junction)
    queues = [queue for lane in lanes.values() if (queue := _queue(lane, scene, junction))]
    longest, found = LONGEST * situation.parameters.max_wait, {}
    for lane in lanes.values() if queues else ():
        for k, cav in enumerate(lane):
            if isinstance(cav, Cav) and _can_stay_back(cav):
                if head := _let_in(cav, len(lane) - k, queues, junction, cav.waited > longest):
                    found[cav.id] = head
                    break
    return found


def _can_stay_back(cav: Cav) -> bool:
    far = cav.smooth_stop < cav.waiting_point - LEAST_BACK < cav.route.length
    return far and cav.trusted and not cav.outstanding.commitment


def _let_in(cav: Cav, platoon: int, queues: list[Queue], junction: Junction, due: bool) -> str:
    arrives = float(cav.free_times[_middle(cav.route, junction)])
    passed = arrives + HEADWAY * (platoon - 1)
    savings, opens = {}, arrives
    for queue in queues:
        chance = sum(p for route, p in queue.routes if _waits_for(route, cav.route, junction))
        if chance and queue.overdue:
            return queue.head
        if chance and queue.free < passed:
            savings[queue.head] = chance * queue.length * (passed - queue.free)
            opens = min(opens, queue.free)
    regaining = cav.speed**2 / (2 * cav.limits.max_acceleration * cav.reference_speed)
    lost = platoon * (max(opens + CROSSING - arrives, FOLLOW_UP) + regaining)
    worth_it = WORTH * sum(savings.values()) > lost and not due
    return max(savings, key=savings.__getitem__) if worth_it else ""


def _approaching(scene: Scene, junction: Junction) -> dict[int, list[Cav | Human]]:
    """Each entry's vehicles that have yet to set off across the junction, the first in front."""
    lanes: dict[int, list[tuple[float, Cav | Human]]] = defaultdict(list)
    for cav in scene.cavs:
        if cav.trusted and cav.can_hold and not cav.commitment:
            lanes[cav.entry].append((cav.position, cav))
    for human in scene.humans:
        route, position = human.envelopes[0].route, human.envelopes[0].position
        area = junction.conflict_area(route)
        if position < (area.clear if human.sighting.speed < STANDING else area.hold):
            lanes[junction.entry(route)].append((position, human))
    return {
        entry: [vehicle for _, vehicle in sorted(lane, key=lambda each: -each[0])]
        for entry, lane in lanes.items()
    }


def _queue(lane: list[Cav | Human], scene: Scene, junction: Junction) -> Queue | None:
    head = lane[0]
    if isinstance(head, Cav):
        if head.stuck or (head.released <= 0 and all(isinstance(each, Cav) for each in lane)):
            return None
        position, routes, overdue = head.position, [(head.route, 1.0)], False
    elif head.waiting or head.unseen or head.holds:
        return None
    else:
        position, overdue = head.envelopes[0].position, head.invited
        routes = [(each.route, each.probability) for each in head.envelopes]
    speeds = [each.speed if isinstance(each, Cav) else each.sighting.speed for each in lane]
    route = max(routes, key=lambda each: each[1])[0]
    there = position > junction.conflict_area(route).hold - AT_THE_LINE and speeds[0] < QUEUED
    if not (there or overdue):
        return None
    length = sum(speed < QUEUED for speed in speeds)
    return Queue(head.id, routes, length, _free_from(route, scene, junction), overdue)


def _free_from(route: Route, scene: Scene, junction: Junction) -> float:
    arrivals = [
        float(cav.planned[_middle(cav.route, junction)])
        for cav in scene.cavs
        if cav.commitment and cav.planned is not None and _waits_for(route, cav.route, junction)
    ]
    for human in scene.humans:
        envelope = max(human.envelopes, key=lambda each: each.probability)
        unhindered = human.sighting.speed > STANDING and not (human.behind or human.unseen)
        if unhindered and _waits_for(route, envelope.route, junction):
            arrivals.append(float(envelope.earliest[_middle(envelope.route, junction)]))
    free = 0.0
    for arrival in sorted(arrivals):
        if free < arrival < free + CRITICAL_GAP:
            free = arrival
    return free


def _waits_for(route: Route, other: Route, junction: Junction) -> bool:
    return junction.must_yield(route, other) and junction.in_conflict(route, other)


def _middle(route: Route, junction: Junction) -> int:
    area = junction.conflict_area(route)
    return route.cell(min((area.hold + area.clear) / 2, route.length))
