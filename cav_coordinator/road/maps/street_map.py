"""Reads a plain OpenStreetMap export. netconvert builds its lanes; its signs are read here."""

import cmath
import json
import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any
from xml.sax.saxutils import quoteattr

import numpy as np

from cav_coordinator.errors import InputError
from cav_coordinator.road.maps.driving_side import SIDES, DrivingSide, as_given, by_region
from cav_coordinator.road.maps.frame import Frame, Wanted
from cav_coordinator.road.maps.netconvert import converted, netconvert
from cav_coordinator.road.maps.osm import Element, Osm
from cav_coordinator.road.maps.projection import utm_frame
from cav_coordinator.road.maps.road_map import RoadMap
from cav_coordinator.road.maps.street_marks import Mark, add_marks
from cav_coordinator.road.maps.sumo_reader import read_sumo

VERSION = 2  # of what a conversion keeps; a change to it makes earlier ones stale
NET, FACTS = "map.net.xml", "facts.json"
OPTIONS = (
    *("--offset.disable-normalization", "--precision=3", "--keep-edges.by-vclass=passenger"),
    *("--geometry.remove", "--osm.turn-lanes", "--osm.lane-access"),
)
STREETS = re.compile(
    r"(motorway|trunk|primary|secondary|tertiary)(_link)?|unclassified|residential|living_street"
)
SIDE_ROADS = ("service", "track", "road", "busway")  # cars use them, but they get no lanes
BUSES = {"bus", "psv", "taxi"}
VEHICLES = ("vehicle", "motor_vehicle", "motorcar", *BUSES)  # keys of access
UNMARKED = ("no", "unmarked", "informal")
ASSUMED = (
    "OpenStreetMap draws no lanes: their widths and bends are guessed, and so are their number, "
    "turns and speed limits where they are not tagged"
)


def read_street_map(file: Path, wanted: Wanted | None, side: str) -> RoadMap:
    recipe = f"{VERSION} {OPTIONS} {side}"
    folder = converted(file, recipe, (FACTS, NET), lambda draft: _convert(file, side, draft))
    try:
        facts = json.loads((folder / FACTS).read_bytes())
        frame = Frame(*facts["frame"])
        road_map = read_sumo(folder / NET, wanted and frame.circle(wanted), "")
    except (OSError, json.JSONDecodeError) as error:
        raise InputError(f"its conversion is damaged ({error}); delete {folder}") from None
    road_map.frame, road_map.side, road_map.derived_rules = frame, DrivingSide(*facts["side"]), True
    road_map.net = None  # it lacks the signs, so SUMO's drivers get a net from the routes
    road_map.notes.append(ASSUMED)
    add_marks([Mark(*each) for each in facts["marks"]], road_map)
    return road_map


def _convert(file: Path, given: str, folder: Path) -> None:
    osm = Osm(file)
    places = {n: row[:2] for n, row in osm.nodes.items() if abs(row[0]) <= 90 >= abs(row[1]) / 2}
    streets = [way for way in osm.ways.values() if _kind(way.tags) == "street"]
    on_streets = [places[node] for way in streets for node in way.role() if node in places]
    if not on_streets:
        raise InputError("has no lanelets, and no street whose nodes have a latitude and longitude")
    middle = np.median(on_streets, axis=0)
    frame = utm_frame(middle)
    ways = [way for way in osm.ways.values() if _kind(way.tags)]
    used = {node for way in ways for node in way.role()} & places.keys()
    at = {node: frame.to_map(*places[node]) for node in used}
    side = as_given(given) if given else _side(streets, at) or by_region(middle.tolist())
    facts: dict[str, Any] = {"frame": [frame.name, frame.projection], "side": side}
    facts["marks"] = [*_marks(osm, streets, at), *_without_lanes(ways, at)]
    (folder / FACTS).write_text(json.dumps(facts), encoding="utf-8")
    with (folder / "map.osm").open("w", encoding="utf-8") as copy:
        copy.writelines(_for_netconvert(osm, ways, {node: places[node] for node in used}))
    options = ["--osm-files=map.osm", f"--output-file={NET}", f"--proj={frame.projection}"]
    netconvert(folder, [*options, *OPTIONS, *["--lefthand"] * (not side.keeps_right)])


def _kind(tags: dict[str, str]) -> str:
    """A `street` gets lanes. A `side_road` or a `closed` one gets none, though vehicles use it."""
    highway = tags.get("highway", "")
    allowed = {key for key in VEHICLES if tags.get(key, "no") != "no"}
    if STREETS.fullmatch(highway):
        return "closed" if tags.get("access") == "no" and allowed <= BUSES else "street"
    if highway == "pedestrian" and allowed:
        return "closed"
    return "side_road" * (highway in SIDE_ROADS)


def _for_netconvert(
    osm: Osm, ways: Sequence[Element], places: dict[str, list[float]]
) -> Iterator[str]:
    """The roads alone, with the nodes first. Overpass writes them last."""

    def tags(pairs: dict[str, str]) -> str:
        kept = (pair for pair in pairs.items() if pair[0] != "access")  # `_kind` has read it
        return "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in kept)

    yield '<osm version="0.6">\n'
    for node in filter(places.__contains__, osm.nodes):
        place = 'lat="{!r}" lon="{!r}"'.format(*places[node])
        yield f"<node id={quoteattr(node)} {place}>{tags(osm.node_tags.get(node, {}))}</node>\n"
    for way in (each for each in ways if _kind(each.tags) != "closed"):
        nodes = "".join(f"<nd ref={quoteattr(node)}/>" for node in way.role())
        yield f"<way id={quoteattr(way.id)}>{nodes}{tags(way.tags)}</way>\n"
    for rule in (each for each in osm.relations.values() if each.tags.get("type") == "restriction"):
        yield f"<relation id={quoteattr(rule.id)}>"
        for role in ("from", "via", "to"):
            for name in rule.role(role):
                kind = "node" if role == "via" and name in places else "way"
                yield f'<member type="{kind}" ref={quoteattr(name)} role="{role}"/>'
        yield f"{tags(rule.tags)}</relation>\n"
    yield "</osm>\n"


def _side(streets: Sequence[Element], at: dict[str, complex]) -> DrivingSide | None:
    """By the way round its roundabouts, or else by its tags."""
    turned = 0.0
    for way in streets:
        if way.tags.get("junction") == "roundabout":
            steps = np.diff([at[node] for node in way.role() if node in at])
            turned += float(np.angle(steps[1:] * steps[:-1].conj()).sum())
    if abs(turned) > math.pi / 2:
        return DrivingSide(SIDES[turned > 0], "as its roundabouts turn")
    tags = [way.tags.get("driving_side") for way in streets]
    usual = max(SIDES, key=tags.count)  # the tag mostly marks a street that is an exception
    return DrivingSide(usual, "as its tags say") if 2 * tags.count(usual) > len(tags) else None


def _marks(osm: Osm, streets: Sequence[Element], at: dict[str, complex]) -> Iterator[Mark]:
    marked = {
        node: {**way.tags, "highway": "crossing"}
        for way in osm.ways.values()
        if "crossing" in (way.tags.get("footway"), way.tags.get("path"))
        for node in way.role()
    }
    marked |= {node: marked.get(node, {}) | tags for node, tags in osm.node_tags.items()}
    arms: defaultdict[str, list[complex]] = defaultdict(list)  # the ways' directions at a node
    for way in streets:
        nodes = [node for node in way.role() if node in at]
        for a, b in pairwise(nodes):
            for node in {a, b} & marked.keys():
                arms[node].append(at[b] - at[a])
    for node, steps in arms.items():
        tags, place = marked[node], at[node]
        heading = cmath.phase(sum(s if (s * steps[0].conjugate()).real >= 0 else -s for s in steps))
        facing = tags.get("direction") or tags.get("traffic_signals:direction", "")
        sense = {"forward": 1, "backward": -1}.get(facing, 0)
        for kind in _kinds(tags, at_a_junction=len(steps) > 2):
            yield Mark(kind, [[place.real, place.imag]], heading, sense)


def _kinds(tags: dict[str, str], *, at_a_junction: bool) -> Iterator[str]:
    kind = tags.get("highway", "")
    crossing = kind == "crossing" or (kind in ("", "traffic_signals") and "crossing" in tags)
    if crossing and tags.get("crossing") not in UNMARKED and tags.get("crossing:markings") != "no":
        yield "unplaced_crossing" if at_a_junction else "crossing"
    if at_a_junction:
        if kind == "mini_roundabout":
            yield kind
        elif kind == "stop" and tags.get("stop") != "minor":
            yield "all_way_stop"
    elif kind in ("stop", "give_way"):
        yield kind
    elif tags.get("road_marking") == "stop_line" or (kind == "traffic_signals" and not crossing):
        yield "stop_line"


def _without_lanes(ways: Sequence[Element], at: dict[str, complex]) -> Iterator[Mark]:
    """Where a street meets a road that gets no lanes, or one whose nodes the file lacks."""
    streets = Counter(node for way in ways if _kind(way.tags) == "street" for node in way.role())
    for way in ways:
        kind, nodes = _kind(way.tags), [node for node in way.role() if node in at]
        for k, node in enumerate(nodes):
            ends = [[at[each].real, at[each].imag] for each in (node, *nodes[abs(k - 1) :][:1])]
            if kind != "street" and streets[node]:
                yield Mark(kind, ends)
            elif streets[node] > 1 and k in {0, len(nodes) - 1}:
                every = way.role()
                if (k == 0 and node != every[0]) or (k == len(nodes) - 1 and node != every[-1]):
                    yield Mark("cut_off", ends[:1])
