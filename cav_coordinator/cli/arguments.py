"""Arguments that several commands share."""

import argparse
from importlib.resources import files
from pathlib import Path


def add_scenario(parser: argparse.ArgumentParser, default: str | None = None) -> None:
    """The positional SCENARIO, optional if it has a default. The help lists the bundled ones."""
    parser.add_argument(
        "scenario",
        metavar="SCENARIO",
        nargs="?" if default else None,
        default=default,
        help="a scenario file, or the name of a bundled scenario"
        + (f" (default: {default})" if default else ""),
    )
    # Read from the folder, as the scenario reader's imports would slow the help down.
    bundled = (files("cav_coordinator.simulation") / "scenarios").iterdir()
    names = sorted(
        each.name.removesuffix(".yaml") for each in bundled if each.name.endswith(".yaml")
    )
    parser.epilog = f"Bundled scenarios: {', '.join(names)}."


def add_out(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        metavar="DIR",
        type=path,
        required=True,
        help="the run folder; an earlier run in it is replaced, other files are kept",
    )


def path(text: str) -> Path:
    """An empty argument, as from an unset variable, must not mean the working directory."""
    if not text.strip():
        raise argparse.ArgumentTypeError("the path is empty")
    return Path(text).expanduser() if text.startswith("~/") else Path(text)
