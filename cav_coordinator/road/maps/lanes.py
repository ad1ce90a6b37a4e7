"""Lanes for cars, and how they connect."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cav_coordinator.arrays import Floats
from cav_coordinator.road.centre_line import distances, points_at
from cav_coordinator.road.right_of_way import RightOfWay

FAR = 1e8  # m; a coordinate beyond this is no position
SURROUNDINGS = 150.0  # m around the control circle that are read, to tell how its lanes go on
SPEED_UNITS = {"mph": 0.44704, "km/h": 1 / 3.6, "m/s": 1.0, "mps": 1.0}
TRAFFIC_LIGHTS = "the map's traffic lights are ignored"

Complexes = NDArray[np.complex128]  # places or directions, x + iy


class Circle(NamedTuple):
    """The part of a map that is wanted."""

    x: float
    y: float
    radius: float

    @property
    def surroundings(self) -> "Circle":
        return self._replace(radius=self.radius + SURROUNDINGS)

    def distance(self, points: Floats) -> Floats:
        """From the centre to each point."""
        return np.asarray(np.hypot(points[..., 0] - self.x, points[..., 1] - self.y))

    def near(self, xs: list[float], ys: list[float]) -> bool:
        """Whether the box around these coordinates reaches into the circle."""
        dx = max(min(xs) - self.x, self.x - max(xs), 0.0)
        dy = max(min(ys) - self.y, self.y - max(ys), 0.0)
        return math.hypot(dx, dy) <= self.radius


@dataclass(eq=False)
class Lane:
    """One direction of travel along a centre line."""

    id: str
    points: Floats = field(repr=False)
    speed_limit: float
    width: float
    height: float | None  # None where the format says that whatever crosses it is on another level
    connector: bool = False  # inside a node, where no route can begin or end
    signed: bool = False  # has a stop or give-way sign
    rule: RightOfWay = RightOfWay.PRIORITY  # of the junction that it is in, or leads into
    node: str = ""  # the SUMO node or OpenDRIVE junction that a connector lies in
    two_way: bool = False  # one direction of a lane that the map draws once for both
    opposite: "Lane | None" = field(default=None, repr=False)  # that it is the reverse of
    single_track: bool = False  # it shares its line with `opposite`
    assumed: bool = False  # it is not in the map
    notes: list[str] = field(default_factory=list)  # for whoever has a route on it
    successors: list["Lane"] = field(default_factory=list, repr=False)
    predecessors: list["Lane"] = field(default_factory=list, repr=False)
    beside: list["Lane"] = field(default_factory=list, repr=False)  # in the same direction
    gives_way_to: set["Lane"] = field(default_factory=set, repr=False)

    @cached_property
    def length(self) -> float:
        return float(distances(self.points)[-1])

    @cached_property
    def abreast(self) -> list["Lane"]:
        """All lanes of its carriageway, the nearest first and itself before them."""
        return reached([self], lambda lane: lane.beside)

    @property
    def opens(self) -> bool:
        """Whether it begins beside a lane that was there before, as a turn pocket does."""
        return not self.predecessors and any(lane.predecessors for lane in self.abreast)

    @property
    def closes(self) -> bool:
        """Whether it ends beside a lane that goes on, as an acceleration lane does."""
        return not self.successors and any(lane.successors for lane in self.abreast)

    def poses(self, along: ArrayLike) -> Complexes:
        """Two rows: the places at these distances, and the directions there."""
        at = np.asarray(along, float)
        behind, here, ahead = points_at(self.points, [at - 0.5, at, at + 0.5]) @ np.array([1, 1j])
        return np.array([here, np.exp(1j * np.angle(ahead - behind))])

    def reshape(self, points: Floats) -> None:
        self.points = points
        vars(self).pop("length", None)

    def lead_to(self, successor: "Lane") -> None:
        if successor not in self.successors:
            self.successors.append(successor)
            successor.predecessors.append(self)


def reached(starts: Iterable[Lane], onward: Callable[[Lane], Iterable[Lane]]) -> list[Lane]:
    """`starts` and all that `onward` leads to from them, breadth first."""
    found = list(dict.fromkeys(starts))
    seen = set(found)
    for lane in found:
        for other in onward(lane):
            if other not in seen:
                seen.add(other)
                found.append(other)
    return found
