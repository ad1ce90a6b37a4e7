"""Which way a route turns, and where: what a driver on it would signal."""

import math
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from cav_coordinator.arrays import Floats

Turn = Literal["left", "straight", "right"]

STRAIGHT = math.radians(40)  # a smaller change of direction is no turn
LEAST_CURVATURE = 1 / 120  # 1/m; a road that bends less only winds
KINK = math.radians(5)  # a smaller bend does not count
ONE_BEND = 12.0  # m of straight within a bend, or between the bends of a roundabout
JUNCTION_DEPTH = 30.0  # m past the stop line within which a turn begins
DEFLECTION = (math.radians(25), math.radians(80))  # into a roundabout; the least also on and off it


class Turning(NamedTuple):
    """A turn, between two positions on its route. Both are infinite if it goes straight on."""

    side: Turn
    begins: float = math.inf
    ends: float = math.inf
    leaves_ring: bool = False  # it is the exit from a roundabout, after a stretch around it


class _Bend(NamedTuple):
    begins: float
    ends: float
    angle: float  # left is positive

    def turning(self, leaves_ring: bool = False) -> Turning:
        return Turning("left" if self.angle > 0 else "right", self.begins, self.ends, leaves_ring)


def turning(position: Floats, yaw: Floats, stop_line: float) -> Turning:
    """The first turn past the stop line; with no line, the sharpest. Other bends are the road's."""
    bends = _bends(position, yaw, after=stop_line if math.isfinite(stop_line) else 0.0)
    if math.isfinite(stop_line):
        tried = [k for k, bend in enumerate(bends) if bend.begins < stop_line + JUNCTION_DEPTH]
    else:
        tried = sorted(range(len(bends)), key=lambda k: -abs(bends[k].angle))
    for k in tried:
        if _is_a_roundabout(bends[k : k + 3]):
            return bends[k + 2].turning(leaves_ring=True)
    turns = (bends[k].turning() for k in tried if abs(bends[k].angle) >= STRAIGHT)
    return next(turns, Turning("straight"))


def _bends(position: Floats, yaw: Floats, after: float) -> list[_Bend]:
    curvature = np.diff(yaw) / np.diff(position)
    side = np.sign(curvature) * (np.abs(curvature) > LEAST_CURVATURE)
    edges = [0, *(np.flatnonzero(np.diff(side)) + 1).tolist(), len(side)]
    bends: list[_Bend] = []
    for first, last in pairwise(edges):
        bend = _Bend(float(position[first]), float(position[last]), float(yaw[last] - yaw[first]))
        if not side[first] or abs(bend.angle) < KINK or bend.ends <= after:
            continue
        if bends and bends[-1].angle * bend.angle > 0 and bend.begins - bends[-1].ends < ONE_BEND:
            before = bends.pop()
            bend = _Bend(before.begins, bend.ends, before.angle + bend.angle)
        bends.append(bend)
    return bends


def _is_a_roundabout(bends: list[_Bend]) -> bool:
    """Whether these lead onto a ring, the other way around it, and off it."""
    if len(bends) < 3:
        return False
    onto, around, off = bends
    return (
        onto.angle * around.angle < 0 < onto.angle * off.angle
        and min(abs(bend.angle) for bend in bends) > DEFLECTION[0]
        and abs(onto.angle) < DEFLECTION[1]
        and max(around.begins - onto.ends, off.begins - around.ends) < ONE_BEND
    )
