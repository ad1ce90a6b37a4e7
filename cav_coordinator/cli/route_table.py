"""A junction's survey as text."""

import math
import textwrap
from collections.abc import Iterable, Iterator, Sequence

from cav_coordinator.analysis.survey import RouteFacts
from cav_coordinator.cli.console import table
from cav_coordinator.road.junction import Junction
from cav_coordinator.road.maps.control_area import least_radius
from cav_coordinator.road.maps.map_junction import MapJunction
from cav_coordinator.road.maps.road_map import RoadMap
from cav_coordinator.road.maps.sites import Site
from cav_coordinator.road.right_of_way import RightOfWay

WIDTH = 100  # characters


def route_table(name: str, routes: Sequence[RouteFacts], junction: Junction) -> str:
    rule = junction.right_of_way
    rows = [
        ["route", "length", "limit", "slowest", "hold", "clear", "conflicts"],
        ["", "m", "m/s", "m/s", "m", "m", ""],
    ]
    rules = []
    for route in routes:
        figures = route.length, route.speed_limit, route.slowest, route.area.hold, route.area.clear
        cells = [f"{figure:.1f}" if math.isfinite(figure) else "-" for figure in figures]
        conflicts = {*route.yields_to, *route.priority_over, *route.unruled}
        rows.append([route.name, *cells, str(len(conflicts))])
        rules += _rules(route, rule)
    entries = len({route.entry for route in routes})
    heading = f"{name}: {_count(len(routes), 'route', 'routes')}"
    heading += f" from {_count(entries, 'entry', 'entries')}"
    heading += f"; right_of_way: {rule.value}"
    if isinstance(junction, MapJunction):
        heading += f"\n{junction.reading}\n{_markings(junction)}"
    parts = [heading, table(rows, right=range(1, 7)), "\n".join(rules)]
    return "\n\n".join(part for part in parts if part)


def site_table(name: str, road_map: RoadMap, sites: Sequence[Site]) -> str:
    if not sites:
        return f"{name}: no junction; nowhere do its lanes for cars cross or merge"
    rows = [["", "center", "kind", "conflicts", "least control_radius"]]
    for k, site in enumerate(sites, 1):
        center = "[{:.1f}, {:.1f}]".format(*site.center)
        rows.append([str(k), center, site.kind, str(len(site.points)), str(least_radius(site))])
    places = [road_map.frame.to_earth(*site.center) for site in sites]
    if any(places):
        cells = ["{:.6f} {:.6f}".format(*place) if place else "-" for place in places]
        rows = [[*row, cell] for row, cell in zip(rows, ["lat_lon", *cells], strict=True)]
    heading = f"{name}: {_count(len(sites), 'junction', 'junctions')}"
    heading += f"\nframe: {road_map.frame.name}\n{road_map.side}"
    return f"{heading}\n\n{table(rows, right=(0, 3, 4))}"


def short_coverage(blind: Iterable[tuple[str, str]]) -> Iterator[str]:
    for route, approach in blind:
        yield (
            f"coverage is too short for {route}: a CAV that has stopped there never commits, "
            f"because a car could come unseen on {approach}; extend junction.coverage along it"
        )


def _markings(junction: MapJunction) -> str:
    painted = _count(len(junction.reading.painted), "route", "routes")
    crosswalks = _count(len(junction.crosswalks), "crosswalk", "crosswalks")
    return f"painted stop lines on {painted}; {crosswalks}"


def _rules(route: RouteFacts, rule: RightOfWay) -> list[str]:
    relations = {
        "yields to": route.yields_to,
        "goes before": route.priority_over,
        "no rule with": route.unruled,
    }
    if rule is RightOfWay.ALL_WAY_STOP:
        relations = {"in turn with": route.yields_to}
    lines = []
    for relation, others in relations.items():
        lines += textwrap.wrap(
            ", ".join(others),
            WIDTH,
            initial_indent=f"  {relation:<14}",
            subsequent_indent=" " * 16,
            break_long_words=False,
            break_on_hyphens=False,
        )
    return [route.name, *lines] if lines else []


def _count(number: int, one: str, many: str) -> str:
    return f"{number} {one if number == 1 else many}"
