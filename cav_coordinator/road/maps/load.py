"""From a map file to a junction, or to the list of its junctions."""

from pathlib import Path

from cav_coordinator.errors import InputError
from cav_coordinator.road.maps.control_area import NoJunctionError
from cav_coordinator.road.maps.cutting import cut_junction
from cav_coordinator.road.maps.frame import Wanted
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
        if isinstance(wanted, Circle):
            raise
        nearest = error.nearest and road_map.frame.to_earth(*error.nearest)
        place = f"lat_lon [{wanted.latitude}, {wanted.longitude}]"
        raise NoJunctionError(place, nearest, decimals=6) from None


def read_map(file: Path, wanted: Wanted | None, side: str) -> RoadMap:
    """The lanes in and around `wanted`."""
    root = root_element(file)
    if root == "osm":
        return (read_lanelets if has_lanelets(file) else read_street_map)(file, wanted, side)
    return (read_opendrive if root == "OpenDRIVE" else read_sumo)(file, wanted, side)
