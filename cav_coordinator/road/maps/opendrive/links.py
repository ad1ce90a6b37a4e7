"""Which lanes of an OpenDRIVE map touch. Their directions then tell which leads to which."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element

from cav_coordinator.road.maps.opendrive.geometry import number
from cav_coordinator.road.maps.opendrive.road import Road, Stretch, Strip

TOWARDS = ("predecessor", "successor")  # what lies at end 0 and at end 1
ENDS = {"start": 0, "end": 1}


class End(NamedTuple):
    """One end of a lane."""

    strip: Strip
    end: int


class _Mouth(NamedTuple):
    stretch: Stretch
    end: int


Contact = tuple[End, End]


def contacts(roads: Mapping[str, Road], junctions: Iterable[Element]) -> Iterator[Contact]:
    """A contact may come twice, as a map states most of them from both sides."""
    for road in roads.values():
        for before, after in pairwise(road.stretches):
            mouths = _Mouth(before, 1), _Mouth(after, 0)
            if before.section is after.section:
                yield from _touching(*mouths, ((name, name) for name in before.strips))
            else:
                yield from _by_lane_links(*mouths)
                yield from _by_lane_links(*mouths[::-1])
        for end, towards in enumerate(TOWARDS):
            link = road.element.find(f"link/{towards}")
            if link is None or link.get("elementType", "road") != "road":
                continue
            if other := roads.get(link.get("elementId", "")):
                own = _mouth(road, end)
                for mouth in _linked(other, link, _place(road, own)):
                    yield from _by_lane_links(own, mouth)
    for junction in junctions:
        for connection in junction.findall("connection"):
            yield from _connected(roads, connection)


def _connected(roads: Mapping[str, Road], connection: Element) -> Iterator[Contact]:
    """In a direct junction the road that is linked is no connecting road."""
    incoming = roads.get(connection.get("incomingRoad", ""))
    onward = roads.get(connection.get("connectingRoad") or connection.get("linkedRoad", ""))
    if incoming and onward:
        pairs = [(a, b) for a in _mouths(incoming) for b in _mouths(onward)]
        stated = ENDS.get(connection.get("contactPoint", ""))
        a, b = min(
            pairs, key=lambda pair: _gap(*pair) + (stated is not None and pair[1].end != stated)
        )
        links = connection.findall("laneLink")
        names = [(int(number(e, "from", 0.0)), int(number(e, "to", 0.0))) for e in links]
        if not any("elementS" in link.attrib for link in onward.element.findall("link/*")):
            yield from _touching(a, b, names)


def _linked(road: Road, link: Element, place: complex) -> list[_Mouth]:
    """A virtual junction's roads join another along its length, where it has been cut."""
    if "elementS" in link.attrib:
        s = number(link, "elementS")
        mouths = [_Mouth(each, end) for each in road.stretches for end in (0, 1)]
        off = [abs((each.stretch.start, each.stretch.end)[each.end] - s) for each in mouths]
        return [each for each, apart in zip(mouths, off, strict=True) if apart == min(off)]
    if (end := ENDS.get(link.get("contactPoint", ""))) is not None:
        return [_mouth(road, end)]
    return [min(_mouths(road), key=lambda mouth: abs(_place(road, mouth) - place))]


def _by_lane_links(own: _Mouth, other: _Mouth) -> Iterator[Contact]:
    names = [
        (name, int(number(link, "id", 0.0)))
        for name, strip in own.stretch.strips.items()
        for link in strip.element.findall(f"link/{TOWARDS[own.end]}")
    ]
    return _touching(own, other, names)


def _touching(a: _Mouth, b: _Mouth, names: Iterable[tuple[int, int]]) -> Iterator[Contact]:
    for one, other in names:
        if one in a.stretch.strips and other in b.stretch.strips:
            yield End(a.stretch.strips[one], a.end), End(b.stretch.strips[other], b.end)


def _mouth(road: Road, end: int) -> _Mouth:
    return _Mouth(road.stretches[-end], end)


def _mouths(road: Road) -> list[_Mouth]:
    return [_mouth(road, 0), _mouth(road, 1)]


def _place(road: Road, mouth: _Mouth) -> complex:
    return complex(road.line.poses((mouth.stretch.start, mouth.stretch.end)[mouth.end])[0])


def _gap(a: _Mouth, b: _Mouth) -> float:
    """Between the nearest lanes of the two."""
    ends = [
        [complex(*s.lane.points[-(each.end == s.forward)]) for s in each.stretch.strips.values()]
        for each in (a, b)
    ]
    return min((abs(p - q) for p in ends[0] for q in ends[1]), default=float("inf"))
