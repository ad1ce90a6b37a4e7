"""Coordinate connected automated vehicles through an unsignalized junction."""

import argparse
import io
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from cav_coordinator import __version__
from cav_coordinator.cli.console import BAD_INPUT, INTERRUPTED, PROGRAM, complain, say
from cav_coordinator.errors import InputError, unknown
from cav_coordinator.threads import limit_threads

# Only the module of the chosen command is imported, so that start-up stays quick.
COMMANDS = {
    "simulate": "run a scenario in one process, without ROS, as fast as it goes",
    "demo": "run a scenario in real time as two ROS 2 nodes",
    "keys": "make a site's authority for the link, enrol a car, or revoke one",
    "replay": "feed a bag to the coordinator, without ROS, and check its plans",
    "response": "measure each car's dead time and lag from a bag of its profiles and states",
    "junction": "list a junction's routes, and draw it",
    "compare": "sweep the CAV share, and set the coordinator against other junction controls",
    "benchmark": "measure speed, memory and optimality, and reproduce the paper's results",
    "campaign": "run a scenario over seeds and sweeps, on all cores or a Dask cluster",
    "search": "steer small scenarios toward a crash or a stall, and keep each that fails",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    limit_threads()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return _run(arguments)
    except InputError as error:
        complain(str(error))
        return BAD_INPUT
    except KeyboardInterrupt:
        complain("interrupted")
        return INTERRUPTED
    finally:
        say(end="")  # flushes what argparse printed, quietly if the reader has gone


def _run(arguments: list[str]) -> int:
    chosen = arguments[0] if arguments else None
    if chosen is not None and not chosen.startswith("-") and chosen not in COMMANDS:
        raise unknown("command", chosen, COMMANDS)
    parser = _Parser(
        prog=PROGRAM,
        description=__doc__,
        epilog="Exit status: 0 done; 1 a CAV collided or a check failed; 2 bad input.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"{PROGRAM} {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, purpose in COMMANDS.items():
        described = purpose[0].upper() + purpose[1:] + "."
        command = commands.add_parser(name, help=purpose, description=described, allow_abbrev=False)
        if name == chosen:
            module = import_module(f"cav_coordinator.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    if not arguments:
        parser.print_help(sys.stderr)
        return BAD_INPUT
    try:
        options = parser.parse_args(arguments)
    except SystemExit as done:  # --help and --version
        return int(done.code or 0)
    return int(options.run(options))
