"""`cav-coordinator simulate`."""

import argparse

from cav_coordinator.cli.arguments import add_out, add_scenario
from cav_coordinator.cli.console import conclude, progress_line, terminate_as_interrupt


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_out(parser)


def run(options: argparse.Namespace) -> int:
    from cav_coordinator.analysis.run_folder import write_run
    from cav_coordinator.cli.preparation import prepare
    from cav_coordinator.simulation.loop import simulate

    scenario = prepare(options)
    with terminate_as_interrupt():
        with progress_line(scenario.duration) as progress:
            result = simulate(scenario, progress)
        summary = write_run(result, options.out)
    return conclude(summary, options.out)
