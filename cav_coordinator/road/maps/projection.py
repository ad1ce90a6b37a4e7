"""Puts the nodes of a Lanelet2 map into the metric frame that its users work in."""

import re
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from cav_coordinator.arrays import Floats
from cav_coordinator.errors import InputError, unknown
from cav_coordinator.road.maps.frame import Frame
from cav_coordinator.road.maps.map_file import library
from cav_coordinator.road.maps.osm import NODE_COLUMNS, Osm

PROJECTORS = ("MGRS", "LocalCartesianUTM", "LocalCartesian", "TransverseMercator", "Local")
SQUARE = 100_000.0  # m; the side of an MGRS square
NULL_ISLAND = 0.5  # degrees from (0, 0) within which a map is taken to have its origin there
FITTED = 500  # nodes to which a frame is fitted
MISFIT = 2.0  # m between degrees and local tags, from which the degrees mean nothing


def project(osm: Osm, file: Path) -> tuple[Floats, Frame]:
    """x, y and height of each node, in the file's order. A node without a place has NaN."""
    rows = np.array(list(osm.nodes.values()), float).reshape(-1, len(NODE_COLUMNS))
    degrees, local = rows[:, :2], rows[:, 2:4]
    degrees[~(np.abs(degrees) <= (90, 180)).all(1)] = np.nan
    beside = (file.name.partition(".osm")[0] + ".projector.yaml", "map_projector_info.yaml")
    projector = next((p for name in beside if (p := file.with_name(name)).is_file()), None)
    if projector:
        try:
            settings = _settings(projector)
            points = _by_projector(settings, degrees, local)
        except InputError as error:
            raise InputError(f"{projector.name}: {error}") from None
        kind = " ".join(str(settings.get(key, "")) for key in ("projector_type", "mgrs_grid"))
        name = f"{kind.strip()}, by {projector.name}"
    elif 2 * np.isfinite(local).all(1).sum() >= np.isfinite(degrees).all(1).sum():
        points, name = local, "the nodes' local_x and local_y"
    elif osm.mgrs_code:
        points, name = _mgrs(degrees, osm.mgrs_code), f"MGRS {osm.mgrs_code[:5]}"
    elif np.abs(_middle(degrees)).max() < NULL_ISLAND:
        points, name = _from_origin(degrees, np.zeros(2)), "UTM, counted from (0°, 0°)"
    else:
        points, name = _utm(degrees, _middle(degrees)), utm_frame(_middle(degrees)).name
    heights = np.where(np.isfinite(rows[:, 4]), rows[:, 4], 0.0)
    return np.column_stack([points, heights]), _fitted(name, degrees, points)


def utm_frame(place: Floats, zone: int = 0) -> Frame:
    """UTM in the zone and hemisphere of this latitude and longitude."""
    latitude, longitude = place
    if 56 <= latitude < 64 and 3 <= longitude < 6:  # zone 32 is widened over western Norway
        longitude = 6
    zone = zone or int((longitude + 180) // 6) % 60 + 1
    name, south = (f"{zone}S", " +south") if latitude < 0 else (f"{zone}N", "")
    return Frame(f"UTM zone {name}", f"+proj=utm +zone={zone}{south} +ellps=WGS84")


def _fitted(name: str, degrees: Floats, points: Floats) -> Frame:
    """The frame that takes the nodes' degrees to their points, if one does."""
    both = np.flatnonzero(np.isfinite(np.hstack([degrees, points])).all(1))
    both = both[:: len(both) // FITTED + 1]
    if len(both) < 2 or not np.ptp(degrees[both], axis=0).any() or not find_spec("pyproj"):
        return Frame(name)
    projection = utm_frame(_middle(degrees)).projection
    source, target = _projected(degrees[both], projection) @ [1, 1j], points[both] @ [1, 1j]
    if not np.isfinite(source).all():
        return Frame(name)
    spread = source - source.mean()
    scale = complex(np.vdot(spread, target - target.mean()) / np.vdot(spread, spread))
    offset = complex(target.mean() - scale * source.mean())
    fits = np.median(np.abs(scale * source + offset - target)) < MISFIT and 0.9 < abs(scale) < 1.1
    return Frame(name, projection, scale, offset) if fits else Frame(name)


def _settings(file: Path) -> dict[str, Any]:
    try:
        settings = yaml.safe_load(file.read_bytes())
    except (OSError, ValueError, yaml.YAMLError) as error:
        raise InputError(f"cannot be read: {' '.join(str(error).split())[:200]}") from None
    if not isinstance(settings, dict) or "projector_type" not in settings:
        raise InputError("has no projector_type")
    return settings


def _by_projector(settings: dict[str, Any], degrees: Floats, local: Floats) -> Floats:
    given = str(settings["projector_type"])
    kind = next((name for name in PROJECTORS if name.lower() == given.lower()), None)
    if kind is None:
        raise unknown("projector_type", given, PROJECTORS)
    if kind == "Local" or not np.isfinite(degrees).any():
        return local
    if kind == "MGRS":
        return _mgrs(degrees, str(settings.get("mgrs_grid", "")))
    try:
        origin = np.array([settings["map_origin"][key] for key in ("latitude", "longitude")], float)
        scale = float(settings.get("scale_factor", 0.9996))
    except (KeyError, TypeError, ValueError):
        raise InputError(f"{kind} needs a map_origin with a latitude and a longitude") from None
    if not ((np.abs(origin) <= (90, 180)).all() and 0.5 < scale < 2):
        raise InputError("its map_origin or scale_factor is out of range")
    if kind == "LocalCartesianUTM":
        return _from_origin(degrees, origin)
    centred = f"+ellps=WGS84 +lat_0={origin[0]} +lon_0={origin[1]}"
    if kind == "LocalCartesian":
        return _projected(degrees, f"+proj=ortho {centred}")
    return _projected(degrees, f"+proj=tmerc +k_0={scale} {centred}")


def _mgrs(degrees: Floats, code: str) -> Floats:
    """UTM, counted from the corner of the square that most of the map lies in."""
    grid = re.match(r"(\d\d?)[C-X]", code.strip().upper())
    if not grid or not 1 <= int(grid[1]) <= 60:
        raise InputError(f"{code[:20]!r} is not an MGRS square such as 54SVE")
    points = _utm(degrees, _middle(degrees), int(grid[1]))
    return np.asarray(points - _middle(points) // SQUARE * SQUARE)


def _from_origin(degrees: Floats, origin: Floats) -> Floats:
    return np.asarray(_utm(degrees, origin) - _utm(origin[None], origin))


def _utm(degrees: Floats, place: Floats, zone: int = 0) -> Floats:
    return _projected(degrees, utm_frame(place, zone).projection)


def _projected(degrees: Floats, projection: str) -> Floats:
    to_metres = library("pyproj", "pyproj").Proj(projection)
    return np.column_stack(to_metres(degrees[:, 1].tolist(), degrees[:, 0].tolist()))


def _middle(points: Floats) -> Floats:
    placed = points[np.isfinite(points).all(1)]
    if not placed.size:
        raise InputError("no node has a latitude and a longitude in this projection")
    return np.asarray(np.median(placed, axis=0))
