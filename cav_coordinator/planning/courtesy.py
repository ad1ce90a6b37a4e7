"""Rule 8: CAVs with priority stay well back, to open a gap for a lane that starves.

Those behind such a CAV close up meanwhile, and then cross with it as one platoon.
"""

from typing import NamedTuple

from cav_coordinator.road.junction import Junction
from cav_coordinator.road.right_of_way import RightOfWay
from cav_coordinator.road.route import Route
from cav_coordinator.safety.situation import Situation
from cav_coordinator.traffic.cav import Cav
from cav_coordinator.traffic.waiting import SAME_SPOT

LEAST_BACK = 14.0  # m before its line; a driver believes no gap that a nearer CAV leaves
CLOSE_BEHIND = 20.0  # m behind a vehicle, within which a CAV is in its platoon
PROBABLE = 0.25  # that the one who starves must wait for the CAV
LONGEST_STAY = 15.0  # s of its own delay; the queue behind it would then close the next gaps
STARVING = 0.5  # share of `max_wait` for which a CAV stands at its line before it is let in


class Head(NamedTuple):
    """The first vehicle of a lane that starves."""

    id: str
    routes: list[tuple[Route, float]]  # with their probabilities


def courtesies(situation: Situation) -> dict[str, str]:
    """For each CAV that stays back, whom it lets in."""
    junction, found = situation.junction, {}
    if junction.right_of_way is RightOfWay.ALL_WAY_STOP:  # everybody's turn comes by itself
        return {}
    for head in _starving(situation):
        for cav in situation.scene.cavs:
            chance = sum(p for route, p in head.routes if _waits_for(route, cav.route, junction))
            if chance >= PROBABLE and _can_stay_back(cav, situation):
                found[cav.id] = head.id
    return found


def _starving(situation: Situation) -> list[Head]:
    """Drivers who are offered a gap, and CAVs that humans have long held up at their line."""
    scene, longest = situation.scene, STARVING * situation.parameters.max_wait
    return [
        Head(human.id, [(each.route, each.probability) for each in human.envelopes])
        for human in scene.humans
        if human.invited and not human.waiting
    ] + [
        Head(cav.id, [(cav.route, 1.0)])
        for cav in scene.cavs
        if cav.position > cav.waiting_point - SAME_SPOT and not (cav.stuck or cav.commitment)
        if cav.stood > longest and cav.released > 0
    ]


def _waits_for(route: Route, other: Route, junction: Junction) -> bool:
    return junction.must_yield(route, other) and junction.in_conflict(route, other)


def _can_stay_back(cav: Cav, situation: Situation) -> bool:
    """One that has long waited itself does not, and a platoon is not cut in two."""
    scene, junction = situation.scene, situation.junction
    near = cav.smooth_stop >= cav.waiting_point - LEAST_BACK
    if near or cav.outstanding.commitment or cav.waited > LONGEST_STAY:
        return False
    lane = [each.position for each in scene.cavs if each.entry == cav.entry] + [
        human.envelopes[0].position
        for human in scene.humans
        if junction.entry(human.envelopes[0].route) == cav.entry
    ]
    return not any(0 < position - cav.position < CLOSE_BEHIND for position in lane)
