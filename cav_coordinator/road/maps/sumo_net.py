"""How a junction's routes lie in the SUMO net that it was read from."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from cav_coordinator.road.right_of_way import RightOfWay


@dataclass(frozen=True)
class SumoRoute:
    """The lanes under a route, internal ones included, in driving order.

    Two neighbouring lanes of one edge follow each other where the route changes lane, as it does
    into a turn pocket that no connection leads to.
    """

    lanes: tuple[str, ...]
    start: float  # SUMO's position on the first lane at which the route starts
    end: float  # SUMO's position on the last lane at which it ends


@dataclass(frozen=True)
class SumoNet:
    """A point (x, y) of the junction is at (x, y) + `offset` in the net."""

    file: Path  # absolute; for OpenDRIVE a converted net, which lasts as long as the process
    offset: tuple[float, float]
    routes: Mapping[str, SumoRoute]  # by route name
    right_of_way: RightOfWay | None = RightOfWay.PRIORITY  # of its nodes; None: they differ
