"""Mends and cuts the joints of a lane graph."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import LineString, Point

from cav_coordinator.road.centre_line import distances, points_at
from cav_coordinator.road.maps.lanes import Lane
from cav_coordinator.road.maps.road_map import LeftOut

FLUSH = 0.05  # m between lanes that need no mending
TOUCHING = 0.3  # m between ends that are joined, although the map does not link them
WIDEST_GAP = 5.0  # m
EASING = 15.0  # m over which a lane is bent to meet another
LOOP_GAP = 8.0  # m between the end of the routes that go into a loop and those that come from it


def join_touching(lanes: Sequence[Lane]) -> None:
    """Link each loose end to the lanes that go straight on from it."""
    if not lanes:
        return
    starts = cKDTree([lane.points[0] for lane in lanes])
    found = starts.query_ball_point([lane.points[-1] for lane in lanes], TOUCHING)
    pairs = [
        (before, lanes[k])
        for before, near in zip(lanes, found, strict=True)
        for k in sorted(near)
        if not (before.successors and lanes[k].predecessors)
        and min(before.length, lanes[k].length) > TOUCHING
    ]
    for before, after in pairs:
        if (after.poses(0.0)[1] / before.poses(before.length)[1]).real > 0.9:
            before.lead_to(after)


def fuse_connectors(lanes: Sequence[Lane]) -> list[Lane]:
    """Make one lane of each connector that comes in pieces."""
    gone = set()
    for lane in lanes:
        while lane not in gone and lane.connector and len(lane.successors) == 1:
            (rest,) = lane.successors
            pieces = rest.node == lane.node and rest.predecessors == [lane] and rest is not lane
            if not pieces or lane.opposite or rest.opposite:
                break
            if rest.length > lane.length:
                lane.width, lane.height = rest.width, rest.height
            lane.reshape(np.concatenate([lane.points, rest.points[1:]]))
            lane.speed_limit = min(lane.speed_limit, rest.speed_limit)
            lane.signed |= rest.signed
            lane.notes += rest.notes
            lane.successors = []
            _hand_over(rest, lane)
            gone.add(rest)
    return [lane for lane in lanes if lane not in gone]


def close_gaps(lanes: Iterable[Lane]) -> list[LeftOut]:
    """Bend these lanes, or those that follow, until they meet. Those far apart are unlinked."""
    broken = []
    for before in lanes:
        for after in list(before.successors):
            gap = math.dist(before.points[-1], after.points[0])
            if gap > WIDEST_GAP:
                before.successors.remove(after)
                after.predecessors.remove(before)
                name = f"the link from lane {before.id} to lane {after.id}"
                jump = np.array([before.points[-1], after.points[0]])
                cause = f"they are {gap:.0f} m apart"
                broken += [LeftOut(name, cause, jump, lane) for lane in (before, after)]
            elif gap > FLUSH:
                _meet(before, after)
    return broken


def open_loop(lane: Lane, at: float) -> list[Lane]:
    """Take a piece out of a carriageway. Its lanes end there; those that go on are returned."""
    place = Point(points_at(lane.points, at))
    tails = {}
    for head in lane.abreast:
        along, here = distances(head.points), LineString(head.points).project(place)
        end, start = max(here - LOOP_GAP / 2, FLUSH), min(here + LOOP_GAP / 2, head.length - FLUSH)
        rest = points_at(head.points, [start, *along[along > start]])
        tail = replace(head, id=f"the rest of {head.id}", points=rest, opposite=None)
        tail.predecessors, tail.successors = [], []
        _hand_over(head, tail)
        head.reshape(points_at(head.points, [*along[along < end], end]))
        tails[head] = tail
    for tail in tails.values():
        tail.beside = [tails[each] for each in tail.beside]
    return list(tails.values())


def _hand_over(old: Lane, new: Lane) -> None:
    """Let `new` lead to all that `old` led to."""
    for successor in old.successors:
        successor.predecessors.remove(old)
        new.lead_to(successor)
    old.successors = []


def _meet(before: Lane, after: Lane) -> None:
    """The lane that moves is one that has no other link at this end, and is rather a connector."""

    def freedom(lane: Lane, links: list[Lane]) -> tuple[bool, bool, bool, float]:
        return len(links) == 1, lane.connector, not lane.two_way, lane.length

    if freedom(after, after.predecessors) >= freedom(before, before.successors):
        _bend(after, complex(*(before.points[-1] - after.points[0])), 1)
    else:
        _bend(before, complex(*(after.points[0] - before.points[-1])), -1)


def _bend(lane: Lane, shift: complex, order: int) -> None:
    """Move the lane's start, or with an `order` of -1 its end."""
    span = max(min(EASING, lane.length), FLUSH)
    along = np.union1d(distances(lane.points[::order]), np.arange(0, min(span, lane.length), 1.0))
    share = (1 + np.cos(np.pi * np.minimum(along / span, 1))) / 2
    moved = points_at(lane.points[::order], along) + np.outer(share, [shift.real, shift.imag])
    lane.reshape(moved[::order])
