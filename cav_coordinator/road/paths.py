"""A junction that is given as polylines: a scenario's `paths`, or the lanes of a map."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, islice

import numpy as np
from shapely.geometry import LineString

from cav_coordinator.arrays import Floats
from cav_coordinator.road.centre_line import route_from_points
from cav_coordinator.road.junction import Junction
from cav_coordinator.road.rejoining import rejoin
from cav_coordinator.road.route import Route
from cav_coordinator.road.shapes import distances_to

SPEED_LIMITS = (1.0, 70.0)  # m/s
LANE_WIDTHS = (2.0, 10.0)  # m
NOTABLE_CUT = 0.5  # m between a route and its polyline


@dataclass(frozen=True, eq=False)
class Polyline:
    """A route before smoothing. A point's speed limit and lane width hold up to the next point."""

    name: str
    points: Floats
    speed_limit: Floats
    lane_width: Floats
    stop_line: float = math.inf  # m along it

    @cached_property
    def route(self) -> Route:
        route = route_from_points(self.name, self.points, self.speed_limit, self.lane_width)
        return replace(route, stop_line=self.stop_line)


class PathJunction(Junction):
    """An earlier path has priority over a later one, unless `stated` has a rule for the two."""

    def __init__(
        self,
        polylines: Sequence[Polyline],
        stated: Iterable[tuple[str, str]] = (),
        notes: Iterable[str] = (),
    ) -> None:
        self.polylines, self.stated = tuple(polylines), frozenset(stated)
        by_order = {
            (later.name, earlier.name)
            for earlier, later in combinations(polylines, 2)
            if (earlier.name, later.name) not in self.stated
        }
        super().__init__((line.route for line in polylines), self.stated | by_order)
        self.notes = (*notes, *_cut_corners(polylines), *_rejoining(polylines))


def _cut_corners(polylines: Sequence[Polyline]) -> Iterator[str]:
    """One note for each corner, however many routes pass it."""
    seen = set()
    for line in polylines:
        route = LineString(np.column_stack([line.route.x, line.route.y])).simplify(0.005)
        cut = distances_to(route, line.points)
        corner = "({:.1f}, {:.1f})".format(*line.points[np.argmax(cut)])
        if cut.max() > NOTABLE_CUT and corner not in seen:
            seen.add(corner)
            yield (
                f"the corner at {corner} is too sharp to drive; "
                f"{line.name} passes {cut.max():.1f} m inside it"
            )


def _rejoining(polylines: Sequence[Polyline]) -> Iterator[str]:
    pairs = ((a.name, b.name) for a, b in combinations(polylines, 2) if rejoin(a.points, b.points))
    for name, other in islice(pairs, 1):
        yield (
            f"routes {name} and {other} part and meet again, and vehicles from one entry are not "
            "ordered where they meet; end one of them before that place"
        )
