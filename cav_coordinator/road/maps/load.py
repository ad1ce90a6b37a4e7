"""From a map file to a junction, or to the list of its junctions."""

from contextlib import suppress
from pathlib import Path

from cav_coordinator.errors import InputError
from cav_coordinator.road.maps.control_area import NoJunctionError
from cav_coordinator.road.maps.cutting import cut_junction
from cav_coordinator.road.maps.frame import GeoCircle, Wanted
from cav_coordinator.road.maps.lanelet_reader import read_lanelets
from cav_coordinator.road.maps.lanes import Circle
from cav_coordinator.road.maps.map_file import has_lanelets, root_element
from cav_coordinator.road.maps.map_junction import MapJunction
from cav_coordinator.road.maps.opendrive.reader import read_opendrive
from cav_coordinator.road.maps.road_map import RoadMap
from cav_coordinator.road.maps.sites import Site, find_sites
from cav_coordinator.road.maps.street_map import read_street_map
from cav_coordinator.road.maps.sumo_net import SumoNet
from cav_coordinator.road.maps.sumo_reader import read_sumo
from cav_coordinator.road.right_of_way import RightOfWay


def survey_map(file: Path, side: str = "") -> tuple[RoadMap, list[Site]]:
    """The whole map, and its junctions."""
    road_map = read_map(file, None, side)
    if not road_map.lanes:
        raise InputError(next(iter(road_map.notes), "has no lane for cars"))
    return road_map, find_sites(road_map.lanes)


def load_junction(
    file: Path, wanted: Wanted, rule: RightOfWay | None = None, side: str = ""
) -> tuple[MapJunction, SumoNet | None]:
    """As `cut_junction`. `side` is that of driving, for a map that does not tell."""
    road_map = read_map(file, wanted, side)
    try:
        return cut_junction(road_map, road_map.frame.circle(wanted), rule)
    except NoJunctionError as error:
        if not error.nearest and (slip := _slip(file, wanted, side)):
            raise InputError(slip) from None
        if isinstance(wanted, Circle):
            raise
        nearest = error.nearest and road_map.frame.to_earth(*error.nearest)
        place = f"lat_lon [{wanted.latitude}, {wanted.longitude}]"
        raise NoJunctionError(place, nearest, decimals=6) from None


def _slip(file: Path, wanted: Wanted, side: str) -> str:
    """What is wrong, if the two numbers would name a junction as degrees or in the other order."""
    a, b, radius = wanted
    if isinstance(wanted, Circle):
        given, fix = f"the center [{a}, {b}]", "these are degrees, so give"
        others = [(a, b), (b, a)]
    else:
        given, fix = f"lat_lon [{a}, {b}]", "the latitude comes first, so give"
        others = [(b, a)]
    for other in (GeoCircle(*each, radius) for each in others):
        if abs(other.latitude) <= 90 and abs(other.longitude) <= 180:
            with suppress(InputError):
                road_map = read_map(file, other, side)
                circle = road_map.frame.circle(other)
                if any(circle.distance(s.center) < radius for s in find_sites(road_map.lanes)):
                    return f"has no junction at {given}; {fix} lat_lon {[*other[:2]]}"
    return ""


def read_map(file: Path, wanted: Wanted | None, side: str) -> RoadMap:
    """The lanes in and around `wanted`."""
    root = root_element(file)
    if root == "osm":
        return (read_lanelets if has_lanelets(file) else read_street_map)(file, wanted, side)
    return (read_opendrive if root == "OpenDRIVE" else read_sumo)(file, wanted, side)
