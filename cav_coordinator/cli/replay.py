"""`cav-coordinator replay`."""

import argparse
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from cav_coordinator.cli.arguments import add_out, path
from cav_coordinator.cli.bag_arguments import add_reading, repeated, warner
from cav_coordinator.cli.console import (
    DONE,
    FAILED,
    INTERRUPTED,
    conclude,
    progress_line,
    say,
    terminate_as_interrupt,
)
from cav_coordinator.errors import InputError

if TYPE_CHECKING:
    from cav_coordinator.bags.check import Check
    from cav_coordinator.bags.replay import Options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bag", metavar="BAG", type=path, help="a rosbag2: its folder, or one file")
    parser.add_argument(
        "--scenario",
        required=True,
        help="the file or bundled scenario with the junction and planner",
    )
    add_out(parser)
    group = parser.add_argument_group("recorded cycles")
    group.add_argument(
        "--check", action="store_true", help="exit 1 at the first profile unlike the recorded one"
    )
    group.add_argument(
        "--tolerance",
        metavar="SIZE",
        type=_number(0, 100),
        help="of --check, in m, m/s and s (default: none)",
    )
    group.add_argument(
        "--recorded-parameters",
        action="store_true",
        help="plan with the bag's parameters, not the scenario's",
    )
    add_reading(parser)
    group = parser.add_argument_group("a car that recorded only its odometry")
    repeated(group, "--odometry", "TOPIC", "take this nav_msgs/Odometry topic as a CAV")
    repeated(group, "--route", "ROUTE", "its route (default: found from the bag)")
    for flag, low, high, purpose in (
        ("--length", 0.1, 40, "of its footprint (default: a car's)"),
        ("--width", 0.1, 10, "likewise"),
        (
            "--rear-axle-offset",
            -20,
            20,
            "from the odometry's origin ahead to the footprint's centre",
        ),
    ):
        group.add_argument(flag, metavar="M", type=_number(low, high), help=purpose)


def run(options: argparse.Namespace) -> int:
    from cav_coordinator.analysis.run_folder import check_out, write_run
    from cav_coordinator.bags.bag import open_bag
    from cav_coordinator.bags.replay import replay
    from cav_coordinator.simulation.scenario_file import load_site

    settings, scenario = _settings(options), load_site(options.scenario)
    _keep_apart(options.bag, options.out)
    check_out(options.out, profiles=True)
    warnings: list[str] = []
    warn = warner(warnings)
    with terminate_as_interrupt():
        with (
            open_bag(options.bag, warn, options.definitions) as bag,
            progress_line(100, "{:.0f} % of the bag") as progress,
        ):
            replayed = replay(bag, scenario, settings, warn, lambda done, _: progress(100 * done))
        read = f"Replay of {', '.join(replayed.sources)} in {options.bag}."
        check = replayed.check
        notes = [read, *(f"Warning: {text}." for text in warnings)]
        notes += [f"The check failed {check.difference}."] if check and check.difference else []
        described = replace(replayed.run.scenario, description=" ".join(notes))
        summary = write_run(replace(replayed.run, scenario=described), options.out)
    say(read)
    if summary["under_way"]:
        say(
            f"Still under way at its end: {summary['under_way']} of {summary['vehicles']} vehicles."
        )
    status = conclude(summary, options.out)
    return status if check is None else _verdict(check, replayed.run.completed, warn)


def _verdict(check: "Check", completed: bool, warn: Callable[[str], None]) -> int:
    """Print the check's result and return the exit status. A recorded collision does not fail."""
    if check.difference:
        say(f"check failed: {check.difference}")
        return FAILED
    if not completed:
        return INTERRUPTED
    if caveat := check.conclude():
        warn(caveat)
    how = f"to within {check.tolerance:g}" if check.tolerance else "exactly"
    say(f"check passed: {check.profiles} profiles in {check.cycles} cycles repeat {how}")
    return DONE


def _settings(options: argparse.Namespace) -> "Options":
    try:
        from cav_coordinator.bags.replay import Options
    except ModuleNotFoundError as error:
        raise InputError(f"replay needs `pip install rosbags`: {error}") from error
    from cav_coordinator.messages.frames import Frames
    from cav_coordinator.vehicle.description import Vehicle

    keys = ("length", "width", "rear_axle_offset")
    sizes = {key: value for key in keys if (value := getattr(options, key)) is not None}
    if (sizes or options.route) and not options.odometry:
        raise InputError(f"--{next(iter(sizes), 'route').replace('_', '-')} goes with --odometry")
    if len(options.route) not in (0, len(options.odometry)):
        raise InputError("give one --route for each --odometry, or none")
    if options.tolerance is not None and not options.check:
        raise InputError("--tolerance goes with --check")
    routes = options.route or [""] * len(options.odometry)
    return Options(
        options.topic,
        [Vehicle(*car, **sizes) for car in zip(options.odometry, routes, strict=True)],
        Frames.of(options.frame, dict(options.mounting)),
        options.recorded_parameters,
        (options.tolerance or 0.0) if options.check else None,
    )


def _keep_apart(bag: Path, out: Path) -> None:
    """Refuse an `out` that holds the bag, because the new run would replace it."""
    folder = Path(os.path.realpath(out))
    through_links = [bag, *bag.absolute().parents[:1]]
    places = [Path(os.path.realpath(each)) for each in through_links]
    if any(place.is_relative_to(folder) for place in places):
        raise InputError(f"--out {out}: it holds the bag that is replayed; choose another folder")


def _number(low: float, high: float) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not low <= float(text) <= high:
            raise argparse.ArgumentTypeError(f"must be from {low:g} to {high:g}, not {text}")
        return float(text)

    return number
