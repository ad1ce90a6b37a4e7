"""The coordinator's side of a timed run. It imports nothing else, as its memory is measured."""

import math
import re
import time
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cav_coordinator.coordinator import Coordinator
from cav_coordinator.parameters import Parameters
from cav_coordinator.profiles.plan import Profile
from cav_coordinator.road.junction import Junction
from cav_coordinator.traffic.observations import Observations

_coordinator: list[Coordinator] = []


class Lap(NamedTuple):
    """One cycle. Wall time well above CPU time means that the machine was busy with other work."""

    time: float
    vehicles: int
    wall_ms: float
    cpu_ms: float
    solve_ms: float
    stage_ms: Mapping[str, float]
    status: str
    memory_mb: float
    peak_mb: float
    fixed_task_ms: float = math.nan  # how fast the machine was just then


def start(junction: Junction, parameters: Parameters) -> None:
    _coordinator[:] = [Coordinator(junction, parameters, first=True)]


def step(now: float, observations: Observations) -> tuple[Lap, tuple[Profile, ...]]:
    wall, cpu = time.perf_counter(), time.process_time()
    plan = _coordinator[0].step(now, observations)
    times = 1e3 * (time.perf_counter() - wall), 1e3 * (time.process_time() - cpu)
    status = plan.status
    details = status.solve_ms, dict(status.stage_ms), status.label
    figures = (*times, *details, *resident_mb(), fixed_task_ms())
    return Lap(now, status.cavs + status.humans, *figures), plan.profiles


def fixed_task_ms() -> float:
    """The CPU time of work that is like a cycle's, small arrays and Python, and never changes."""
    began, values = time.process_time(), np.arange(256.0)
    for k in range(100):
        float(np.maximum.accumulate(np.sqrt(values + k)).cumsum().max())
    return 1e3 * (time.process_time() - began)


def resident_mb() -> tuple[float, float]:
    """This process's resident memory, now and at its peak; NaN but on Linux.

    Not `getrusage`: its peak starts from that of the parent process.
    """
    try:
        status = Path("/proc/self/status").read_text("utf-8", "replace")
    except OSError:
        status = ""
    found = (re.search(rf"{key}:\s*(\d+) kB", status) for key in ("VmRSS", "VmHWM"))
    now, peak = (int(match[1]) * 1024 / 1e6 if match else math.nan for match in found)
    return now, peak
