"""Puts a junction under a rule of the road. Who gives way then follows from its geometry."""

import cmath
import copy
import math
from itertools import combinations, permutations
from typing import TypeVar

from cav_coordinator.road.junction import Junction
from cav_coordinator.road.right_of_way import RightOfWay
from cav_coordinator.road.route import Route

ABREAST = math.radians(12)  # between entries that are lanes of one road
ONCOMING = math.radians(140)  # between entries that face each other
MEDIAN = 25.0  # m between the two directions of one road, at most
BEARING_BASE = 25.0  # m before the junction over which an entry's direction is taken
ON_A_RING = "right_before_left does not apply to a roundabout: it stays under priority"

AnyJunction = TypeVar("AnyJunction", bound=Junction)


def under(junction: AnyJunction, rule: RightOfWay) -> AnyJunction:
    """A copy with this rule. `junction` must have the `yields` that it has under priority."""
    ruled = copy.copy(junction)
    ruled.right_of_way = rule
    if rule is RightOfWay.ALL_WAY_STOP:
        ruled.yields = frozenset(
            (a.name, b.name)
            for a, b in permutations(junction.routes.values(), 2)
            if junction.entry(a) != junction.entry(b)
        )
    elif rule is RightOfWay.RIGHT_BEFORE_LEFT:
        if is_ring(junction):
            ruled.right_of_way, ruled.notes = RightOfWay.PRIORITY, (*junction.notes, ON_A_RING)
        else:
            ruled.yields = _right_before_left(junction)
    return ruled


def is_ring(junction: Junction) -> bool:
    return any(route.turning.leaves_ring for route in junction.routes.values())


def keeps_right(junction: Junction) -> bool:
    """Whether the lanes that leave lie to the left of those that come. True if nothing tells."""
    votes = 0.0
    for coming, leaving in permutations(junction.routes.values(), 2):
        heading = cmath.rect(1.0, coming.yaw[0])
        apart = complex(leaving.x[-1] - coming.x[0], leaving.y[-1] - coming.y[0]) / heading
        opposed = math.cos(leaving.yaw[-1] - coming.yaw[0]) < -0.9
        if opposed and 1 < abs(apart.imag) < MEDIAN:
            votes += math.copysign(1.0, apart.imag)
    return votes >= 0


def _right_before_left(junction: Junction) -> frozenset[tuple[str, str]]:
    """Lanes of one road, and oncoming routes that turn alike, keep the rule that they had."""
    side, across = (1, "left") if keeps_right(junction) else (-1, "right")
    arrivals = [_arrival(junction, entry) for entry in junction.entries]
    pairs = set()
    for a, b in combinations(junction.routes.values(), 2):
        if junction.entry(a) == junction.entry(b):
            continue
        # One who comes from the right heads to the left.
        angle = side * cmath.phase(arrivals[junction.entry(b)] / arrivals[junction.entry(a)])
        if ABREAST < abs(angle) < ONCOMING:
            ruling = angle > 0, angle < 0
        elif abs(angle) >= ONCOMING and (a.turn == across) != (b.turn == across):
            ruling = a.turn == across, b.turn == across
        else:
            ruling = junction.must_yield(a, b), junction.must_yield(b, a)
        orders = (a.name, b.name), (b.name, a.name)
        pairs |= {pair for pair, holds in zip(orders, ruling, strict=True) if holds}
    return frozenset(pairs)


def _arrival(junction: Junction, entry: tuple[Route, ...]) -> complex:
    """The direction in which an entry's lane nears the junction."""
    route = min(entry, key=lambda each: each.stop_line)
    line = route.stop_line
    if math.isinf(line):
        route = min(entry, key=lambda each: junction.conflict_area(each).hold)
        line = junction.conflict_area(route).hold
    line = line if math.isfinite(line) else 0.0  # it meets nobody
    x, y, _ = route.pose([line - BEARING_BASE, line])
    return complex(x[1] - x[0], y[1] - y[0])
