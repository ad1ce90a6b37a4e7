"""The ways through a control area, as sequences of lanes."""

import heapq
from collections.abc import Iterator
from itertools import count, pairwise
from typing import NamedTuple

from cav_coordinator.errors import InputError
from cav_coordinator.road.junction import MAX_ROUTES
from cav_coordinator.road.maps.control_area import ControlArea
from cav_coordinator.road.maps.lanes import Lane, reached

Way = tuple[Lane, ...]  # each lane follows the one before, or lies beside it


class _Cost(NamedTuple):
    free_changes: int  # changes of lane other than into a pocket or out of a lane that ends
    changes: int
    length: float


def changes_lane(way: Way) -> list[tuple[Lane, Lane]]:
    return [(a, b) for a, b in pairwise(way) if b not in a.successors]


def trace_ways(area: ControlArea) -> list[Way]:
    """The shortest way from each entry lane to each exit lane that it leads to.

    A way changes lane only if an entry, an exit road or a lane in the junction would otherwise
    go without.
    """
    tracer = _Tracer(area)
    found = [each for lane in area.stretches if tracer.enters(lane) for each in tracer.ways(lane)]
    in_junction = {lane for site in (area.site, *area.neighbours) for lane in site.lanes}
    ways: list[Way] = []
    served: set[object] = set()
    for cost, way in sorted(found, key=lambda each: each[0]):
        serves: set[object] = {way[0], *in_junction.intersection(way)}
        movement = way[0], frozenset(way[-1].abreast)
        if (
            not cost.changes
            or not serves <= served
            or not (cost.free_changes or movement in served)
        ):
            ways.append(way)
            served |= {*serves, movement}
    if len(ways) > MAX_ROUTES:
        raise InputError(
            f"the control circle holds {len(ways)} routes, and {MAX_ROUTES} is the most; "
            "lower control_radius"
        )
    return ways


class _Tracer:
    def __init__(self, area: ControlArea) -> None:
        self._stretches = area.stretches
        self._past = set(reached(area.site.lanes, self._onward)) - area.site.lanes

    def enters(self, lane: Lane) -> bool:
        if lane.connector:
            return False
        if self._stretches[lane].start > 0:
            return True
        if lane.opens:
            return not any(
                other.predecessors and other in self._stretches for other in lane.abreast
            )
        return not any(lane in self._onward(other) for other in lane.predecessors)

    def ways(self, entry: Lane) -> Iterator[tuple[_Cost, Way]]:
        order = count()
        queue: list[tuple[_Cost, int, Way]] = [(_Cost(0, 0, 0.0), next(order), (entry,))]
        seen = set()
        while queue:
            cost, _, way = heapq.heappop(queue)
            lane = way[-1]
            if lane in seen:
                continue
            seen.add(lane)
            if self._leaves(lane):
                yield cost, way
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

    def _onward(self, lane: Lane) -> list[Lane]:
        if lane not in self._stretches or self._stretches[lane].end < lane.length:
            return []
        return [other for other in lane.successors if other in self._stretches]

    def _leaves(self, lane: Lane) -> bool:
        """Whether routes end in this lane: it leaves the area, or ends after the junction."""
        if lane.connector or self._onward(lane):
            return False
        return not lane.closes or lane in self._past or self._stretches[lane].end < lane.length
