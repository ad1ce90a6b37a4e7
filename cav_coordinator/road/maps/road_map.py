"""What every map format is read into."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from cav_coordinator.arrays import Floats
from cav_coordinator.road.maps.driving_side import DrivingSide
from cav_coordinator.road.maps.frame import Frame
from cav_coordinator.road.maps.lanes import Lane


class LeftOut(NamedTuple):
    """A turn or a road that cars may use, and that no route follows."""

    name: str
    cause: str
    points: Floats
    beside: Lane | None = None  # it matters wherever this lane is coordinated


@dataclass
class RoadMap:
    """The graph of a map's lanes for cars, and what is painted on them."""

    lanes: list[Lane]
    frame: Frame
    side: DrivingSide
    notes: list[str] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    stop_lines: list[Floats] = field(default_factory=list)  # each runs across its lanes
    crosswalks: list[Floats] = field(default_factory=list)  # each is an outline's corners
    derived_rules: bool = False  # its right of way is a converter's guess
    net: Path | None = None  # the SUMO net that the lanes are from
    sumo_lengths: dict[str, float] = field(default_factory=dict)  # that it counts positions in
