"""Checks the borders of a lanelet, and turns them into its direction of travel.

The Lanelet2 library crashes the process on a lanelet with an empty border, so none reaches it.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from cav_coordinator.errors import InputError
from cav_coordinator.road.maps.osm import Element, Osm

Places = Mapping[str, Sequence[float]]  # x, y and height by node id


def borders(lanelet: Element, osm: Osm, places: Places) -> dict[str, list[str]]:
    """The node ids of `left`, `right` and, if it has one, `centerline`."""
    roles = ["left", "right", *["centerline"] * bool(lanelet.role("centerline"))]
    lines = {role: _line(lanelet, role, osm, places) for role in roles}

    def apart(a: str, b: str) -> float:
        return math.dist(places[a][:2], places[b][:2])

    first, last = lines["left"][0], lines["left"][-1]
    for line in lines.values():
        if apart(first, line[0]) + apart(last, line[-1]) > apart(first, line[-1]) + apart(
            last, line[0]
        ):
            line.reverse()
    # Its area with a sign, which also holds for a lanelet that crosses itself.
    outline = np.array([complex(*places[n][:2]) for n in lines["left"] + lines["right"][::-1]])
    outline -= outline[0]
    area = np.vdot(outline[:-1], outline[1:]).imag / 2
    if abs(area) < 1e-6:
        raise InputError("it has no area between its borders")
    return {role: line[::-1] if area > 0 else line for role, line in lines.items()}


def _line(lanelet: Element, role: str, osm: Osm, places: Places) -> list[str]:
    if not lanelet.role(role):
        raise InputError(f"it has no {role} border")
    parts = []
    for way in lanelet.role(role):
        if way not in osm.ways:
            raise InputError(f"its {role} way {way} is not in the file")
        nodes = osm.ways[way].role()
        if len(nodes) < 2:
            raise InputError(f"its {role} way {way} has fewer than two nodes")
        for node in nodes:
            if node not in places:
                fault = "has no position" if node in osm.nodes else "is not in the file"
                raise InputError(f"node {node} of its {role} way {way} {fault}")
        parts.append(list(nodes))
    line = parts.pop(0)
    while parts:
        part = next((p for p in parts if {p[0], p[-1]} & {line[0], line[-1]}), None)
        if part is None:
            raise InputError(f"its {role} border is split over ways that do not join")
        parts.remove(part)
        if line[-1] not in (part[0], part[-1]):
            line.reverse()
        line += (part if part[0] == line[-1] else part[::-1])[1:]
    return line
