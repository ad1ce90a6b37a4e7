"""Rule 9: a CAV passes a crosswalk able to stop for anyone at it, and does not stand on one.

Whoever is at a crosswalk may step out at any moment. So a CAV stays able to stop in comfort until
it would be gone before they reach its path, or until it is down to `crosswalk_speed`. Those who do
cross are an occupancy: `occupancy/on_crosswalk.py`.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.profiles.ramp import squared_speeds
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.road.clearance import clearances_at_rest
from cav_coordinator.road.crosswalk import Crosswalk, Span, spans
from cav_coordinator.road.junction import HOLD_MARGIN, Junction
from cav_coordinator.road.overlap import Body, Box, contact_span, sweep
from cav_coordinator.road.route import CELL
from cav_coordinator.road.speed_ceiling import lowered
from cav_coordinator.safety.drivability import SPEED_TOLERANCE
from cav_coordinator.traffic.cav import Cav
from cav_coordinator.traffic.footprints import footprint
from cav_coordinator.traffic.scene import Scene
from cav_coordinator.traffic.tracks import STANDING, Sighting

AT_A_CROSSWALK = "is at the crosswalk"  # the detail of a reason
UNSEEN = "somebody unseen"  # in place of a road user's id
PERSON = 0.6  # m, the size of one who is not seen
EASING = 2.0  # m/s² with which a CAV slows for a crosswalk, if it knows in time
EASING_ON_SIGHT = 1.0  # m/s²; one that is not tracking a profile takes a new one up late
ABREAST = 0.1  # m more than the least clearance, from which a CAV's front has reached a person
LEAVING = 0.5  # share of their speed at which one who has crossed draws away from the path
FORESIGHT = 8.0  # s for which one who walks up to a crosswalk is followed
CREEP = 1.0  # s by which a CAV may plan to cross more slowly than from a standing start


class Passing(NamedTuple):
    """The speed that a CAV keeps to between two edges of its route, for somebody at a crosswalk."""

    road_user: str
    edges: slice
    speed: float


def passings(scene: Scene, junction: Junction) -> dict[str, list[Passing]]:
    """For each CAV, those at the crosswalks ahead whom it has to slow for."""
    people = {each: list(_coming_to(each, scene)) for each in junction.crosswalks}
    found: dict[str, list[Passing]] = {cav.id: [] for cav in scene.cavs}
    for cav in scene.cavs if people else ():
        # With perception silent, one that is crossing keeps the timing that others rely on.
        crossing = not cav.can_hold and cav.position < cav.area.clear
        blind = scene.perception_silent and cav.on_sight and not crossing
        for span in spans(cav.body, junction.crosswalks):
            if cav.position < span.leave:
                there = people[span.crosswalk]
                each = [_past(cav, span, seen, due, scene.start) for seen, due in there]
                cells = span.cells.start, span.cells.stop
                unseen = _to_the_unseen(junction, span.crosswalk, cav.body, cells, blind)
                each.append(_past_the_unseen(cav, span, unseen / ASSUMED.stepping_out))
                found[cav.id] += [p for p in each if p and p.edges.stop > cav.cell + 1]
    return found


def slowed(cav: Cav, passings: Sequence[Passing]) -> Cav:
    """The CAV, with its speed ceiling lowered for these."""
    ceiling, limits = cav.ceiling, cav.limits
    for road_user, edges, speed in passings:
        easing = EASING_ON_SIGHT if cav.guessed or road_user == UNSEEN else EASING
        room = max(edges.start * CELL - cav.position, CELL)
        braking = min(max((cav.speed**2 - speed**2) / (2 * room), easing), limits.max_braking)
        ceiling = lowered(ceiling, edges, speed, limits.max_acceleration, braking)
    return cav if ceiling is cav.ceiling else replace(cav, ceiling=ceiling)


def too_fast_for(cav: Cav, trajectory: Trajectory, passings: Sequence[Passing]) -> str:
    """Somebody whom the trajectory passes faster than it may, and faster than it has to."""
    for road_user, edges, speed in passings:
        at = cav.route.edges[max(edges.start, cav.cell + 1) : edges.stop]
        allowed = np.maximum(speed**2, squared_speeds(cav.braking_ramp, cav.position, at))
        if (trajectory.speed_at(at) > np.sqrt(allowed) + SPEED_TOLERANCE).any():
            return road_user
    return ""


def can_stop_before(cav: Cav, span: Span) -> bool:
    """Within its limits. One that is caught on a walker's course has to get off that instead."""
    return not cav.draws_up and cav.position + cav.stop_distance <= span.enter


def stop_clear(cav: Cav, ahead: Sequence[Span], stop: float) -> float:
    """This stop position, or one before the crosswalk on which it would leave the CAV."""
    for span in reversed(ahead):
        if span.enter - HOLD_MARGIN < stop < span.leave + CELL and can_stop_before(cav, span):
            stop = span.enter - HOLD_MARGIN
    return stop


def waits_before(
    cav: Cav, ahead: Sequence[Span], not_before: Floats, standstill_distance: float
) -> Iterator[tuple[int, float]]:
    """Edges and their earliest times, such that time is lost before a crosswalk and not on it."""
    not_before = not_before.copy() if ahead else not_before
    for span in reversed(ahead):
        if can_stop_before(cav, span):
            first = max(cav.route.cell(span.enter), cav.cell + 1)
            on_it = not_before[first : cav.route.cell(span.leave + standstill_distance) + 3]
            starting = np.sqrt(np.arange(len(on_it)) * (2 * CELL / cav.limits.max_acceleration))
            if (time := float((on_it - starting).max(initial=0.0)) - CREEP) > 0:
                not_before[first] = max(not_before[first], time)
                yield first, time


def _coming_to(crosswalk: Crosswalk, scene: Scene) -> Iterator[tuple[Sighting, float]]:
    """Those who are slow enough to turn onto it, each with the time until they are at it."""
    for seen in scene.obstacles:
        slow = seen.speed <= ASSUMED.spurt * ASSUMED.stepping_out
        if seen.may_be_a_person and seen.confirmed and slow:
            near, far = contact_span(crosswalk.surroundings, footprint(seen))
            if max(near, 0.0) <= min(far, seen.speed * FORESIGHT):
                yield seen, (near / seen.speed if near > 0 else 0.0) - (scene.start - seen.stamp)


def _past(cav: Cav, span: Span, seen: Sighting, due: float, start: float) -> Passing | None:
    path, age = sweep(cav.body)[span.cells], start - seen.stamp
    clearance = clearances_at_rest(path, footprint(seen))
    gap, gone = float(clearance.min()), _gone(cav, span)
    pace = max(ASSUMED.stepping_out, ASSUMED.spurt * seen.speed)
    if gone < max(gap / pace - age, due):
        return None
    last = int((clearance < gap + ABREAST).argmax())
    if seen.speed >= STANDING:
        then = footprint(replace(seen, point=seen.point_at(seen.stamp + 1.0)))
        leaves = gap > 0 and clearances_at_rest(path, then).min() > gap + LEAVING * seen.speed
        clears = not can_stop_before(cav, span) and gone < gap / (ASSUMED.spurt * seen.speed) - age
        if leaves or clears:
            return None
        gap -= seen.speed * min(gone, FORESIGHT)
    return _passing(cav, span, seen.id, gap / pace - age, last)


def _past_the_unseen(cav: Cav, span: Span, time: float) -> Passing | None:
    if _gone(cav, span) < time:
        return None
    return _passing(cav, span, UNSEEN, time, round(span.crosswalk.width / CELL))


def _gone(cav: Cav, span: Span) -> float:
    """When it is off the crosswalk, as far as its last profile tells."""
    times = cav.free_times if cav.planned is None else cav.planned
    return float(max(times[span.cells.stop], cav.free_times[span.cells.stop]))


def _passing(cav: Cav, span: Span, road_user: str, time: float, last: int) -> Passing:
    """For one who needs `time` to reach the CAV's path, `last` cells into the crosswalk.

    At speed v, from its last chance to stop, the CAV is gone in reaction + v / 2b + length / v.
    """
    limits = cav.limits
    braking, length = limits.max_braking, span.leave - span.enter
    reaction = ASSUMED.notice + max(limits.response_time - ASSUMED.response_time, 0.0)
    reaction += braking / (2 * limits.max_jerk)
    speed, left = ASSUMED.crosswalk_speed, time - reaction
    if left > math.sqrt(2 * length / braking):
        speed = max(speed, math.floor(braking * (left + math.sqrt(left**2 - 2 * length / braking))))
    first = cav.route.cell(span.enter - speed * (reaction + speed / (2 * braking)))
    return Passing(
        road_user, slice(first, min(span.cells.start + last, span.cells.stop) + 1), speed
    )


@lru_cache(maxsize=1024)
def _to_the_unseen(
    junction: Junction, crosswalk: Crosswalk, body: Body, cells: tuple[int, int], blind: bool
) -> float:
    """From the body in these cells to a person at the crosswalk where perception does not look."""
    ground, path = crosswalk.surroundings, sweep(body)[slice(*cells)]
    along = np.linspace(-1, 1, math.ceil(2 * ground.half_length / PERSON)) * ground.half_length
    local = (along + np.array([[-1j], [0], [1j]]) * ground.half_width).ravel()
    points = complex(ground.x, ground.y) + local * complex(ground.east, ground.north)
    unseen = points[blind | ~junction.covers(points.real, points.imag)].tolist()
    people = (
        Box(p.real, p.imag, ground.east, ground.north, PERSON / 2, PERSON / 2) for p in unseen
    )
    return min((float(clearances_at_rest(path, each).min()) for each in people), default=math.inf)
