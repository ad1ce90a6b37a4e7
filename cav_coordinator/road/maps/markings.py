"""The painted stop lines and crosswalks that lie on a junction's routes."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from shapely.geometry import LineString, MultiPoint, Point

from cav_coordinator.arrays import Floats
from cav_coordinator.errors import InputError
from cav_coordinator.road.centre_line import points_at
from cav_coordinator.road.crosswalk import Crosswalk
from cav_coordinator.road.junction import FARTHEST_LINE
from cav_coordinator.road.maps.movements import Movement
from cav_coordinator.road.route import Route
from cav_coordinator.road.shapes import covered, distances_to, positions_on, vertices

ON_THE_ROUTE = 1.0  # m beside it, for a conflict that is its own
ACROSS = 0.5  # sine of the least angle between a stop line and its lane


def painted_line(route: Movement, lines: Sequence[Floats], conflicts: Floats) -> float | None:
    """How far along the route its stop line is. Of several, the nearest to the junction's edge."""
    points = route.rows[:, :2]
    path = LineString(points)
    own = conflicts[distances_to(path, conflicts) < ON_THE_ROUTE]
    first = float(positions_on(path, own).min()) if own.size else route.stop_line
    edge = min(route.stop_line, first)
    found = []
    for line in lines:
        for crossing in vertices(path.intersection(LineString(line))):
            along = float(path.project(Point(crossing)))
            heading = np.diff(points_at(points, [along - 0.5, along + 0.5]) @ [1, 1j])[0]
            angle = np.angle(complex(*(line[-1] - line[0]))) - np.angle(heading)
            if max(edge - FARTHEST_LINE, 0.01) < along < first and abs(math.sin(angle)) > ACROSS:
                found.append(round(along, 2))
    return min(found, key=lambda along: abs(along - edge), default=None)


def crosswalks_on(outlines: Iterable[Floats], routes: Sequence[Route]) -> Iterator[Crosswalk | str]:
    """Each that a route runs over, as the rectangle around it; or a note, if it can be none."""
    places = np.concatenate([route.x + 1j * route.y for route in routes])
    headings = np.exp(1j * np.concatenate([route.yaw for route in routes]))
    for outline in outlines:
        origin = outline.mean(0)  # GEOS loses precision far from zero
        box = MultiPoint(outline - origin).minimum_rotated_rectangle
        over = covered(box.buffer(0.2), places.real - origin[0], places.imag - origin[1])
        if not over.any():
            continue
        try:
            if not box.area:
                raise InputError("must have an area")
            a, b, c, _ = (vertices(box)[:4] + origin) @ [1, 1j]
            length, width = sorted(
                (b - a, c - b),
                key=lambda side: np.abs((headings[over] / side).real * abs(side)).mean(),
            )
            kerbs = [(a + c + sign * length) / 2 for sign in (-1, 1)]
            points = sorted((round(kerb.real, 2), round(kerb.imag, 2)) for kerb in kerbs)
            yield Crosswalk(points, round(abs(width), 2))
        except InputError as error:
            yield f"the crosswalk at ({origin[0]:.1f}, {origin[1]:.1f}) is left out: it {error}"
