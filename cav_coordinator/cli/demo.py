"""`cav-coordinator demo`."""

import argparse
import json
from importlib.util import find_spec

from cav_coordinator.cli.arguments import add_out, add_scenario
from cav_coordinator.cli.console import BAD_INPUT, FAILED, complain, conclude, progress_line, say
from cav_coordinator.errors import InputError

DEFAULT_SCENARIO = "scenario_2_speed_tracking"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser, DEFAULT_SCENARIO)
    add_out(parser)
    parser.add_argument("--record", action="store_true", help="also write a rosbag2, DIR/bag")


def run(options: argparse.Namespace) -> int:
    from cav_coordinator.cli.preparation import prepare
    from cav_coordinator.ros.demo import run_demo
    from cav_coordinator.ros.installation import prefix

    # Bad input is found here, so that it gets one message and not one from each node.
    scenario = prepare(options, bag=options.record)
    prefix()
    if options.record and not find_spec("rosbags"):
        raise InputError("--record needs `pip install rosbags`")
    say(f"{scenario.name}: starting the nodes coordinator and fake_vehicles; Ctrl-C ends the run")
    with progress_line(scenario.duration) as progress:
        ending = run_demo(options.scenario, options.out, progress, complain, options.record)
    if ending.written:
        return conclude(json.loads((options.out / "summary.json").read_bytes()), options.out)
    if ending.interrupted:
        raise KeyboardInterrupt
    if ending.bad_input:
        return BAD_INPUT
    complain("a node failed, and no run was written")
    return FAILED
