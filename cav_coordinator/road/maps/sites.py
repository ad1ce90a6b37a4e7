"""Finds the junctions of a map: the places where lanes cross or merge."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, count, pairwise

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree
from shapely.geometry import LineString, Polygon

from cav_coordinator.arrays import Floats
from cav_coordinator.road.centre_line import distances, points_at
from cav_coordinator.road.maps.lanes import Lane
from cav_coordinator.road.shapes import LineIndex, crossing_pairs, vertices

SAME_JUNCTION = 12.0  # m between conflicts, below which no car can wait between them
ALONG_A_LANE = 45.0  # m between conflicts of one lane that are still one junction
HEADROOM = 3.0  # m of height between lanes that pass over each other
LEAST_LOOP = 15.0  # m; a line that meets itself sooner has only a kink
LONGEST_RING = 400.0  # m
ROUNDNESS = 0.92  # a ring's area over that of a circle as long; a square block has 0.79
STRAIGHTS = 0.1  # the share of a ring that may be straight
CHORD, SAGITTA = 20, 0.3  # m; a lane is straight where it keeps this near to such a chord

_Conflict = tuple[Lane, Lane, Floats]


@dataclass(frozen=True, eq=False)
class Site:
    """One junction."""

    lanes: frozenset[Lane]  # those that cross or merge
    points: Floats  # where they do
    ring: frozenset[Lane]  # the circle of a roundabout
    crosses: bool
    turns: frozenset[Lane]  # `lanes`, and all other connectors of their nodes

    @cached_property
    def center(self) -> Floats:
        points = np.concatenate([lane.points for lane in self.ring] or [self.points])
        return np.asarray((points.min(0) + points.max(0)) / 2)

    @cached_property
    def radius(self) -> float:
        return float(np.hypot(*(self.points - self.center).T).max())

    @property
    def kind(self) -> str:
        return "roundabout" if self.ring else "crossing" if self.crosses else "merge"


def find_sites(lanes: Sequence[Lane]) -> list[Site]:
    """The junctions of these lanes, from west to east."""
    crossings = list(_crossings(lanes))
    conflicts = [*crossings, *_merges(lanes)]
    if not conflicts:
        return []
    points = np.array([point for _, _, point in conflicts])
    by_lane = defaultdict(list)
    for k, (a, b, _) in enumerate(conflicts):
        by_lane[a].append(k)
        by_lane[b].append(k)
    rings = _rings(lanes)
    on_rings = [[k for lane in ring for k in by_lane[lane]] for ring in rings]
    links = [(members[0], k) for members in on_rings for k in members]
    links += _of_one_node(conflicts)
    links += cKDTree(points).query_pairs(SAME_JUNCTION)
    for members in by_lane.values():
        pairs = combinations(members, 2)
        links += [(k, m) for k, m in pairs if math.dist(points[k], points[m]) < ALONG_A_LANE]
    i, j = np.array([(0, 0), *links]).T
    _, labels = connected_components(coo_matrix((np.ones(len(i)), (i, j)), (len(points),) * 2))
    circles: defaultdict[int, list[Lane]] = defaultdict(list)
    for ring, members in zip(rings, on_rings, strict=True):
        circles[labels[members[0]]] += ring
    connectors = defaultdict(list)
    for lane in lanes:
        connectors[lane.node].append(lane)
    sites = []
    for label in np.unique(labels):
        own = np.flatnonzero(labels == label)
        met = frozenset(lane for k in own for lane in conflicts[k][:2])
        turns = met.union(*(connectors[node] for node in {lane.node for lane in met} - {""}))
        ring_lanes = frozenset(circles[label])
        sites.append(Site(met, points[own], ring_lanes, own[0] < len(crossings), turns))
    return sorted(sites, key=lambda site: tuple(site.center))


def _of_one_node(conflicts: Sequence[_Conflict]) -> Iterator[tuple[int, int]]:
    """What the map calls one junction is never taken apart."""
    first: dict[str, int] = {}
    for k, (a, b, _) in enumerate(conflicts):
        yield from ((first.setdefault(lane.node, k), k) for lane in (a, b) if lane.node)


def _crossings(lanes: Sequence[Lane]) -> Iterator[_Conflict]:
    level = [lane for lane in lanes if lane.height is not None and lane.length > 0]
    lines = [LineString(lane.points) for lane in level]
    for i, j in crossing_pairs(lines):
        a, b = level[i], level[j]
        if abs((a.height or 0) - (b.height or 0)) < HEADROOM:
            for point in vertices(lines[i].intersection(lines[j])):
                if not _joined(a, b) or _comes_round(a, b, point):
                    yield a, b, point
                    break
    for lane in level:
        if loop := loop_of(lane.points):
            yield lane, lane, np.array(loop.coords[0])


def loop_of(points: Floats) -> LineString | None:
    """The part of a line between two passages of one place."""
    if LineString(points).is_simple:
        return None
    along = distances(points)
    steps = LineIndex([LineString(pair) for pair in pairwise(points)])
    for first, step in enumerate(steps.lines):
        for last in steps.touching(step):
            if along[last] - along[first + 1] > LEAST_LOOP:
                place = vertices(step.intersection(steps.lines[last]))[0]
                return LineString([place, *points[first + 1 : last + 1], place])
    return None


def _comes_round(a: Lane, b: Lane, point: Floats) -> bool:
    """Whether one follows the other, and crosses it far from their joint."""
    joints = [two.points[0] for one, two in ((a, b), (b, a)) if two in one.successors]
    return bool(joints) and all(math.dist(joint, point) > 1.0 for joint in joints)


def _joined(a: Lane, b: Lane) -> bool:
    """Whether they follow each other, fork or merge. Their lines may then cross by a hair."""
    return any(
        not {*one}.isdisjoint(other)
        for one, other in (
            (a.predecessors, [b, *b.predecessors]),
            (a.successors, [b, *b.successors]),
        )
    )


def _merges(lanes: Sequence[Lane]) -> Iterator[_Conflict]:
    for lane in lanes:
        for a, b in combinations(lane.predecessors, 2):
            yield a, b, lane.points[0]
        if lane.closes:
            yield lane, next(other for other in lane.abreast if other.successors), lane.points[-1]


def _rings(lanes: Sequence[Lane]) -> list[list[Lane]]:
    rings: list[list[Lane]] = []
    seen: set[Lane] = set()
    for lane in lanes:
        if len(lane.predecessors) > 1 and lane not in seen and (loop := _shortest_loop(lane)):
            points = np.concatenate([each.points for each in loop])
            outline = Polygon(points if len(points) > 3 else None)
            is_round = 4 * math.pi * outline.area > ROUNDNESS * outline.length**2
            if is_round and _straight_share(points) < STRAIGHTS:
                rings.append(loop)
                seen.update(loop)
    return rings


def _straight_share(loop: Floats) -> float:
    """Streets around a block may be as round as a ring, but much of them is straight."""
    places = points_at(loop, np.arange(0, distances(loop)[-1], 1.0)) @ [1, 1j]
    chords = (np.roll(places, CHORD // 2) + np.roll(places, -CHORD // 2)) / 2
    return float((np.abs(places - chords) < SAGITTA).mean())


def _shortest_loop(start: Lane) -> list[Lane]:
    order = count()
    queue = [(start.length, next(order), [start])]
    seen = set()
    while queue:
        length, _, path = heapq.heappop(queue)
        for lane in path[-1].successors:
            if lane is start:
                return path
            if lane not in seen and length + lane.length <= LONGEST_RING:
                seen.add(lane)
                heapq.heappush(queue, (length + lane.length, next(order), [*path, lane]))
    return []
