"""Who gives way to whom: by the map's rules, and where it has none by the usual ones."""

import cmath
import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import combinations, compress

import numpy as np
from shapely.geometry import LineString

from cav_coordinator.road.centre_line import points_at
from cav_coordinator.road.junction import CAR_WIDTH
from cav_coordinator.road.maps.lanes import Lane
from cav_coordinator.road.maps.movements import STRAIGHT, Movement
from cav_coordinator.road.maps.naming import BACK, Arm, arms_of
from cav_coordinator.road.maps.tracing import changes_lane
from cav_coordinator.road.right_of_way import RightOfWay
from cav_coordinator.road.shapes import distances_to, positions_on

WITHIN_REACH = 6.0  # m between routes on which long vehicles may yet touch
SIGN_REACH = 60.0  # m past the end of its lane up to which a sign holds


def right_of_way(
    routes: Mapping[str, Movement], ring: Collection[Lane], keeps_right: bool, priority_only: bool
) -> tuple[set[tuple[str, str]], list[tuple[str, str]]]:
    """Pairs (a, b) in which a gives way, and those that meet with no rule or sign to say so.

    Both orders are there if each gives way, at its own entry. `priority_only` leaves out what
    the map says of junctions under another rule.
    """
    lines = {name: LineString(each.rows[:, :2]) for name, each in routes.items()}
    pairs: set[tuple[str, str]] = set()
    unsettled, bound = [], defaultdict(set)
    for (name, a), (other, b) in combinations(routes.items(), 2):
        if a.way[0] is b.way[0] or (apart := lines[name].distance(lines[other])) > WITHIN_REACH:
            continue
        signs = _is_signed(a, lines[name], lines[other]), _is_signed(b, lines[other], lines[name])
        stated = _by_the_map(a, b, priority_only), _by_the_map(b, a, priority_only)
        rulings = (
            stated,
            (_joins(a, b, ring), _joins(b, a, ring)),
            (signs[0] > signs[1], signs[0] < signs[1]),
        )
        if ruling := next(filter(any, rulings), None):
            pairs.update(compress([(name, other), (other, name)], ruling))
        else:
            unsettled.append((name, other, apart))
        for own, rival in compress([(a, b), (b, a)], stated):
            bound[own].add(rival)
    rank = _ranks(arms_of(list(routes.values())), "left" if keeps_right else "right", bound)
    guessed = []
    for name, other, apart in unsettled:
        pair = (name, other) if rank[routes[name]] < rank[routes[other]] else (other, name)
        pairs.add(pair)
        if apart < CAR_WIDTH:
            guessed.append(pair)
    return pairs, guessed


def _is_signed(route: Movement, line: LineString, other: LineString) -> bool:
    """Whether it has a sign on its way to the other. One further on is another junction's."""
    signed = [lane for lane in route.way if lane.signed]
    if not signed:
        return False
    along = np.arange(0, line.length, 1.0)
    apart = distances_to(other, points_at(route.rows[:, :2], along))
    meets = along[(apart < apart.min() + 0.5).argmax()]
    spans = (positions_on(line, lane.points[[0, -1]]) for lane in signed)
    return any(start < meets - 1 and meets - SIGN_REACH < end for start, end in spans)


def _by_the_map(own: Movement, other: Movement, priority_only: bool) -> bool:
    """Whether the map makes `own` give way. Mutual rules, as at an all-way stop, do not count."""
    theirs = set(other.way).difference(own.way)
    return any(
        lane not in rival.gives_way_to
        for lane in set(own.way).difference(other.way)
        if not priority_only or lane.rule is RightOfWay.PRIORITY
        for rival in lane.gives_way_to & theirs
    )


def _joins(own: Movement, other: Movement, ring: Collection[Lane]) -> bool:
    """Whether it changes into the other's lane, or enters a roundabout that the other is on."""
    if any(new in other.way and old not in other.way for old, new in changes_lane(own.way)):
        return True
    entry = next((lane for lane in own.way if lane in ring), None)
    circling = [lane for lane in other.way if lane in ring][1:]
    return entry is not None and any(lane in circling for lane in entry.abreast)


def _ranks(
    arms: Sequence[Arm], across: str, bound: Mapping[Movement, set[Movement]]
) -> dict[Movement, tuple[float, ...]]:
    """Higher goes first: the major road, then straight on, and last across the traffic.

    `bound` holds those that the map makes each route give way to. An arm is minor if it must
    give way even where it does not turn across the traffic.
    """
    ranks: dict[Movement, tuple[float, ...]] = {}
    for arm in arms:
        facing = max(arms, key=lambda other: abs(cmath.phase(other.direction / arm.direction)))
        opposite = abs(cmath.phase(facing.direction / arm.direction)) > math.pi - STRAIGHT
        road = max(_importance(each) for each in ([arm, facing] if opposite else [arm]))
        minor = any(
            bound.get(each, set()).difference(arm.movements)
            for each, word in arm.turns.items()
            if word not in (across, BACK)
        )
        for each, word in arm.turns.items():
            turn = {"straight": 2, across: 0, BACK: -1}.get(word, 1)
            ranks[each] = (not minor, *road, turn, -abs(each.angle))
    return ranks


def _importance(arm: Arm) -> tuple[float, ...]:
    """A road's rank: it goes on, is faster, has more lanes, bends less, or runs west to east."""
    bend = min(abs(each.angle) for each in arm.movements)
    return (
        bend < STRAIGHT,
        max(float(each.rows[0, 2]) for each in arm.movements),
        len({each.way[0] for each in arm.movements}),
        -round(bend / 0.1),
        abs(arm.direction.real),
    )
