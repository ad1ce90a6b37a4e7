"""What the commands that read a bag share: the options for it, and its warnings."""

import argparse
from collections.abc import Callable

from cav_coordinator.cli.arguments import path
from cav_coordinator.cli.console import complain

MAX_WARNINGS = 20


def add_reading(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("what to read")
    repeated(group, "--topic", "NAME", "read only this topic or namespace")
    repeated(group, "--definitions", "DIR", "where the .msg files are that the bag lacks", path)
    group.add_argument("--frame", default="map", help="the junction's frame (default: map)")
    repeated(group, "--mounting", "FRAME=X,Y,YAW", "where another frame lies in it", _mounting)


def repeated(
    group: "argparse._ActionsContainer",
    flag: str,
    name: str,
    purpose: str,
    kind: Callable[[str], object] = str,
) -> None:
    group.add_argument(
        flag, metavar=name, type=kind, action="append", default=[], help=f"{purpose}; repeatable"
    )


def warner(warnings: list[str]) -> Callable[[str], None]:
    """A function that prints each warning once, and keeps it in `warnings`."""

    def warn(text: str) -> None:
        if text not in warnings and len(warnings) < MAX_WARNINGS:
            warnings.append(text)
            complain(f"warning: {text}")

    return warn


def _mounting(text: str) -> tuple[str, list[float]]:
    frame, _, numbers = text.rpartition("=")
    try:
        return frame, [float(each) for each in numbers.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"must be like lidar=10,-4,1.57, not {text!r}") from None
