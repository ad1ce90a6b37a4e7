"""What a vehicle sees ahead: footprints in its path, and the conflicts that it has yet to pass."""

import cmath
import math
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.compiled import kernel
from cav_coordinator.road.clearance import moved, touched
from cav_coordinator.road.overlap import Box, Sweep, box_in, sweep
from cav_coordinator.road.route import CELL
from cav_coordinator.simulation.meetings import Conflict
from cav_coordinator.simulation.road_users import RoadUser, Scene, Vehicle

SIGHT = 150.0  # m
SAME_WAY = 0.5  # cosine of the largest angle at which one still follows the other


class InPath(NamedTuple):
    """A footprint on the path ahead."""

    gap: float  # m that can be driven before touching it
    speed: float  # along the path
    same_way: bool
    leaves_in: float  # m that it drives before it is off the path; infinite if not known
    user: RoadUser


def in_path(own: Vehicle, scene: Scene) -> list[InPath]:
    """Everything on the path ahead, whichever route it is on, nearest first."""
    found = []
    meetings, position = own.shape.meetings, own.position
    loose: list[RoadUser] = [*scene.obstacles]
    for other in scene.vehicles:
        if other is own:
            continue
        if other.astray:
            loose.append(other)
            continue
        meeting = meetings[other.shape]
        if meeting is None or (block := meeting.blocks[int(other.position / CELL)]) is None:
            continue
        near, far, alignment, shift, gone = block
        if shift is None:
            ahead, gap = (near + far) / 2 - position, near - position
        else:
            ahead = other.position + shift - position
            gap = ahead - (own.length + other.length) / 2
        if ahead > 0:
            speed, same_way = other.speed * alignment, alignment > SAME_WAY
            found.append(InPath(gap, speed, same_way, gone - other.position, other))
    for user in loose:
        for _, gap, _, alignment in blocked_by(own, user, (0.0,)):
            found.append(InPath(gap, user.speed * alignment, alignment > SAME_WAY, math.inf, user))
    found.sort(key=itemgetter(0))
    return found


def blocked_by(
    own: Vehicle, user: RoadUser, times: tuple[float, ...], sight: float = SIGHT
) -> list[tuple[float, float, float, float]]:
    """At which of `times` a user that goes straight on is on the path ahead.

    Each comes with the distances to the blocked stretch's two ends, and the cosine of the angle.
    """
    cell = int(own.position / CELL)
    path = sweep(own.shape.body)[cell : cell + int(sight / CELL)]
    start = Box.at(complex(user.x, user.y), user.yaw, user.length / 2, user.width / 2)
    pose = complex(own.x, own.y), cmath.rect(1.0, own.yaw), cell * CELL - own.position
    return _blocked(path, *pose, start, user.speed, np.array(times))


@kernel
def _blocked(
    path: Sweep,
    point: complex,
    facing: complex,
    begins: float,
    start: Box,
    speed: float,
    times: Floats,
) -> list[tuple[float, float, float, float]]:
    """The `path` of a vehicle at `point` `begins` this far ahead of it."""
    blocked = []
    for time in times:
        box = moved(start, speed * time)
        first, end = touched(path, box)
        forward = ((complex(box.x, box.y) - point) * facing.conjugate()).real
        if end and (first > 0 or forward > 0):
            there = box_in(path, (first + end - 1) // 2, 0)
            alignment = box.east * there.east + box.north * there.north
            blocked.append((time, begins + first * CELL, begins + end * CELL, alignment))
    return blocked


def conflicts_ahead(own: Vehicle, scene: Scene) -> list[tuple[Vehicle, Conflict]]:
    """The conflicts that `own` has not entered and the other vehicle has not passed."""
    meetings, position = own.shape.meetings, own.position
    return [
        (other, conflict)
        for other in scene.vehicles
        if (meeting := meetings[other.shape]) is not None
        for conflict in meeting.conflicts
        if position < conflict.enter and other.position < passed(other, conflict)
    ]


def passed(other: Vehicle, conflict: Conflict) -> float:
    """The other's position once it is out of a crossing, or a leader in a merge."""
    return conflict.their_enter + other.length + 2 if conflict.merges else conflict.their_leave
