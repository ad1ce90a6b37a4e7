"""`cav-coordinator junction`."""

import argparse
import re
from pathlib import Path
from typing import TYPE_CHECKING

from cav_coordinator.cli.arguments import add_scenario, path
from cav_coordinator.cli.console import DONE, complain, say
from cav_coordinator.errors import InputError
from cav_coordinator.road.maps.map_file import is_map

if TYPE_CHECKING:
    from cav_coordinator.simulation.scenario import Scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    # Else argparse takes the `-2.8]` of a pasted center for an option.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    parser.description = (
        "List a junction's routes, draw it, or save it. SCENARIO may also be a Lanelet2, SUMO, "
        "OpenDRIVE or OpenStreetMap map. Without a center, the map's junctions are listed."
    )
    parser.add_argument(
        "--center",
        nargs=2,
        metavar=("X", "Y"),
        type=_bare,
        help="with a map: the junction, in its coordinates",
    )
    parser.add_argument(
        "--lat-lon",
        nargs=2,
        metavar=("LAT", "LON"),
        type=_bare,
        help="in place of --center, in degrees",
    )
    parser.add_argument(
        "--control-radius", metavar="M", help="with --center or --lat-lon (default: 90)"
    )
    parser.add_argument(
        "--driving-side", choices=("left", "right"), help="with a map that does not tell"
    )
    parser.add_argument(
        "--plot",
        metavar="FILE",
        type=path,
        help="draw routes, right of way, markings and warnings into a .png, .svg or .pdf file",
    )
    parser.add_argument(
        "--save",
        metavar="FILE",
        type=path,
        help="write the junction, right of way included, to a .yaml that needs no map library",
    )


def _bare(number: str) -> str:
    """Without the comma and the brackets of a pair that was pasted."""
    return number.strip("[](),")


def run(options: argparse.Namespace) -> int:
    from cav_coordinator.analysis.coverage import blind_routes
    from cav_coordinator.analysis.survey import site_warnings, survey
    from cav_coordinator.cli.route_table import route_table, short_coverage
    from cav_coordinator.simulation.junction_file import check_target, save_junction

    if options.save:
        check_target(options.save)
    site = _site_or_map(options)
    if isinstance(site, tuple):
        return _list_junctions(*site, options)
    routes = survey(site.junction, site.parameters)
    blind = short_coverage(blind_routes(site.junction, site.parameters))
    if options.plot:
        from cav_coordinator.analysis.junction_plot import plot_junction

        plot_junction(site.junction, site.name, options.plot)
    if options.save:
        save_junction(site, options.save)
    say(route_table(site.name, routes, site.junction))
    for warning in (*site_warnings(site.junction, site.parameters), *blind):
        complain(f"warning: {warning}")
    return DONE


def _site_or_map(options: argparse.Namespace) -> "Scenario | tuple[Path, str]":
    """The scenario to describe, or a map and its side if nothing selects one of its junctions."""
    from cav_coordinator.simulation.junction_spec import MAP_KEYS, NoCenterError
    from cav_coordinator.simulation.scenario_file import load_site, scenario_from_mapping

    file = Path(options.scenario)
    given = {key: value for key in MAP_KEYS if (value := getattr(options, key)) is not None}
    placed = options.center or options.lat_lon
    if "control_radius" in given and not placed:
        raise InputError("--control-radius goes with --center or --lat-lon")
    if is_map(file):
        if not placed:
            return file, options.driving_side or ""
        junction, name = {"map": str(file), **given}, file.name.partition(".")[0]
        return scenario_from_mapping({"junction": junction}, name=name, site=True)
    for key in given:
        raise InputError(
            f"--{key.replace('_', '-')} goes with a map; a scenario has junction.{key}"
        )
    try:
        return load_site(options.scenario)
    except NoCenterError as error:
        return error.file, error.side


def _list_junctions(file: Path, side: str, options: argparse.Namespace) -> int:
    from cav_coordinator.cli.route_table import site_table
    from cav_coordinator.road.maps.load import survey_map
    from cav_coordinator.simulation.section import at

    if options.save:
        raise InputError(f"--save needs a center; `cav-coordinator junction {file}` lists them")
    with at(str(file)):
        road_map, sites = survey_map(file, side)
    if options.plot:
        from cav_coordinator.analysis.junction_plot import plot_map

        plot_map(road_map, sites, file.name, options.plot)
    say(site_table(file.name, road_map, sites))
    for note in road_map.notes:
        complain(f"warning: {note}")
    return DONE
