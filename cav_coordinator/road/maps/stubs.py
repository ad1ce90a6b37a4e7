"""Gives a junction the arms that its map leaves out, and names those that it leaves unlinked."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from shapely.geometry import LineString, Point

from cav_coordinator.road.centre_line import points_at
from cav_coordinator.road.junction import CAR_LENGTH, CAR_WIDTH
from cav_coordinator.road.maps.control_area import ControlArea
from cav_coordinator.road.maps.lanes import Lane
from cav_coordinator.road.maps.road_map import LeftOut
from cav_coordinator.road.maps.sites import SAME_JUNCTION, Site
from cav_coordinator.road.shapes import LineIndex

LENGTH = 25.0  # m that are added, where no lane of the map is in the way
ONE_ROAD = 8.0  # m between the loose ends of one arm
STUMP = 8.0  # m; a shorter road into a junction has no room for a car that waits
IN_LINE = 1.0  # m beside an arm's line at which a lane that begins there continues it


class _End(NamedTuple):
    lane: Lane
    enters: bool
    place: complex
    outward: complex


def added_arms(sites: Sequence[Site], lanes: Sequence[Lane]) -> list[Lane]:
    """Straight lanes where the map ends at a junction's mouth, so that a car has room to wait."""
    ends = [end for site in sites for end in _ends_of(site)]
    if not ends:
        return []
    loose = [end for lane in lanes for end in _loose_ends(lane)]
    tree = LineIndex([LineString(lane.points) for lane in lanes])
    added: list[tuple[_End, Lane]] = []
    for end in ends:
        same = (
            new for e, new in added if e.enters == end.enters and abs(e.place - end.place) < 0.5
        )
        if not (lane := next(same, None)):
            if not (lane := _arm(end, ends, loose, tree)):
                continue
            added.append((end, lane))
        _join(lane, end)
    return [lane for _, lane in added]


def unlinked(lanes: Sequence[Lane], area: ControlArea) -> Iterator[LeftOut]:
    """The lanes that end at the junction's mouth, and that the map links to none of its turns."""
    conflicts = area.conflicts @ np.array([1, 1j])
    for lane in lanes:
        ends = () if lane in area.stretches else _loose_ends(lane)
        for end in (each for each in ends if np.abs(conflicts - each.place).min() < SAME_JUNCTION):
            name = f"lane {lane.id} at ({end.place.real:.1f}, {end.place.imag:.1f})"
            yield LeftOut(name, "the map links it to no turn of the junction", lane.points)
            break


def _ends_of(site: Site) -> Iterator[_End]:
    stumps = {lane for turn in site.turns for lane in turn.predecessors if lane.length < STUMP}
    for lane in sorted(site.turns | stumps, key=lambda each: each.id):
        for end in _loose_ends(lane):
            near = np.abs(site.points @ [1, 1j] - end.place).min() < SAME_JUNCTION
            if near or lane.connector or (end.enters and lane in stumps):
                yield end


def _loose_ends(lane: Lane) -> Iterator[_End]:
    for enters, points, loose in (
        (True, lane.points, not (lane.predecessors or lane.opens)),
        (False, lane.points[::-1], not (lane.successors or lane.closes)),
    ):
        if loose:
            place, inner = points_at(points, [0.0, 0.5]) @ [1, 1j]
            yield _End(lane, enters, place, np.exp(1j * np.angle(place - inner)))


def _arm(end: _End, ends: Sequence[_End], loose: Sequence[_End], real: LineIndex) -> Lane | None:
    """It reaches a lane that it is in line with, and stops short of any other.

    An arm's lanes share one direction, so they never cross.
    """
    outward = sum(
        other.outward
        for other in ends
        if abs(other.place - end.place) < ONE_ROAD and (other.outward / end.outward).real > 0.7
    )
    outward /= abs(outward)
    along = np.arange(CAR_LENGTH / 2, LENGTH + CAR_LENGTH, 0.5)
    discs = (Point(p.real, p.imag).buffer(CAR_WIDTH, 2) for p in end.place + along * outward)
    blocked = next(
        (at for at, disc in zip(along, discs, strict=True) if real.touching(disc)), np.inf
    )
    onward = [
        other
        for other in loose
        if other.enters != end.enters
        and (other.outward / outward).real < -0.9
        and 0
        < (ahead := (other.place - end.place) / outward).real
        < min(blocked + CAR_LENGTH, LENGTH)
        and abs(ahead.imag) < IN_LINE
    ]
    length = min(LENGTH, blocked - CAR_LENGTH)
    if length < 1 and not onward:
        return None
    far = onward[0].place if onward else end.place + length * outward
    points = np.array([(p.real, p.imag) for p in (end.place, far)])[:: -1 if end.enters else 1]
    own = end.lane
    lane = Lane(f"beyond {own.id}", points, own.speed_limit, own.width, None, assumed=True)
    if onward:
        _join(lane, onward[0])
    if end.enters or not any(e.enters and abs(e.place - end.place) < ONE_ROAD for e in ends):
        lane.notes.append(
            f"the map has no {'approach to' if end.enters else 'road on from'} "
            f"({end.place.real:.1f}, {end.place.imag:.1f}); a straight one is assumed"
        )
    return lane


def _join(arm: Lane, end: _End) -> None:
    if end.enters:
        arm.lead_to(end.lane)
    else:
        end.lane.lead_to(arm)
