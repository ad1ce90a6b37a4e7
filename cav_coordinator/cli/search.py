"""`cav-coordinator search`."""

import argparse
import time
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any

from cav_coordinator.cli.arguments import add_out, cores, whole_number
from cav_coordinator.cli.console import (
    BAD_INPUT,
    DONE,
    FAILED,
    INTERRUPTED,
    complain,
    progress_line,
    say,
    table,
    terminate_as_interrupt,
)

MAX_MINUTES = 1440
SHOWN_FAILURES = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_out(parser, "the folder for the results; an earlier search in it is replaced")
    add = parser.add_argument
    add("--minutes", metavar="M", type=_minutes, default=10.0, help="of wall time (default: 10)")
    add("--seed", metavar="N", type=whole_number(0, 10**12), default=0, help="(default: 0)")
    add("--jobs", metavar="N", type=whole_number(1, 1024), help="processes (default: every core)")


def run(options: argparse.Namespace) -> int:
    from cav_coordinator.studies.pool import WorkerDiedError
    from cav_coordinator.studies.search.files import search_folder, write_search
    from cav_coordinator.studies.search.rounds import search

    search_folder(options.out).check()
    outcomes, status, began = [], DONE, time.monotonic()
    rounds = search(options.seed, 60 * options.minutes, options.jobs or cores())
    with terminate_as_interrupt():
        try:
            with progress_line(options.minutes, "{:.1f} of {:g} min") as progress, closing(rounds):
                for outcome in rounds:
                    outcomes.append(outcome)
                    progress((time.monotonic() - began) / 60)
        except KeyboardInterrupt:
            complain("interrupted; the rounds that had ended are kept")
            status = INTERRUPTED
        except WorkerDiedError as death:
            complain(f"a worker died by {death}; the rounds that had ended are kept")
            status = BAD_INPUT
        if not outcomes:
            return status
        figures = write_search(options.out, options.seed, outcomes)
    _report(figures, options.out)
    return FAILED if figures["failures"] else status


def _report(figures: Mapping[str, Any], folder: Path) -> None:
    from cav_coordinator.studies.search.files import FIGURES

    rows: list[tuple[str, ...]] = [
        ("family", "runs", "failures", "excused", "closest, m", "between")
    ]
    for name, family in figures["families"].items():
        counts = (str(family[key]) for key in ("runs", "failures", "collisions_not_at_fault"))
        closest = family["closest"]
        gap = f"{closest['gap']:.2f}" if closest["between"] else "-"
        rows.append((name, *counts, gap, " and ".join(closest["between"])))
    say(table(rows, right=range(1, 5)))
    failures = figures["failures"]
    say(f"\n{figures['runs']:,} runs, {len(failures):,} failed")
    for failure in failures[:SHOWN_FAILURES]:
        say(f"{folder / failure['file']}: {failure['detail'][:200]}")
    if len(failures) > SHOWN_FAILURES:
        say(f"and {len(failures) - SHOWN_FAILURES:,} more")
    say(f"wrote {folder / FIGURES}")


def _minutes(text: str) -> float:
    try:
        if 0 < float(text) <= MAX_MINUTES:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(
        f"must be above 0 and at most {MAX_MINUTES}, not {text[:80]!r}"
    )
