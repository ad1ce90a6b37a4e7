"""The side of the road that a map's traffic keeps to."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import Point, Polygon

from cav_coordinator.errors import InputError
from cav_coordinator.road.maps.lanes import Lane
from cav_coordinator.road.rules import MEDIAN

SIDES = ("left", "right")
SAMPLE_STEP = 4.0  # m
NEIGHBOURS = 24  # samples among which oncoming traffic is sought
# Coarse outlines of the larger regions that keep left, in degrees east and north.
LEFT_HAND = {
    "Britain and Ireland": "-11 49.1, -1.9 49.1, -2.1 50, 1.2 50.7, 2.2 52, 0 61, -11 61",
    "Malta": "14 35.7, 14.7 35.7, 14.7 36.2, 14 36.2",
    "Cyprus": "32 34.4, 34.8 34.4, 34.8 35.8, 32 35.8",
    "Japan": "122.8 23.9, 146 23.9, 146 45.6, 140 45.6, 129 34.6, 122.8 25",
    "Hong Kong and Macau": "113.52 22.1, 114.5 22.1, 114.5 22.52, 113.9 22.5, 113.52 22.21",
    "South Asia": "61.5 25, 62 29.4, 66.3 29.9, 74 37, 79 34, 81 30.2, 89 28, 97 28.5, 92.3 21, "
    "82 5, 72 5",
    "Thailand": "97.6 19.5, 100.4 20.4, 101 17.6, 104 18.3, 105.6 14.4, 102.4 13.8, 103 6, "
    "98 6, 99.4 12",
    "Malaysia, Singapore and Indonesia": "94 6.5, 117.5 7.3, 119.5 4.5, 141 4.5, 141 -11, 94 -11",
    "Australia, New Zealand and New Guinea": "112 -11, 141 -11, 141 0, 163 -5, 162 -30, "
    "179 -33, 179 -48, 112 -48",
    "Southern and eastern Africa": "11 -17.3, 22 -17.6, 22 -13, 29.5 -12.3, 28.7 -8.5, 30.9 -3, "
    "29.7 -1.2, 31 3.7, 41 4, 41.5 -16, 33 -35, 17 -35",
}


class DrivingSide(NamedTuple):
    """A side, and how it is known."""

    name: str  # one of SIDES
    source: str
    guessed: bool = False

    def __str__(self) -> str:
        return f"driving_side: {self.name}, {'guessed, ' * self.guessed}{self.source}"

    @property
    def keeps_right(self) -> bool:
        return self.name == "right"

    def agreeing_with(self, given: str) -> "DrivingSide":
        """This side, which the map leaves no doubt of, unless the user gives the other."""
        if given not in ("", self.name):
            raise InputError(f"driving_side is {given}, but it is {self.name}, {self.source}")
        return self


def as_given(name: str) -> DrivingSide:
    return DrivingSide(name, "as driving_side says")


def by_region(lat_lon: Sequence[float] | None) -> DrivingSide:
    """The side that is usual at this place on the earth. Near a border it may be wrong."""
    if lat_lon is None:
        return DrivingSide("right", "as nothing in the map tells", guessed=True)
    for region, corners in LEFT_HAND.items():
        outline = Polygon([[*map(float, each.split())] for each in corners.split(",")])
        if outline.contains(Point(lat_lon[1], lat_lon[0])):
            return DrivingSide("left", f"as is usual in {region}", guessed=True)
    return DrivingSide("right", "as is usual at this latitude and longitude", guessed=True)


def by_the_lanes(lanes: Sequence[Lane]) -> DrivingSide | None:
    """Traffic keeps right if the nearest oncoming lane is mostly on the left."""
    samples = [lane.poses(np.arange(0, lane.length, SAMPLE_STEP)) for lane in lanes if lane.length]
    if not samples:
        return None
    places, headings = np.concatenate(samples, axis=1)
    points = np.column_stack([places.real, places.imag])
    _, near = cKDTree(points).query(points, [*range(1, min(NEIGHBOURS, len(points)) + 1)])
    apart = (places[near] - places[:, None]) / headings[:, None]
    oncoming = (headings[near] / headings[:, None]).real < -0.9
    oncoming &= (np.abs(apart.real) < SAMPLE_STEP) & (np.abs(apart.imag) < MEDIAN)
    nearest = np.arange(len(places)), oncoming.argmax(1)
    votes = (np.sign(apart.imag.round()) * oncoming)[nearest].sum()
    return DrivingSide(SIDES[int(votes > 0)], "as the lanes lie") if votes else None
