"""`cav-coordinator response`."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from cav_coordinator.cli.arguments import path
from cav_coordinator.cli.bag_arguments import add_reading, repeated, warner
from cav_coordinator.cli.console import DONE, FAILED, say, table
from cav_coordinator.errors import InputError, unknown
from cav_coordinator.profiles.kinematics import response_to_state

if TYPE_CHECKING:
    from cav_coordinator.bags.response.estimate import Estimate


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bag", metavar="BAG", type=path, help="a rosbag2: its folder, or one file")
    parser.add_argument(
        "--scenario",
        help="the file or bundled scenario with the junction and planner "
        "(default: the scenario.yaml beside a demo's bag)",
    )
    repeated(parser, "--vehicle", "ID", "measure only this CAV")
    add_reading(parser)


def run(options: argparse.Namespace) -> int:
    try:
        from cav_coordinator.bags.bag import open_bag
    except ModuleNotFoundError as error:
        raise InputError(f"response needs `pip install rosbags`: {error}") from error
    from cav_coordinator.bags.response.estimate import UntoldError, estimate
    from cav_coordinator.bags.response.logs import read_logs
    from cav_coordinator.messages.frames import Frames
    from cav_coordinator.simulation.scenario_file import load_site

    warn, frames = warner([]), Frames.of(options.frame, dict(options.mounting))
    with open_bag(options.bag, warn, options.definitions) as bag:
        site = load_site(options.scenario or _scenario_beside(bag.path))
        logs = read_logs(bag, options.topic, frames, site.parameters, warn)
    for name in options.vehicle:
        if name not in logs:
            raise InputError(f"--vehicle: {unknown('CAV', name, logs)}")
    status = DONE
    for name in dict.fromkeys(options.vehicle or logs):
        try:
            say(f"{name}: {_described(estimate(logs[name], site))}")
        except UntoldError as cause:  # noqa: PERF203
            say(f"{name}: cannot tell: {cause}")
            status = FAILED
    return status


def _scenario_beside(bag: Path) -> Path:
    file = (bag if bag.is_dir() else bag.parent).absolute().parent / "scenario.yaml"
    if not file.is_file():
        raise InputError(f"give --scenario, for the junction; there is no {file}")
    return file


def _described(found: "Estimate") -> str:
    delay, lag, jerk = (round(each, 2) for each in vars(found.response).values())
    stated = response_to_state(delay, lag)
    times = f"actuator_delay: {delay:g}, actuator_lag: {lag:g}"

    def with_jerk(keys: str, name: str) -> str:
        return f"{keys}, {name}: {jerk:.1f}" if jerk else keys

    settings = [
        ("", "in a scenario", with_jerk(times, "actuator_jerk")),
        ("", "on the on_board node", with_jerk(times, "max_jerk")),
        ("", "in a CavResponse", with_jerk(f"response_time: {stated:.2f}", "max_jerk")),
    ]
    return (
        f"responds in {delay + lag:.2f} ± {max(found.margin, 0.01):.2f} s: dead time {delay:.2f} s,"
        f" lag {lag:.2f} s, from {found.seconds:.0f} s of driving\n{table(settings)}"
    )
