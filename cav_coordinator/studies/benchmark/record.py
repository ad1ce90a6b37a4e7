"""A study's result as it is stored: with its command, its machine and its verdicts."""

import math
import os
import platform
import re
import time
from contextlib import suppress
from dataclasses import asdict
from datetime import datetime, timezone
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import numpy as np

from cav_coordinator import __version__
from cav_coordinator.studies.benchmark.results import Cell, Chart, Size
from cav_coordinator.studies.benchmark.studies import Study

Record = dict[str, Any]

LIBRARIES = ("numpy", "scipy", "numba", "piqp", "osqp", "casadi", "pyscipopt")
BUSY = 0.9  # of a core; a study that got less was slowed by other work


def measure(study: Study, size: Size) -> tuple[Record, list[Chart]]:
    wall, cpu = time.perf_counter(), _cpu_time()
    result = study.run(size)
    wall, cpu = time.perf_counter() - wall, _cpu_time() - cpu
    flags = ["--quick"] * size.quick + [f"--effort {size.effort}"] * (size.effort > 1)
    notes = [*result.notes]
    if cpu < BUSY * wall and os.name == "posix" and not study.on_nodes:
        notes.append(f"It got only {100 * cpu / wall:.0f} % of a core: any wall time is too long.")
    record = {
        "title": study.title,
        "command": " ".join(["cav-coordinator benchmark", study.name, *flags]),
        "date": datetime.now(timezone.utc).isoformat(timespec="seconds"),
        "wall_s": round(wall, 1),
        "cpu_s": round(cpu, 1),
        "machine": machine(),
        "tables": [
            asdict(table) | {"rows": [[_plain(cell) for cell in row] for row in table.rows]}
            for table in result.tables
        ],
        "targets": [
            {
                "name": target.name,
                "measured": _plain(target.measured),
                "wanted": f"at {'least' if target.at_least else 'most'} {target.bound:g}",
                "verdict": target.verdict(size),
            }
            for target in result.targets
        ],
        "notes": notes,
    }
    return record, list(result.charts)


def machine() -> dict[str, str]:
    """The hardware and the versions. Nothing in it names the host or its user."""
    processor = platform.processor() or platform.machine()
    with suppress(OSError):
        if found := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text("utf-8")):
            processor = found[1]
    facts = {
        "processor": processor,
        "cores": str(os.cpu_count()),
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
        "cav_coordinator": __version__,
    }
    for library in LIBRARIES:
        with suppress(PackageNotFoundError):
            facts[library] = version(library)
    return facts


def _cpu_time() -> float:
    """Of this process and its finished children."""
    return sum(os.times()[:4])


def _plain(cell: Cell) -> Cell:
    value = cell.item() if isinstance(cell, np.generic) else cell
    if isinstance(value, float):
        return round(value, 6) if math.isfinite(value) else None
    return value
