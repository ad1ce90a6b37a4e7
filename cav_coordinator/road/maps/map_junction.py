"""A junction that was read from a map."""

from dataclasses import dataclass

from cav_coordinator.arrays import Floats
from cav_coordinator.road.maps.driving_side import DrivingSide
from cav_coordinator.road.maps.road_map import LeftOut
from cav_coordinator.road.paths import PathJunction


@dataclass(frozen=True)
class Reading:
    """What was found in the map and what was not, for whoever checks the site."""

    frame: str
    lat_lon: tuple[float, float] | None
    side: DrivingSide
    lanes: list[Floats]  # of the map, around the junction
    assumed: list[Floats]  # lanes that the map lacks
    left_out: list[LeftOut]
    painted: frozenset[str]  # the routes whose stop line is in the map
    guessed: frozenset[tuple[str, str]]  # the pairs of `yields` that the map does not state

    def __str__(self) -> str:
        place = "; lat_lon: {:.6f}, {:.6f}".format(*self.lat_lon) if self.lat_lon else ""
        return f"frame: {self.frame}{place}\n{self.side}"


class MapJunction(PathJunction):
    """The paths, and how they were read."""

    reading: Reading
