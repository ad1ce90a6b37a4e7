"""What the commands print, and how they end."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

PROGRAM = "cav-coordinator"
DONE, FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130
REDRAW = 0.1  # s between two states of the progress line
BAR = 24  # characters
IF_ANY = ("human_contacts", "on_sight", "locks", "overruled")  # left out while they are zero


def say(text: str = "", end: str = "\n") -> None:
    """Print to stdout. A closed pipe changes neither the work nor the exit status."""
    _write(sys.stdout, printable(text) + end)


def complain(text: str) -> None:
    _write(sys.stderr, f"{PROGRAM}: {printable(text)}\n")


def printable(text: str) -> str:
    """The text with its control characters escaped."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def table(rows: Sequence[Sequence[str]], right: Sequence[int] = ()) -> str:
    """Rows in columns. Those whose index is in `right` are aligned to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            cell.rjust(widths[k]) if k in right else cell.ljust(widths[k])
            for k, cell in enumerate(row)
        ).rstrip()
        for row in rows
    )


@contextmanager
def progress_line(
    duration: float, text: str = "{:.1f} s of at most {:g} s"
) -> Iterator[Callable[[float], None]]:
    """A function to call with the scenario's time. It draws on stderr, if that is a terminal."""
    shown = sys.stderr is not None and sys.stderr.isatty()
    drawn = -REDRAW

    def show(now: float) -> None:
        nonlocal drawn
        if shown and time.monotonic() - drawn >= REDRAW:
            drawn = time.monotonic()
            bar = "#" * round(BAR * min(now / max(duration, 1e-9), 1.0))
            _write(sys.stderr, f"\r[{bar:.<{BAR}}] {text.format(now, duration)}")

    try:
        yield show
    finally:
        if shown:
            _write(sys.stderr, "\r" + " " * (BAR + 40) + "\r")


@contextmanager
def terminate_as_interrupt() -> Iterator[None]:
    """Within the block, a request to terminate acts as Ctrl-C, so that the run is kept."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before or signal.SIG_DFL)


def conclude(summary: Mapping[str, Any], folder: Path) -> int:
    """Print the main figures of a run that is now in `folder`, and return the exit status."""

    def figure(key: str, unit: str, digits: int = 1, missing: str = "-") -> str:
        return missing if summary[key] is None else f"{summary[key]:.{digits}f} {unit}"

    ending = "ran for" if summary["completed"] else "interrupted after"
    say(f"{summary['scenario']}: {ending} {figure('end_time', 's')}")
    gap = f"none under {summary['time_gap_window']:g} s"
    if summary["min_time_gap"] is not None:
        gap = figure("min_time_gap", "s")
    if summary["min_cav_time_gap"] not in (None, summary["min_time_gap"]):
        gap += f"; {figure('min_cav_time_gap', 's')} for a CAV after any vehicle"
    collisions = [
        ("", f"{' and '.join(each['vehicles'])} at {each['time']:.1f} s{_blame(each)}")
        for each in summary["collision_list"][:5]
    ]
    left = "stranded" if summary["completed"] else "still under way"
    flagged = [
        (flag.replace("_", " "), ", ".join(names[:8]) + ", ..." * (len(names) > 8))
        for flag, names in summary["flagged"].items()
    ]
    blocking, interventions = summary["stops_in_conflict_area"], summary.get("interventions")
    rows = [
        ("vehicles", "{cavs} CAV, {hdvs} human-driven; {stranded} ".format_map(summary) + left),
        ("collisions", str(summary["collisions"])),
        *collisions,
        *[("SUMO's count", str(summary.get("sumo_collisions")))] * ("sumo_collisions" in summary),
        ("least time gap", gap),
        ("mean delay", figure("mean_delay", "s")),
        ("ride", f"peak jerk {figure('peak_jerk', 'm/s³')}, {summary['firm_brakes']} firm brakes"),
        ("tracking error", figure("max_tracking_error", "m", 2, missing="not known")),
        ("emergency brakes", str(summary["emergency_brakes"])),
        *[("interventions", str(interventions))] * (interventions is not None),
        *[("stops in the junction", str(blocking))] * bool(blocking),
        ("fallbacks", str(summary["fallbacks"])),
        *[(key.replace("_", " "), str(summary[key])) for key in IF_ANY if summary.get(key)],
        *flagged,
        (
            "cycle time",
            f"median {figure('cycle_ms_p50', 'ms')}, p99 {figure('cycle_ms_p99', 'ms')}",
        ),
        ("report", str(folder / "report.html")),
    ]
    say(table([("", *row) for row in rows]))
    if summary["collisions"] or summary.get("sumo_collisions"):
        return FAILED
    return DONE if summary["completed"] else INTERRUPTED


def _blame(collision: Mapping[str, Any]) -> str:
    if "at_fault" not in collision:
        return ""
    if collision["at_fault"]:
        return f"; {' and '.join(collision['at_fault'])} to blame"
    excuse = collision.get("excuse")
    return "; no CAV to blame" + (f" (excuse: {excuse})" if excuse else "")


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        return
    try:
        stream.write(text)
        stream.flush()
    except BrokenPipeError:
        # Python flushes once more at exit, and would complain then.
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
