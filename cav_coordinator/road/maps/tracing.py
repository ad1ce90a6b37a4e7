"""The ways through a control area, as sequences of lanes."""

import heapq
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from cav_coordinator.road.maps.control_area import ControlArea
from cav_coordinator.road.maps.lanes import Lane, reached

Way = tuple[Lane, ...]  # each lane follows the one before, or lies beside it


class _Cost(NamedTuple):
    free_changes: int  # changes of lane other than into a pocket or out of a lane that ends
    changes: int
    length: float


_Tree = dict[Lane, tuple[_Cost, Way]]


def changes_lane(way: Way) -> list[tuple[Lane, Lane]]:
    return [(a, b) for a, b in pairwise(way) if b not in a.successors]


class Tracer:
    """Finds ways from the entries of a control area to its exits."""

    def __init__(self, area: ControlArea) -> None:
        self._stretches, self._met = area.stretches, area.met
        self._past = set(reached(area.site.lanes, self._onward)) - area.site.lanes
        self._trees = [self._tree(lane) for lane in area.stretches if self._enters(lane)]

    def shortest(self) -> list[Way]:
        """The shortest way from each entry lane to each exit lane that it leads to.

        A way changes lane only if an entry, an exit road or a lane in the junction would
        otherwise go without.
        """
        found = [each for tree in self._trees for each in self._to_exits(tree)]
        ways: list[Way] = []
        served: set[object] = set()
        for cost, way in sorted(found, key=lambda each: each[0]):
            serves: set[object] = {way[0], *self._met.intersection(way)}
            movement = way[0], frozenset(way[-1].abreast)
            if (
                not cost.changes
                or not serves <= served
                or not (cost.free_changes or movement in served)
            ):
                ways.append(way)
                served |= {*serves, movement}
        return ways

    def through(self, before: Lane, after: Lane) -> list[Way]:
        """The ways on which one lane follows the other, the best first, and loops last."""
        if after not in self._stretches:
            return []
        tails = self._to_exits(self._tree(after))
        heads = [tree[before] for tree in self._trees if before in tree]
        found = [
            ((not set(head).isdisjoint(tail), *np.add(first, rest)), (*head, *tail))
            for first, head in heads
            for rest, tail in tails
        ]
        return [way for _, way in sorted(found, key=lambda each: each[0])]

    def _to_exits(self, tree: _Tree) -> list[tuple[_Cost, Way]]:
        return [each for lane, each in tree.items() if self._leaves(lane)]

    def _enters(self, lane: Lane) -> bool:
        if lane.connector:
            return False
        if self._stretches[lane].start > 0:
            return True
        if lane.opens:
            return not any(
                other.predecessors and other in self._stretches for other in lane.abreast
            )
        return not any(lane in self._onward(other) for other in lane.predecessors)

    def _tree(self, entry: Lane) -> _Tree:
        """The best way to each lane that this one leads to."""
        order = count()
        queue: list[tuple[_Cost, int, Way]] = [(_Cost(0, 0, 0.0), next(order), (entry,))]
        tree: _Tree = {}
        while queue:
            cost, _, way = heapq.heappop(queue)
            lane = way[-1]
            if lane in tree:
                continue
            tree[lane] = cost, way
            if self._leaves(lane):
                continue
            for other in self._onward(lane):
                further = cost._replace(length=cost.length + other.length)
                heapq.heappush(queue, (further, next(order), (*way, other)))
            for other in lane.beside:
                if other in self._stretches:
                    # A change in the entry lane would move its hold point back to the start.
                    free = 0 if other.opens or lane.closes else 1 + (lane is entry)
                    aside = _Cost(cost.free_changes + free, cost.changes + 1, cost.length)
                    heapq.heappush(queue, (aside, next(order), (*way, other)))
        return tree

    def _onward(self, lane: Lane) -> list[Lane]:
        if lane not in self._stretches or self._stretches[lane].end < lane.length:
            return []
        return [other for other in lane.successors if other in self._stretches]

    def _leaves(self, lane: Lane) -> bool:
        """Whether routes end in this lane: it leaves the area, or ends after the junction."""
        if lane.connector or self._onward(lane):
            return False
        return not lane.closes or lane in self._past or self._stretches[lane].end < lane.length
