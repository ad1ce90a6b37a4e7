"""The nodes, ways and relations of an OSM file, as text."""

import math
from dataclasses import dataclass, field
from pathlib import Path

from cav_coordinator.road.maps.map_file import Attributes, parse

NODE_COLUMNS = ("lat", "lon", "local_x", "local_y", "ele")
MARKS = (
    *("highway", "crossing", "crossing:markings", "road_marking", "stop"),
    *("direction", "traffic_signals:direction"),
)


@dataclass(slots=True)
class Element:
    """A way, whose members have no role, or a relation."""

    id: str
    tags: dict[str, str] = field(default_factory=dict)
    members: dict[str, list[str]] = field(default_factory=dict)

    def role(self, name: str = "") -> list[str]:
        return self.members.get(name, [])


class Osm:
    """Each node is a row of `NODE_COLUMNS`, with NaN for what it lacks."""

    def __init__(self, file: Path) -> None:
        self.nodes: dict[str, list[float]] = {}
        self.ways: dict[str, Element] = {}
        self.relations: dict[str, Element] = {}
        self.node_tags: dict[str, dict[str, str]] = {}  # of the nodes that have any of `MARKS`
        self.mgrs_code = ""
        self._node: list[float] | None = None
        self._element = Element("")
        parse(file, self._start)

    def _start(self, name: str, attributes: Attributes) -> None:
        if name == "tag":
            self._tag(attributes["k"], attributes.get("v", ""))
        elif name in ("nd", "member"):
            self._element.members.setdefault(attributes.get("role", ""), []).append(
                attributes["ref"]
            )
        elif name in ("node", "way", "relation"):
            self._node, self._element = None, Element(attributes["id"])
            if attributes.get("action") == "delete":  # JOSM keeps what was deleted in the file
                return
            if name == "node":
                self._node = [_number(attributes.get(key, "")) for key in NODE_COLUMNS[:2]]
                self._node += [math.nan] * 3
                self.nodes[self._element.id] = self._node
            else:
                (self.ways if name == "way" else self.relations)[self._element.id] = self._element

    def _tag(self, key: str, value: str) -> None:
        if self._node is None:
            self._element.tags[key] = value
        elif key in NODE_COLUMNS[2:]:
            self._node[NODE_COLUMNS.index(key)] = _number(value)
        elif key == "mgrs_code":
            self.mgrs_code = value
        elif key in MARKS:
            self.node_tags.setdefault(self._element.id, {})[key] = value


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
