"""`cav-coordinator junction`."""

import argparse

from cav_coordinator.cli.arguments import add_scenario, path
from cav_coordinator.cli.console import DONE, complain, say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    parser.add_argument(
        "--plot",
        metavar="FILE",
        type=path,
        help="draw routes, conflicts and hold points into a .png, .svg or .pdf file",
    )


def run(options: argparse.Namespace) -> int:
    from cav_coordinator.analysis.survey import survey
    from cav_coordinator.cli.route_table import route_table, short_approaches
    from cav_coordinator.simulation.scenario_file import load_site

    site = load_site(options.scenario)
    routes = survey(site.junction, site.parameters)
    if options.plot:
        from cav_coordinator.analysis.junction_plot import plot_junction

        plot_junction(site.junction, site.name, options.plot)
    say(route_table(site.name, routes))
    for warning in short_approaches(routes, site.parameters):
        complain(f"warning: {warning}")
    return DONE
