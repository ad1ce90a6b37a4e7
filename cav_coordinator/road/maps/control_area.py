"""The stretches of a map's lanes that lie within the control circle of one junction."""

import math
from collections.abc import Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np
from shapely.geometry import LineString, MultiLineString, Point

from cav_coordinator.arrays import Floats
from cav_coordinator.errors import InputError
from cav_coordinator.road.centre_line import distances, points_at
from cav_coordinator.road.junction import CAR_LENGTH
from cav_coordinator.road.maps.lanes import Circle, Lane, reached
from cav_coordinator.road.maps.sites import Site
from cav_coordinator.road.shapes import distances_to

OFF_CENTRE = 20.0  # m outside a junction at which its `center` may lie
LEAST_APPROACH = 15.0  # m from the control circle to the nearest conflict
MOST_GROWTH = 2.0  # of a control radius that is too small for its junction
ABREAST = 2.8  # m between centre lines from which two cars can enter side by side
BRUSHING = 2.5  # m between centre lines below which two cars may touch
STEM = 5.0  # m of a lane that is kept before a fork on the circle


class NoJunctionError(InputError):
    """There is no junction at the place that was given."""

    def __init__(self, place: str, nearest: Sequence[float] | None, decimals: int = 1) -> None:
        hint = "`cav-coordinator junction MAP` lists the junctions of a map"
        if nearest:
            hint = (
                f"the nearest is at [{', '.join(f'{k:.{decimals}f}' for k in nearest)}], and {hint}"
            )
        super().__init__(f"has no junction at {place}; {hint}")
        self.nearest = nearest


class Stretch(NamedTuple):
    """Distances along a lane."""

    start: float
    end: float


@dataclass(frozen=True)
class ControlArea:
    """A junction, its lanes, and the other junctions that are coordinated with it."""

    site: Site
    neighbours: list[Site]
    outside: list[Site]
    stretches: dict[Lane, Stretch]
    circle: Circle  # wider than was asked for, if the junction needs it
    fringe: frozenset[Lane]  # lanes that pass the conflicts by, or end where a connector is cut

    @cached_property
    def met(self) -> frozenset[Lane]:
        """The lanes that cross or merge."""
        return self.site.lanes.union(*(each.lanes for each in self.neighbours))

    @cached_property
    def turns(self) -> frozenset[Lane]:
        return self.site.turns.union(*(each.turns for each in self.neighbours))

    @cached_property
    def ring(self) -> frozenset[Lane]:
        return self.site.ring.union(*(each.ring for each in self.neighbours))

    @cached_property
    def conflicts(self) -> Floats:
        return np.concatenate([each.points for each in (self.site, *self.neighbours)])


def control_area(
    lanes: Sequence[Lane], sites: Sequence[Site], circle: Circle, reach: float
) -> ControlArea:
    """The lanes to coordinate.

    Another junction is included only if it is wholly in the circle, and nearer than `reach`.
    """
    site = _site_at(sites, circle)
    least = math.ceil(_reach(site, circle))
    if least > MOST_GROWTH * circle.radius:
        raise InputError(f"the junction at this center needs a control_radius of {least} m or more")
    circle = circle._replace(radius=max(circle.radius, least))
    whole = [
        each
        for each in sites
        if each is site
        or (_reach(each, circle) <= circle.radius and circle.distance(each.center) < reach)
    ]
    cut = {lane for each in sites if each not in whole for lane in each.lanes}
    turns = {lane for each in whole for lane in each.turns}
    arms = {lane for turn in turns for lane in (*turn.predecessors, *turn.successors)}
    # A road on which a lane ends is a junction's all along, but it is this one's arm first.
    cut -= turns | {lane for lane in arms if any(each.closes for each in lane.abreast)}
    inside = {
        lane: stretch
        for lane in lanes
        if lane not in cut and (stretch := _within(lane, circle)) is not None
    }
    fringe = _drop_loose_connectors(inside)
    _take_in_forks(inside)
    core = _connected(site.lanes, [each.lanes for each in whole], inside)
    _take_in_turns([lane for lane in lanes if lane in turns and lane.connector], inside)
    _drop_loose_connectors(inside)
    connected = _connected(site.turns, [each.turns for each in whole], inside)
    neighbours = [each for each in whole if each is not site and each.lanes & connected]
    outside = [each for each in sites if each not in whole]
    stretches = {lane: stretch for lane, stretch in inside.items() if lane in connected}
    _start_in_the_clear(stretches)
    return ControlArea(
        site, neighbours, outside, stretches, circle, frozenset(fringe | connected - core)
    )


def least_radius(site: Site) -> int:
    """The control radius that a junction needs around its own centre."""
    return math.ceil(site.radius + LEAST_APPROACH)


def _reach(site: Site, circle: Circle) -> float:
    return float(circle.distance(site.points).max()) + LEAST_APPROACH


def _site_at(sites: Sequence[Site], circle: Circle) -> Site:
    def off(site: Site) -> float:
        """The distance from the circle's centre to a junction, its slip roads included."""
        middle = Point(circle.x, circle.y)
        closing = [LineString(lane.points) for lane in site.lanes if lane.closes]
        around = float(circle.distance(site.center)) - site.radius
        return min([around, *(float(middle.distance(line)) for line in closing)])

    def rank(site: Site) -> tuple[float, float]:
        return max(off(site), CAR_LENGTH), float(circle.distance(site.center))

    nearest = min(sites, key=rank, default=None)
    if nearest is not None and off(nearest) <= OFF_CENTRE:
        return nearest
    place = f"the center [{circle.x:.1f}, {circle.y:.1f}]"
    raise NoJunctionError(place, nearest.center.tolist() if nearest else None)


def _within(lane: Lane, circle: Circle) -> Stretch | None:
    """From where the lane first comes into the circle to where it last leaves it."""
    if (circle.distance(lane.points) <= circle.radius).all():
        return Stretch(0.0, lane.length)
    if lane.connector:
        return None
    start, step = lane.points[:-1] - circle[:2], np.diff(lane.points, axis=0)
    length = np.maximum(np.hypot(*step.T), 1e-9)
    nearest = -(start * step).sum(1) / length
    half_chord = np.sqrt(np.maximum(circle.radius**2 - (start**2).sum(1) + nearest**2, 0))
    first, last = np.clip([nearest - half_chord, nearest + half_chord], 0, length)
    hit = np.flatnonzero(last > first)
    if not hit.size:
        return None
    along = distances(lane.points)
    end = lane.length if circle.distance(lane.points[-1]) <= circle.radius else None
    return Stretch(float((along[:-1] + first)[hit[0]]), end or float((along[:-1] + last)[hit[-1]]))


def _connected(
    start: Set[Lane], junctions: Sequence[Set[Lane]], inside: dict[Lane, Stretch]
) -> set[Lane]:
    together = {lane: each for each in junctions for lane in each}

    def linked(lane: Lane) -> list[Lane]:
        others = (*lane.successors, *lane.predecessors, *lane.beside, *together.get(lane, ()))
        return [other for other in others if other in inside]

    return set(reached(inside.keys() & start, linked))


def _take_in_turns(turns: Sequence[Lane], inside: dict[Lane, Stretch]) -> None:
    """Keep each connector whole, and a piece of the road at both ends, even past the circle."""
    for turn in turns:
        inside[turn] = Stretch(0.0, turn.length)
        for lane in (each for each in turn.predecessors if not each.connector):
            stem = max(lane.length - STEM, 0.0)
            inside[lane] = Stretch(
                min(inside[lane].start if lane in inside else stem, stem), lane.length
            )
        for lane in (each for each in turn.successors if not each.connector):
            stem = min(STEM, lane.length)
            inside[lane] = Stretch(0.0, max(inside[lane].end if lane in inside else stem, stem))


def _drop_loose_connectors(inside: dict[Lane, Stretch]) -> set[Lane]:
    """No route begins or ends in a connector. Returns the lanes that do so instead."""
    dropped: set[Lane] = set()
    while loose := [
        lane
        for lane in inside
        if lane.connector
        and any(inside.keys().isdisjoint(each) for each in (lane.predecessors, lane.successors))
    ]:
        for lane in loose:
            del inside[lane]
        dropped.update(loose)
    return {
        lane
        for lane in inside
        for links in (lane.predecessors, lane.successors)
        if dropped.intersection(links) and inside.keys().isdisjoint(links)
    }


def _take_in_forks(inside: dict[Lane, Stretch]) -> None:
    """Extend entries that still overlap at the circle back to the lane from which they fork."""
    entering = [lane for lane, stretch in inside.items() if stretch.start > 0]
    starts = {lane: points_at(lane.points, inside[lane].start) for lane in entering}
    for a, b in combinations(entering, 2):
        stem = next((lane for lane in a.predecessors if lane in b.predecessors), None)
        if stem and not stem.connector and math.dist(starts[a], starts[b]) < ABREAST:
            inside[a], inside[b] = inside[a]._replace(start=0.0), inside[b]._replace(start=0.0)
            inside.setdefault(stem, Stretch(max(stem.length - STEM, 0.0), stem.length))


def _start_in_the_clear(inside: dict[Lane, Stretch]) -> None:
    """Move an entry's start forward until a car there is clear of the lanes that leave."""
    entries = [
        lane
        for lane, stretch in inside.items()
        if stretch.start > 0
        or not (lane.opens or any(each in inside for each in lane.predecessors))
    ]
    swept = {lane: LineString([*lane.points, _bumper(lane)]) for lane in inside}
    for lane in entries:
        own = {*entries, *lane.successors}
        others = [line for each, line in swept.items() if each not in own]
        along = np.arange(*inside[lane], 0.5)
        if not (others and along.size):
            continue
        middle, ahead = (points_at(lane.points, along + step) for step in (0.0, 1.0))
        rear = middle - CAR_LENGTH / 2 * (ahead - middle)
        clear = along[distances_to(MultiLineString(others), rear) > BRUSHING]
        if clear.size and along[0] < clear[0] < along[-1] - CAR_LENGTH:
            inside[lane] = inside[lane]._replace(start=float(clear[0]))


def _bumper(lane: Lane) -> Floats:
    """Where the front of a car is when its centre is at the lane's end."""
    before, end = points_at(lane.points, [lane.length - 1.0, lane.length])
    return np.asarray(end + CAR_LENGTH / 2 * (end - before))
