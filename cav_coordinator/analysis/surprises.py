"""What a road user did, before it touched a CAV, that the assumptions do not ask a CAV to foresee.

Each counts from when it first showed, and only if without it the two would not have touched.
"""

from collections.abc import Iterator, Sequence
from enum import Enum
from typing import NamedTuple

import numpy as np

from cav_coordinator.analysis.what_if import (
    SAMPLE,
    STANDING,
    History,
    instants,
    onsets,
    since_when,
)
from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.road.junction import Junction
from cav_coordinator.road.off_tracking import steered
from cav_coordinator.road.overlap import Body, overlapping_cells
from cav_coordinator.road.route import CELL

LOOK_BACK = 10.0  # s before a contact
AFTERWARDS = 2.0  # s after it in which another course must not have led to one either
TOLERANCE = 1.05  # times an assumed limit, for the trace's sampling
TURN = 0.15  # rad within a second that change a course
WAITED = 3.0  # s that a driver with priority stands, with nothing in its way, to give up its turn
IN_THE_WAY = 10.0  # m ahead of a driver, and
BESIDE_THE_WAY = 1.5  # m to either side


class Excuse(Enum):
    """Why a CAV is not to blame for touching somebody who is no CAV."""

    HIT_FROM_BEHIND = "hit_from_behind"
    STOOD = "stood"
    OWN_BRAKE = "own_brake"
    BROKE_ASSUMPTIONS = "broke_assumptions"
    APPEARED = "appeared"
    CHANGED_COURSE = "changed_course"
    OUT_OF_TURN = "out_of_turn"
    NOT_KNOWN = "not_known"


class Surprise(NamedTuple):
    """What the other did, and when that first showed."""

    excuse: Excuse
    time: float


class Pair(NamedTuple):
    """A CAV and the road user that it touched at `time`."""

    own: History
    other: History
    time: float
    bystanders: Sequence[History]
    junction: Junction

    @property
    def start(self) -> float:
        """From when both are looked at."""
        return float(max(self.own.time[0], self.other.time[0], self.time - LOOK_BACK))


def surprises(pair: Pair) -> Iterator[Surprise]:
    """All but appearing, which depends on the sensors."""
    if pair.other.route is None:
        yield from _new_courses(pair)
    else:
        yield from _breach(pair)
        yield from _out_of_lane(pair)
        yield from _out_of_turn(pair)
        yield from _after_waiting(pair)


def _new_courses(pair: Pair) -> Iterator[Surprise]:
    """Whoever is on no route may stop or spurt. Turning and setting off are new courses."""
    other, time = pair.other, instants(pair.start, pair.time)
    turned = np.abs(other.at(time).yaw - other.at(time - 1.0).yaw) > TURN
    fastest = np.max([other.speed_at(time - ago) for ago in instants(SAMPLE, 1.0)], axis=0)
    faster = other.speed_at(time) > ASSUMED.spurt * fastest + STANDING
    for onset in onsets(time, turned | faster):
        before, later = other.at(onset - SAMPLE), instants(onset, pair.time + AFTERWARDS)
        speeds = np.linspace(0, ASSUMED.spurt, 11)[:, None] * other.speed_at(onset - SAMPLE)
        way = speeds * (later - onset + SAMPLE)
        x, y = before.x + way * np.cos(before.yaw), before.y + way * np.sin(before.yaw)
        if not pair.own.touches(other.boxes(x, y, before.yaw), later).any():
            yield Surprise(Excuse.CHANGED_COURSE, onset)


def _breach(pair: Pair) -> Iterator[Surprise]:
    """Braking, speeding up, speeding or cornering past the assumptions."""
    other, time = pair.other, instants(pair.start, pair.time + AFTERWARDS)
    assert other.route is not None
    speed, route = other.speed_at(time), other.route
    limit = np.maximum(ASSUMED.speeding * route.speed_limit, speed[0])
    bends = np.sqrt(ASSUMED.hard_cornering / np.maximum(np.abs(route.curvature), 1e-9))
    top = np.interp(other.position_at(time), route.position, np.minimum(limit, bends))
    down, up = SAMPLE * ASSUMED.hard_braking, SAMPLE * ASSUMED.full_throttle
    change = np.diff(speed, prepend=speed[0])
    past = (change < -down * TOLERANCE) | (change > up * TOLERANCE) | (speed > top * TOLERANCE)
    if not (past & (time <= pair.time)).any():
        return
    within = speed.copy()
    for k in range(1, len(time)):
        within[k] = np.clip(min(speed[k], top[k]), within[k - 1] - down, within[k - 1] + up)
    driven = other.driven_at(time) + SAMPLE * (within - speed).cumsum()
    if not pair.own.touches(other.along(driven), time).any():
        yield Surprise(Excuse.BROKE_ASSUMPTIONS, float(time[past][0]))


def _out_of_lane(pair: Pair) -> Iterator[Surprise]:
    other, time = pair.other, instants(pair.start, pair.time + AFTERWARDS)
    assert other.route is not None
    position, true = other.position_at(time), other.at(time)
    centred = other.boxes(*steered(other.route, other.length).pose(position))
    room = (np.interp(position, other.route.position, other.route.lane_width) - other.width) / 2
    outside = (np.hypot(true.x - centred.x, true.y - centred.y) > room) & (time <= pair.time)
    if outside.any() and not pair.own.touches(centred, time).any():
        yield Surprise(Excuse.CHANGED_COURSE, since_when(time, outside))


def _out_of_turn(pair: Pair) -> Iterator[Surprise]:
    """It has to give way, and can no longer stop short of the CAV's path at `yield_braking`."""
    own, other, junction = pair.own, pair.other, pair.junction
    if not (own.route and other.route and junction.in_conflict(own.route, other.route)):
        return
    if not junction.must_yield(other.route, own.route):
        return
    bodies = Body(other.route, other.length, other.width), Body(own.route, own.length, own.width)
    cells = np.unique(overlapping_cells(*bodies)[0]) * CELL
    entries = cells[np.diff(cells, prepend=-np.inf) > 2 * CELL]
    entries = entries[entries <= other.position_at(pair.time) + CELL]
    if entries.size:
        time = instants(pair.start, pair.time)
        stop = other.position_at(time) + other.speed_at(time) ** 2 / (2 * ASSUMED.yield_braking)
        goes = stop > entries[-1]
        if goes[-1]:
            yield Surprise(Excuse.OUT_OF_TURN, since_when(time, goes))


def _after_waiting(pair: Pair) -> Iterator[Surprise]:
    """It crosses the CAV's route after it had stood, for no reason that could be seen."""
    own, other = pair.own, pair.other
    if not (own.route and other.route and pair.junction.in_conflict(own.route, other.route)):
        return
    time = instants(pair.start, pair.time)
    set_off = since_when(time, other.speed_at(time) > STANDING)
    waiting = instants(set_off - WAITED, set_off - SAMPLE)
    if not other.present(waiting).all() or other.speed_at(waiting).max() > STANDING:
        return
    if own.touches(other.at(set_off), instants(set_off, pair.time + AFTERWARDS)).any():
        return
    ahead = np.arange(other.length / 2, IN_THE_WAY)[:, None]
    way = other.along(other.driven_at(set_off) + ahead)
    way = way._replace(half_width=way.half_width + BESIDE_THE_WAY)
    if not any(each.touches(way, waiting).any() for each in pair.bystanders):
        yield Surprise(Excuse.OUT_OF_TURN, set_off)
