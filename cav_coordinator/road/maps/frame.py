"""A map's coordinates, and where on the earth they lie."""

import cmath
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from cav_coordinator.errors import InputError
from cav_coordinator.road.maps.lanes import Circle
from cav_coordinator.road.maps.map_file import library


class GeoCircle(NamedTuple):
    """The part of a map that is wanted, around a place in degrees of WGS 84."""

    latitude: float
    longitude: float
    radius: float


Wanted = Circle | GeoCircle


@dataclass(frozen=True)
class Frame:
    """A place is at x + iy = `scale` * its projection + `offset`."""

    name: str
    projection: str = ""  # for PROJ; empty if the map is not placed on the earth
    scale: complex = 1
    offset: complex = 0

    def circle(self, wanted: Wanted) -> Circle:
        if isinstance(wanted, Circle):
            return wanted
        place = self.to_map(wanted.latitude, wanted.longitude)
        if not cmath.isfinite(place):
            raise InputError("lat_lon is far from this map; the latitude comes first")
        return Circle(place.real, place.imag, wanted.radius)

    def to_map(self, latitude: float, longitude: float) -> complex:
        return self.scale * complex(*self._project(longitude, latitude)) + self.offset

    def to_earth(self, x: float, y: float) -> tuple[float, float] | None:
        """Latitude and longitude, if they can be told."""
        place = (complex(x, y) - self.offset) / self.scale
        try:
            longitude, latitude = self._project(place.real, place.imag, inverse=True)
        except InputError:
            return None
        return (latitude, longitude) if abs(latitude) <= 90 else None

    @cached_property
    def _project(self) -> Any:
        if not self.projection:
            raise InputError("is not placed on the earth, so it takes a center and no lat_lon")
        try:
            return library("pyproj", "pyproj").Proj(self.projection)
        except RuntimeError:
            cause = f"has a projection that PROJ cannot read, {self.projection[:80]!r}"
            raise InputError(f"{cause}; give a center and no lat_lon") from None
