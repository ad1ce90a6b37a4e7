"""Gives a junction the arms that its map leaves out."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cav_coordinator.road.centre_line import points_at
from cav_coordinator.road.maps.lanes import Lane
from cav_coordinator.road.maps.sites import SAME_JUNCTION, Site

LENGTH = 25.0  # m that are added
ONE_ROAD = 8.0  # m between the loose ends of one arm


class _End(NamedTuple):
    lane: Lane
    enters: bool
    place: complex
    outward: complex


def added_arms(sites: Sequence[Site]) -> list[Lane]:
    """Straight lanes where the map ends at a junction's mouth, so that a car has room to wait."""
    ends = [end for site in sites for end in _loose_ends(site)]
    added: list[tuple[_End, Lane]] = []
    for end in ends:
        same = (
            new for e, new in added if e.enters == end.enters and abs(e.place - end.place) < 0.5
        )
        if (lane := next(same, None)) is None:
            lane = _straight_on(end, ends)
            added.append((end, lane))
        if end.enters:
            lane.lead_to(end.lane)
        else:
            end.lane.lead_to(lane)
    return [lane for _, lane in added]


def _loose_ends(site: Site) -> Iterator[_End]:
    for lane in sorted(site.lanes, key=lambda each: each.id):
        for enters, points, loose in (
            (True, lane.points, not (lane.predecessors or lane.opens)),
            (False, lane.points[::-1], not (lane.successors or lane.closes)),
        ):
            if loose and np.hypot(*(site.points - points[0]).T).min() < SAME_JUNCTION:
                place, inner = points_at(points, [0.0, 0.5]) @ [1, 1j]
                yield _End(lane, enters, place, np.exp(1j * np.angle(place - inner)))


def _straight_on(end: _End, ends: Sequence[_End]) -> Lane:
    """A straight extension of a lane. An arm's lanes share one direction, so they never cross."""
    outward = sum(
        other.outward
        for other in ends
        if abs(other.place - end.place) < ONE_ROAD and (other.outward / end.outward).real > 0.7
    )
    far = end.place + LENGTH * outward / abs(outward)
    points = np.array([(p.real, p.imag) for p in (end.place, far)])[:: -1 if end.enters else 1]
    lane = Lane(f"beyond {end.lane.id}", points, end.lane.speed_limit, end.lane.width, None)
    if end.enters:
        lane.notes.append(
            f"the map has no approach to ({end.place.real:.1f}, {end.place.imag:.1f}); "
            "a straight one is assumed"
        )
    return lane
