"""Which of the things around a CAV it must brake for. Real and simulated sensors share this."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.road.route import Route
from cav_coordinator.traffic.observations import Kind
from cav_coordinator.vehicle.last_resort import MARGIN, Leader, Motion, room_behind

TICK = 0.1  # s between the instants at which a thing is placed
LOOK_AHEAD, LOOK_BRAKING = 1.5, 4.0  # s and m/s²; the horizon is that time and a stop at that rate
SPARE_SPEED = 1.0  # m/s by which the CAV may come sooner than it seems to
SAME_WAY, HEAD_ON = 0.5, -0.9  # cosines of the angle to the path
CLOSING = 0.6  # share of its speed at which a thing that comes head-on takes up the path
UNGUIDED_GAP = 1.5  # s; its next profile may slow it, so it must be well ahead to go first
BRAKING = {Kind.PEDESTRIAN: 1.5, Kind.CYCLIST: 3.0}  # m/s²; all else can brake hard


class Blocking(NamedTuple):
    """The stretch of the CAV's path that a thing takes up at one instant."""

    time: float
    near: float  # m that the CAV can drive from where it is now, before it would touch
    far: float  # m after which it would be past
    alignment: float  # cosine of the angle between the thing's motion and the path


def horizon(own: Motion) -> float:
    """For how many seconds things are followed."""
    return LOOK_AHEAD + own.speed / LOOK_BRAKING


def braking_distance(kind: Kind, speed: float, own: Motion) -> float:
    """A thing that is farther than this from the path is left to stop short of it.

    With no valid profile, a CAV keeps rule 9 by itself: it counts on no person to stop.
    """
    if own.unguided and kind in BRAKING:
        return speed * horizon(own)
    return speed * speed / (2 * BRAKING.get(kind, ASSUMED.hard_braking))


def course(speed: float, acceleration: float, own: Motion) -> list[float]:
    """How far a thing has come at each `TICK`, at its present speed and braking."""
    braking = max(-acceleration, 1e-9)
    times = (min(k * TICK, speed / braking) for k in range(int(horizon(own) / TICK) + 1))
    return [(speed - braking * time / 2) * time for time in times]


def lost_in_a_bend(route: Route, there: float, apart: float, width: float) -> float:
    """How much sooner than along the route two boxes touch there: their inner corners meet first.

    `apart` is the distance between their centres when they are bumper to bumper.
    """
    behind, ahead = np.interp((there - apart, there), route.position, route.yaw).tolist()
    return float(abs(ahead - behind) * width / 2)


def threat(name: str, speed: float, blockings: Sequence[Blocking], own: Motion) -> Leader | None:
    """A thing that is on the path or cannot stop short of it, unless the two miss each other.

    `blockings` are the instants of its `course` at which it is on the path.
    """
    if not blockings:
        return None
    first, last = blockings[0], blockings[-1]

    def driven(time: float) -> float:
        return (own.speed + max(own.acceleration, 0.0) * time / 2) * time

    def reached(each: Blocking) -> bool:
        time = each.time + TICK
        return driven(time) + SPARE_SPEED * time + MARGIN >= each.near

    # A CAV that is there first drives on if it clears, or if braking would leave it in the way.
    there = driven(first.time)
    clears = driven(first.time - UNGUIDED_GAP * own.unguided) > first.far
    if first.time and there > first.near and (clears or own.stop()[0] > first.near):
        return None
    met = next((k for k, each in enumerate(blockings) if reached(each)), None)
    leaves = last.time + TICK <= horizon(own)
    if met is None and leaves:
        return None
    along = speed * first.alignment
    keeps_coming = max(first.alignment, last.alignment) < HEAD_ON and not leaves
    if keeps_coming and last.time > first.time:  # what only grazes a bend comes no nearer
        keeps_coming = (last.near - first.near) / (last.time - first.time) < CLOSING * along
    if first.alignment > SAME_WAY or keeps_coming:
        return Leader(first.near - along * first.time, along, name, stays=True)
    return Leader(min(each.near for each in blockings[met or 0 :]), 0.0, name, stays=True)


def tightest(leaders: Iterable[Leader | None], own: Motion) -> Leader | None:
    """The one that leaves the least room, which need not be the nearest."""
    return min(filter(None, leaders), key=lambda each: room_behind(each, own), default=None)
