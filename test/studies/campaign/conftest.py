import csv
from pathlib import Path

import pytest

from cav_coordinator.cli.main import main

SHORT = """
duration: 20
vehicles:
  - {id: a, kind: cav, route: west_straight, position: 150, speed: 13}
"""

# Loaded by every worker process. A scenario's description says what goes wrong in its run.
FAULTS = """
import os, pathlib, signal, sys, time

if "run_module" in " ".join(sys.orig_argv):
    from cav_coordinator.simulation import loop

    def simulate(scenario, real=loop.simulate):
        fault, mark = scenario.description, pathlib.Path(__file__).with_name("struck")
        if fault.endswith("once") and not mark.exists():
            mark.with_suffix(".new").write_text(str(os.getpid()))
            mark.with_suffix(".new").replace(mark)
            fault = fault.removesuffix(" once")
        print("a library's chatter", flush=True)
        if fault == "raise":
            raise ZeroDivisionError("=no luck")
        if fault == "die":
            os.kill(os.getpid(), signal.SIGKILL)
        if fault == "hang":
            time.sleep(300)
        return real(scenario)

    loop.simulate = simulate
"""


@pytest.fixture
def campaign(tmp_path, monkeypatch):
    """Runs the command in a folder that holds short.yaml."""
    monkeypatch.chdir(tmp_path)
    Path("short.yaml").write_text(SHORT)

    def run(*options, scenario="short.yaml", out="out"):
        jobs = [] if {"--jobs", "--dask"} & set(options) else ["--jobs", "1"]
        return main(["campaign", scenario, "--out", out, *jobs, *options])

    return run


@pytest.fixture
def rows():
    def read(out="out"):
        with Path(out, "results.csv").open(newline="", encoding="utf-8") as file:
            return list(csv.DictReader(file))

    return read


@pytest.fixture
def struck(tmp_path, monkeypatch):
    """Arms the faults. The file holds the id of the process that a fault struck once."""
    (tmp_path / "faults").mkdir()
    (tmp_path / "faults/sitecustomize.py").write_text(FAULTS)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "faults"), prepend=":")
    return tmp_path / "faults/struck"
