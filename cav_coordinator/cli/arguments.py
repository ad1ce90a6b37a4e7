"""Arguments that several commands share."""

import argparse
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path

RUN_FOLDER = "the run folder; an earlier run in it is replaced, other files are kept"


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


def add_out(
    parser: argparse.ArgumentParser, purpose: str = RUN_FOLDER, default: str | None = None
) -> None:
    """The option --out, required unless it has a default."""
    purpose += f" (default: {default})" if default else ""
    parser.add_argument(
        "--out", metavar="DIR", type=path, required=not default, default=default, help=purpose
    )


def whole_number(low: int, high: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not (text.isdecimal() and len(text) < 20 and low <= int(text) <= high):
            wanted = f"a whole number from {low} to {high:,}"
            raise argparse.ArgumentTypeError(f"must be {wanted}, not {text[:80]!r}")
        return int(text)

    return read


def path(text: str) -> Path:
    """A path argument. An empty one, as from an unset variable, is refused."""
    if not text.strip():
        raise argparse.ArgumentTypeError("the path is empty")
    return Path(text).expanduser() if text.startswith("~/") else Path(text)
