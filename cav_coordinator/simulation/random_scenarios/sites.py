"""The junctions that are drawn. They are few, so that a process builds their tables once."""

from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import shapely

from cav_coordinator.road.clearance import touches
from cav_coordinator.road.junction import Junction
from cav_coordinator.road.overlap import Box, sweep
from cav_coordinator.road.zones import cav_body
from cav_coordinator.simulation.arrivals import BUS_LENGTH, BUS_WIDTH
from cav_coordinator.simulation.scenario_file import scenario_from_mapping


@dataclass(frozen=True)
class Site:
    """A layout, or a `four_way` of these sizes. Each is centred on the origin."""

    radius: float
    layout: str = ""
    sizes: tuple[float, ...] = ()  # lane width, central area and speed limit
    least_covered: float = 55.0  # m from the centre; with less, a minor road holds for good

    def document(self) -> dict[str, Any]:
        """A scenario's `junction`."""
        if self.layout:
            return {"layout": self.layout, "control_radius": self.radius}
        sizes = dict(zip(("lane_width", "central_area", "speed_limit"), self.sizes, strict=True))
        return {"four_way": {**sizes, "control_radius": self.radius}}


FOUR_WAYS = (
    Site(90, sizes=(4.0, 30, 13.889)),
    Site(65, sizes=(3.25, 18, 8.3)),
    Site(75, sizes=(3.6, 24, 11.1)),
    Site(110, sizes=(4.4, 36, 16.7), least_covered=65.0),
)
MAPS = (
    Site(80, "t_junction"),
    Site(80, "skewed"),
    Site(85, "pocket"),
    Site(80, "roundabout"),
)


class Streets(NamedTuple):
    """A junction, and the ground that its lanes take up."""

    junction: Junction
    lanes: "shapely.Geometry"

    def is_swept(self, box: Box) -> bool:
        """Whether a bus touches it. In a tight turn that is so of the kerb too."""
        buses = (cav_body(route, BUS_LENGTH, BUS_WIDTH) for route in self.junction.routes.values())
        return any(touches(sweep(bus), box) for bus in buses)


@cache
def streets(site: Site) -> Streets:
    junction = scenario_from_mapping({"junction": site.document()}, site=True).junction
    lanes = (
        shapely.linestrings(route.x, route.y).simplify(0.02).buffer(route.lane_width.max() / 2)
        for route in junction.routes.values()
    )
    return Streets(junction, shapely.union_all(list(lanes)))
