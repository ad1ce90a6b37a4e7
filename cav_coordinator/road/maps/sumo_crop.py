"""Streams a SUMO net to sumolib, less what is far away, so that a town is quick to read."""

from typing import Any

import numpy as np
from shapely.geometry import CAP_STYLE, LineString

from cav_coordinator.arrays import Floats
from cav_coordinator.road.maps.frame import Frame, Wanted
from cav_coordinator.road.maps.lanes import Circle
from cav_coordinator.road.maps.map_file import Attributes
from cav_coordinator.road.shapes import vertices

FRAME = "the SUMO net's x and y"
LANE_WIDTH = 3.2  # m; SUMO's default
CARS = {"passenger", "all"}


class Crop:
    """Takes the parser's events. It also keeps what sumolib passes over."""

    def __init__(self, reader: Any, wanted: Wanted | None) -> None:
        self.frame, self.lefthand = Frame(FRAME), False
        self._cut_nodes: set[str] = set()  # some of their connections are missing
        self.crosswalks: list[Floats] = []
        self.stop_offsets: dict[str, float] = {}  # m before the end, by lane
        self._reader, self._wanted = reader, wanted
        self._area: Circle | None = None
        self._depth = 0
        self._events: list[tuple[str, Attributes | None]] = []  # of one child of <net>
        self._far: set[str] = set()

    def start(self, name: str, attributes: Attributes) -> None:
        self._depth += 1
        if self._depth == 1:
            self.lefthand = attributes.get("lefthand", "").lower() in ("true", "1")
            self._reader.startElement(name, attributes)
        else:
            self._events.append((name, attributes))

    def end(self, name: str) -> None:
        self._depth -= 1
        self._events.append((name, None))
        if self._depth == 1:
            if self._take():
                for element, attributes in self._events:
                    if attributes is None:
                        self._reader.endElement(element)
                    else:
                        self._reader.startElement(element, attributes)
            self._events.clear()

    def _take(self) -> bool:
        """Whether sumolib is to read this child."""
        name, head = self._events[0]
        assert head is not None
        if name == "location":
            projection = head.get("projParameter", "")
            x, y = map(float, head.get("netOffset", "0,0").split(",")[:2])
            self.frame = Frame(FRAME, projection * (len(projection) > 1), offset=complex(x, y))
        if name == "connection":
            return head["from"] not in self._far and head["to"] not in self._far
        if name == "edge" and not self._is_near():
            self._far.add(head["id"])
            inside = head["id"][1:].rpartition("_")[0] if "from" not in head else ""
            self._cut_nodes |= {head.get("from", inside), head.get("to", inside)}
            return False
        if name == "edge":
            self._note_markings(head)
        if name == "junction":
            near = not self._area or self._area.near([float(head["x"])], [float(head["y"])])
            return near and head["id"] not in self._cut_nodes
        return name == "edge"

    def _is_near(self) -> bool:
        if not self._wanted:
            return True
        self._area = self._area or self.frame.circle(self._wanted).surroundings
        shapes = (each["shape"] for part, each in self._events if each and part == "lane")
        points = [point.split(",") for shape in shapes for point in shape.split()]
        return self._area.near([float(p[0]) for p in points], [float(p[1]) for p in points])

    def _note_markings(self, edge: Attributes) -> None:
        lane, of_the_edge = "", 0.0
        for part, each in self._events:
            if part == "lane":
                lane = each["id"] if each else ""
                if each and of_the_edge:
                    self.stop_offsets[lane] = of_the_edge
                if each and edge.get("function") == "crossing":
                    middle = [[*map(float, p.split(",")[:2])] for p in each["shape"].split()]
                    half = float(each.get("width", LANE_WIDTH)) / 2
                    strip = LineString(np.array(middle)).buffer(half, cap_style=CAP_STYLE.flat)
                    self.crosswalks += [vertices(strip)] * (not strip.is_empty)
            elif part == "stopOffset" and each and _binds_cars(each):
                if lane:
                    self.stop_offsets[lane] = float(each["value"])
                else:
                    of_the_edge = float(each["value"])


def _binds_cars(offset: Attributes) -> bool:
    named, excepted = (set(offset.get(key, "").split()) for key in ("vClasses", "exceptions"))
    return bool(named & CARS if named else not excepted & CARS)
