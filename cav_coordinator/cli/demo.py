"""`cav-coordinator demo`."""

import argparse
import json
from contextlib import nullcontext
from importlib.util import find_spec

from cav_coordinator.cli.arguments import add_out, add_scenario
from cav_coordinator.cli.console import BAD_INPUT, FAILED, complain, conclude, progress_line, say
from cav_coordinator.errors import InputError

DEFAULT_SCENARIO = "scenario_2_speed_tracking"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser, DEFAULT_SCENARIO)
    add_out(parser)
    parser.add_argument("--record", action="store_true", help="also write a rosbag2, DIR/bag")
    parser.add_argument(
        "--link",
        choices=["zenoh"],
        help="put the cars in a DDS domain of their own, behind the secured link",
    )


def run(options: argparse.Namespace) -> int:
    from cav_coordinator.cli.preparation import prepare
    from cav_coordinator.ros.demo import linked_site, run_demo
    from cav_coordinator.ros.installation import prefix

    # Bad input is found here, so that it gets one message and not one from each node.
    scenario = prepare(options, bag=options.record)
    prefix()
    if options.record and not find_spec("rosbags"):
        raise InputError("--record needs `pip install rosbags`")
    nodes = "coordinator" + ", roadside_link, car_link" * bool(options.link) + " and fake_vehicles"
    linked = linked_site(scenario) if options.link else nullcontext()
    with linked as site, progress_line(scenario.duration) as progress:
        say(f"{scenario.name}: starting the nodes {nodes}; Ctrl-C ends the run")
        ending = run_demo(options.scenario, options.out, progress, complain, options.record, site)
    if ending.written:
        return conclude(json.loads((options.out / "summary.json").read_bytes()), options.out)
    if ending.interrupted:
        raise KeyboardInterrupt
    if ending.bad_input:
        return BAD_INPUT
    complain("a node failed, and no run was written")
    return FAILED
