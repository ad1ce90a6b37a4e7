"""Reads a plain OpenStreetMap export. netconvert builds its lanes; its signs are read here."""

import cmath
import json
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from cav_coordinator.errors import InputError
from cav_coordinator.road.maps.driving_side import SIDES, DrivingSide, as_given, by_region
from cav_coordinator.road.maps.frame import Frame, Wanted
from cav_coordinator.road.maps.map_file import chunks
from cav_coordinator.road.maps.netconvert import converted, netconvert
from cav_coordinator.road.maps.osm import Element, Osm
from cav_coordinator.road.maps.projection import utm_frame
from cav_coordinator.road.maps.road_map import RoadMap
from cav_coordinator.road.maps.street_marks import Mark, add_marks
from cav_coordinator.road.maps.sumo_reader import read_sumo

VERSION = 1  # of what a conversion keeps; a change to it makes earlier ones stale
NET, FACTS = "map.net.xml", "facts.json"
OPTIONS = (
    *("--offset.disable-normalization", "--precision=3", "--keep-edges.by-vclass=passenger"),
    *("--geometry.remove", "--osm.turn-lanes", "--osm.lane-access"),
)
STREETS = re.compile(
    r"(motorway|trunk|primary|secondary|tertiary)(_link)?|unclassified|residential|living_street"
)
SIDE_ROADS = ("service", "track", "road", "busway")  # cars use them, but they get no lanes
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
    streets = [w for w in osm.ways.values() if STREETS.fullmatch(w.tags.get("highway", ""))]
    on_streets = [places[node] for way in streets for node in way.role() if node in places]
    if not on_streets:
        raise InputError("has no lanelets, and no street whose nodes have a latitude and longitude")
    middle = np.median(on_streets, axis=0)
    frame = utm_frame(middle)
    ways = [*streets, *(w for w in osm.ways.values() if w.tags.get("highway") in SIDE_ROADS)]
    used = {node for way in ways for node in way.role()} & places.keys()
    at = {node: frame.to_map(*places[node]) for node in used}
    side = as_given(given) if given else _side(streets, at) or by_region(middle.tolist())
    facts: dict[str, Any] = {"frame": [frame.name, frame.projection], "side": side}
    facts["marks"] = [*_marks(osm, streets, at), *_side_roads(ways[len(streets) :], streets, at)]
    (folder / FACTS).write_text(json.dumps(facts), encoding="utf-8")
    with (folder / "map.osm").open("wb") as copy:  # netconvert would split a name at a comma
        copy.writelines(chunks(file))
    options = ["--osm-files=map.osm", f"--output-file={NET}", f"--proj={frame.projection}"]
    netconvert(folder, [*options, *OPTIONS, *["--lefthand"] * (not side.keeps_right)])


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
    arms: defaultdict[str, list[complex]] = defaultdict(list)  # the ways' directions at a node
    for way in streets:
        nodes = [node for node in way.role() if node in at]
        for a, b in pairwise(nodes):
            for node in {a, b} & osm.node_tags.keys():
                arms[node].append(at[b] - at[a])
    for node, steps in arms.items():
        tags, place = osm.node_tags[node], at[node]
        heading = cmath.phase(sum(s if (s * steps[0].conjugate()).real >= 0 else -s for s in steps))
        facing = tags.get("direction") or tags.get("traffic_signals:direction", "")
        sense = {"forward": 1, "backward": -1}.get(facing, 0)
        for kind in _kinds(tags, at_a_junction=len(steps) > 2):
            yield Mark(kind, [[place.real, place.imag]], heading, sense)


def _kinds(tags: dict[str, str], *, at_a_junction: bool) -> Iterator[str]:
    kind = tags.get("highway", "")
    if at_a_junction and kind == "stop" and tags.get("stop") != "minor":
        yield "all_way_stop"
    if at_a_junction:
        return
    crossing = kind == "crossing" or (kind == "traffic_signals" and "crossing" in tags)
    if crossing and tags.get("crossing") not in UNMARKED and tags.get("crossing:markings") != "no":
        yield "crossing"
    if kind in ("stop", "give_way"):
        yield kind
    elif tags.get("road_marking") == "stop_line" or (kind == "traffic_signals" and not crossing):
        yield "stop_line"


def _side_roads(
    ways: Sequence[Element], streets: Sequence[Element], at: dict[str, complex]
) -> Iterator[Mark]:
    on_streets = {node for way in streets for node in way.role()}
    for way in ways:
        nodes = [node for node in way.role() if node in at]
        for k, node in enumerate(nodes):
            if node in on_streets and len(nodes) > 1:
                ends = at[node], at[nodes[k - 1 if k else 1]]
                yield Mark("side_road", [[end.real, end.imag] for end in ends])
