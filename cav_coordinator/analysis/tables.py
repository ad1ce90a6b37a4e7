"""trace.csv, cycles.csv, reasons.csv and profiles.csv."""

from collections.abc import Iterable
from functools import lru_cache
from typing import TextIO

from cav_coordinator.simulation.records import Cycle, Episode, PlannedProfile, Trace

TRACE_COLUMNS = ("time", "id", "kind", "x", "y", "yaw", "speed", "length", "width")
TRACE_ROW = "{:.4f},{},{},{:.4f},{:.4f},{:.6f},{:.4f},{:.6g},{:.6g}\n"
CHUNK = 20_000  # rows formatted at once


@lru_cache(maxsize=4096)
def text_cell(text: str) -> str:
    """A quoted cell that no spreadsheet runs as a formula.

    Text that could start one gets an apostrophe in front. So does text that starts with an
    apostrophe, which keeps distinct ids distinct: dropping one always gives the id back.
    """
    if text[:1].isspace() or text.startswith(("=", "+", "-", "@", "'")):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"'


def write_trace(trace: Trace, file: TextIO) -> None:
    file.write(",".join(TRACE_COLUMNS) + "\n")
    for start in range(0, len(trace), CHUNK):
        time, ids, *rest = (
            getattr(trace, c)[start : start + CHUNK].tolist() for c in TRACE_COLUMNS
        )
        file.write("".join(map(TRACE_ROW.format, time, map(text_cell, ids), *rest)))


def write_cycles(cycles: Iterable[Cycle], file: TextIO) -> None:
    file.write("time,cavs,hdvs,cycle_ms,solve_ms,status\n")
    file.writelines(
        f"{c.time:.3f},{c.cavs},{c.hdvs},{c.cycle_ms:.3f},{c.solve_ms:.3f},{c.status}\n"
        for c in cycles
    )


def write_reasons(episodes: Iterable[Episode], file: TextIO) -> None:
    file.write("start,end,vehicle,action,rule,road_user,detail\n")
    for each in episodes:
        reason = each.reason
        what = f"{text_cell(reason.vehicle)},{reason.action.value},{reason.rule.value}"
        why = f"{text_cell(reason.road_user)},{text_cell(reason.detail)}"
        file.write(f"{each.start:.3f},{each.end:.3f},{what},{why}\n")


def write_profiles(profiles: Iterable[PlannedProfile], file: TextIO) -> None:
    file.write("cycle,id,route,committed,expires,time,position,speed\n")
    for each in profiles:
        names = f"{text_cell(each.vehicle)},{text_cell(each.route)}"
        head = f"{each.cycle:.3f},{names},{each.committed:d},{each.expires:.3f}"
        samples = zip(each.time.tolist(), each.position.tolist(), each.speed.tolist(), strict=True)
        file.writelines(f"{head},{time:.3f},{s:.3f},{speed:.3f}\n" for time, s, speed in samples)
