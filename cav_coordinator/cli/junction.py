"""`cav-coordinator junction`."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from cav_coordinator.cli.arguments import add_scenario, path
from cav_coordinator.cli.console import DONE, complain, say
from cav_coordinator.errors import InputError
from cav_coordinator.road.maps.map_file import SUFFIXES

if TYPE_CHECKING:
    from cav_coordinator.simulation.scenario import Scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    parser.description = (
        "List a junction's routes, draw it, or save it. SCENARIO may also be a Lanelet2, SUMO or "
        "OpenDRIVE map. Without a center, the map's junctions are listed."
    )
    parser.add_argument(
        "--center", nargs=2, metavar=("X", "Y"), help="with a map: the junction, in its coordinates"
    )
    parser.add_argument("--control-radius", metavar="M", help="with --center (default: 90)")
    parser.add_argument(
        "--plot",
        metavar="FILE",
        type=path,
        help="draw routes, conflicts and hold points into a .png, .svg or .pdf file",
    )
    parser.add_argument(
        "--save",
        metavar="FILE",
        type=path,
        help="write the junction, right of way included, to a .yaml that needs no map library",
    )


def run(options: argparse.Namespace) -> int:
    from cav_coordinator.analysis.coverage import blind_routes
    from cav_coordinator.analysis.survey import survey
    from cav_coordinator.cli.route_table import route_table, short_approaches, short_coverage
    from cav_coordinator.simulation.junction_file import check_target, save_junction

    if options.save:
        check_target(options.save)
    site = _site_or_map(options)
    if isinstance(site, Path):
        return _list_junctions(site, options)
    routes = survey(site.junction, site.parameters)
    if options.plot:
        from cav_coordinator.analysis.junction_plot import plot_junction

        plot_junction(site.junction, site.name, options.plot)
    if options.save:
        save_junction(site, options.save)
    say(route_table(site.name, routes, site.junction.right_of_way))
    blind = short_coverage(blind_routes(site.junction, site.parameters))
    for warning in (*site.junction.notes, *short_approaches(routes, site.parameters), *blind):
        complain(f"warning: {warning}")
    return DONE


def _site_or_map(options: argparse.Namespace) -> "Scenario | Path":
    """The scenario to describe, or a map's path if no center selects one of its junctions."""
    from cav_coordinator.simulation.junction_spec import NoCenterError
    from cav_coordinator.simulation.scenario_file import load_site, scenario_from_mapping

    file = Path(options.scenario)
    is_map = file.suffix.lower() in SUFFIXES
    if options.control_radius is not None and not options.center:
        raise InputError("--control-radius goes with --center")
    if options.center:
        if not is_map:
            raise InputError("--center goes with a map; a scenario has junction.center")
        junction = {"map": str(file), "center": options.center}
        junction["control_radius"] = options.control_radius
        name = file.name.partition(".")[0]
        return scenario_from_mapping({"junction": junction}, name=name, site=True)
    try:
        return file if is_map else load_site(options.scenario)
    except NoCenterError as error:
        return error.file


def _list_junctions(file: Path, options: argparse.Namespace) -> int:
    from cav_coordinator.cli.route_table import site_table
    from cav_coordinator.road.maps.load import survey_map
    from cav_coordinator.simulation.section import at

    if options.save:
        raise InputError(f"--save needs a center; `cav-coordinator junction {file}` lists them")
    with at(str(file)):
        lanes, sites, notes = survey_map(file)
    if options.plot:
        from cav_coordinator.analysis.junction_plot import plot_map

        plot_map(lanes, sites, file.name, options.plot)
    say(site_table(file.name, sites))
    for note in notes:
        complain(f"warning: {note}")
    return DONE
