"""From an OpenDRIVE file to the graph of its lanes."""

import cmath
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder

from cav_coordinator.errors import InputError
from cav_coordinator.road.maps import joints
from cav_coordinator.road.maps.driving_side import SIDES, DrivingSide, as_given
from cav_coordinator.road.maps.frame import Frame, Wanted
from cav_coordinator.road.maps.lanes import Circle, Lane, reached
from cav_coordinator.road.maps.map_file import Attributes, parse
from cav_coordinator.road.maps.opendrive.furniture import furnish
from cav_coordinator.road.maps.opendrive.geometry import number
from cav_coordinator.road.maps.opendrive.links import Contact, End, contacts
from cav_coordinator.road.maps.opendrive.road import NO_WIDTH, Road, Strip
from cav_coordinator.road.maps.road_map import LeftOut, RoadMap
from cav_coordinator.road.maps.two_way import keep_to_side, reverse_of

MAX_LENGTH = 2_000_000.0  # m of road that are evaluated at once
MAX_LANE_LENGTH = 10_000_000.0  # m
SPEED_LIMIT = 50 / 3.6
NO_LIMIT = "the map gives some lanes no speed limit; 50 km/h is assumed"
UNUSED = {"userData", "roadMark", "material", "height", "surface", "lateralProfile", "controller"}
HEIGHT_TERMS = ("+geoidgrids", "+vunits")  # of a projection; they need files that few have


def read_opendrive(file: Path, wanted: Wanted | None, side: str) -> RoadMap:
    """A broken road is left out, or within `wanted` an error."""
    root = _tree(file)
    frame = _frame(root)
    circle = wanted and frame.circle(wanted)
    elements = root.findall("road")
    road_map = RoadMap([], frame, _side(elements, side))
    near = [each for each in elements if _near(each, circle and circle.surroundings)]
    roads = _roads(near, circle, road_map)
    strips = [
        strip
        for road in roads.values()
        for stretch in road.stretches
        for strip in _usable(stretch.strips.values(), road_map)
    ]
    back = {strip: reverse_of(strip.lane) for strip in strips if strip.two_way}
    junctions = root.findall("junction")
    _link(contacts(roads, junctions), set(strips), back)
    lanes = [*(strip.lane for strip in strips), *back.values()]
    joints.join_touching(lanes)
    keep_to_side(back.values(), road_map.side.keeps_right)
    _fill_in_speed_limits(lanes)
    road_map.lanes = joints.fuse_connectors(lanes)
    road_map.left_out += joints.close_gaps(road_map.lanes)
    _apply_priorities(junctions, roads, set(road_map.lanes))
    return road_map


def _tree(file: Path) -> Element:
    builder, skipped = TreeBuilder(), [0]

    def start(name: str, attributes: Attributes) -> None:
        if skipped[0] or name in UNUSED:
            skipped[0] += 1
        else:
            builder.start(name, dict(attributes))

    def end(name: str) -> None:
        if skipped[0]:
            skipped[0] -= 1
        else:
            builder.end(name)

    parse(file, start, end, lambda text: None if text.isspace() else builder.data(text))
    return builder.close()


def _frame(root: Element) -> Frame:
    terms = root.findtext("header/geoReference", "").split()
    terms = [term for term in terms if not term.startswith(HEIGHT_TERMS)]
    if (
        terms
        and terms[0].startswith("+")
        and not any(t.startswith(("+proj", "+init")) for t in terms)
    ):
        terms = ["+proj=tmerc", "+ellps=WGS84", *terms]  # CARLA states only an origin
    shift = root.find("header/offset")
    x, y, turn = (0.0 if shift is None else number(shift, k, 0.0) for k in ("x", "y", "hdg"))
    scale = cmath.rect(1, -turn)
    return Frame("the OpenDRIVE file's x and y", " ".join(terms), scale, -scale * complex(x, y))


def _side(roads: Sequence[Element], given: str) -> DrivingSide:
    """That of most roads. A road that states another keeps its own."""
    rules = Counter(road.get("rule") for road in roads)
    if rules["LHT"] or rules["RHT"]:
        name = SIDES[rules["RHT"] >= rules["LHT"]]
        return DrivingSide(name, "as the roads' rule says").agreeing_with(given)
    return as_given(given) if given else DrivingSide("right", "as is OpenDRIVE's default")


def _near(road: Element, circle: Circle | None) -> bool:
    """Whether a road may reach into the circle. One with no known position counts as near."""
    try:
        rows = [[number(g, k) for k in ("x", "y", "length")] for g in road.iter("geometry")]
    except InputError:
        return True
    return not (circle and rows) or any(
        math.dist((x, y), circle[:2]) <= circle.radius + length for x, y, length in rows
    )


def _roads(elements: Sequence[Element], circle: Circle | None, into: RoadMap) -> dict[str, Road]:
    _check_size(elements)
    cuts = defaultdict(list)
    for link in (link for each in elements for link in each.findall("link/*[@elementS]")):
        cuts[link.get("elementId")].append(number(link, "elementS"))
    signals = {each.get("id", ""): each for road in elements for each in road.iter("signal")}
    roads = {}
    for element in elements:
        name = element.get("id", "")
        try:
            road = Road(element, into.side.keeps_right, cuts[name])
        except InputError as error:
            if circle and _near(element, circle):
                raise InputError(f"road {name} is broken: {error}") from None
            into.notes.append(f"road {name} is broken, and left out: {error}")
            continue
        roads[name] = road
        try:
            furnish(road, signals, into)
        except InputError as error:
            into.notes.append(f"signs or markings of road {name} are left out: {error}")
    return roads


def _check_size(roads: Sequence[Element]) -> None:
    """Before anything is evaluated, as a few bytes can state any length."""

    def length(element: Element) -> float:
        try:
            return abs(number(element, "length"))
        except InputError:
            return 0.0  # the road is named as broken

    lengths = [max(length(road), sum(map(length, road.iter("geometry")))) for road in roads]
    lanes = [max(map(len, road.findall("lanes/laneSection/*")), default=0) for road in roads]
    paved = sum(2 * count * each for count, each in zip(lanes, lengths, strict=True))
    if sum(lengths) > MAX_LENGTH or paved > MAX_LANE_LENGTH:
        raise InputError(
            f"has over {MAX_LENGTH / 1000:,.0f} km of road or {MAX_LANE_LENGTH / 1000:,.0f} km of "
            "lanes; give a center, or cut the junction out of it"
        )


def _usable(strips: Iterable[Strip], road_map: RoadMap) -> list[Strip]:
    """Less lanes with no width, and a lane between the two directions that both turn from."""
    wide = [strip for strip in strips if strip.lane.width >= NO_WIDTH]
    one_way = [strip for strip in wide if not strip.two_way]
    for strip in strips:
        strip.lane.beside = [s.lane for s in wide if s.lane in strip.lane.beside]
        if strip.two_way and one_way and strip in wide:
            cause = "both directions share it, beside lanes of their own"
            name, _, road = strip.lane.id.partition(" of ")
            road_map.left_out += [
                LeftOut(f"lane {name} of {road}", cause, strip.lane.points, each.lane)
                for each in one_way
            ]
    return one_way or wide


def _link(touching: Iterable[Contact], strips: set[Strip], back: Mapping[Strip, Lane]) -> None:
    def lane(at: End, *, leaving: bool) -> Lane | None:
        """The lane that leaves its strip at this end, or comes into it there."""
        own = (at.end == at.strip.forward) == leaving
        return at.strip.lane if own else back.get(at.strip)

    def tapers(at: End) -> bool:
        """A car changes lane there, rather than follow a line that ends on its lane's edge."""
        return not at.strip.has_width(at.end) and bool(at.strip.lane.beside)

    for pair in touching:
        if all(at.strip in strips and not tapers(at) for at in pair):
            for a, b in (pair, pair[::-1]):
                before, after = lane(a, leaving=True), lane(b, leaving=False)
                if before and after:
                    before.lead_to(after)


def _fill_in_speed_limits(lanes: Sequence[Lane]) -> None:
    """A connecting road that has none takes the lower of the roads that it connects."""
    for lane in sorted(lanes, key=lambda each: each.connector):
        if math.isnan(lane.speed_limit):
            ends = [
                *reached([lane], lambda each: each.predecessors * each.connector),
                *reached([lane], lambda each: each.successors * each.connector),
            ]
            limits = [each.speed_limit for each in ends if each is not lane and not each.connector]
            lane.speed_limit = min(limits, default=SPEED_LIMIT)
            lane.notes += [NO_LIMIT] * (not limits)


def _apply_priorities(
    junctions: Iterable[Element], roads: Mapping[str, Road], kept: set[Lane]
) -> None:
    def lanes(name: str) -> list[Lane]:
        stretches = roads[name].stretches if name in roads else []
        return [s.lane for each in stretches for s in each.strips.values() if s.lane in kept]

    for priority in (each for junction in junctions for each in junction.findall("priority")):
        for lane in lanes(priority.get("low", "")):
            lane.gives_way_to.update(lanes(priority.get("high", "")))
