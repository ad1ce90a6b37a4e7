import json
import math
from dataclasses import replace

import pytest
from scripted_runs import Drive, scripted_run

from cav_coordinator.analysis.summary import summarise
from cav_coordinator.simulation.records import Cycle


def test_the_figures_of_a_known_run():
    drives = [
        Drive("lead", "west_straight", position=19.7),
        Drive("human", "west_straight", kind="hdv"),
        Drive("next", "west_straight", depart=2.5),
        Drive("stuck", "east_left", ((0, 10), (2, 0))),
    ]
    cycles = [Cycle(k, 0, 0, 0.1, 0, "idle") for k in range(9)] + [
        Cycle(10, 1, 0, 10, 1, "ok"),
        Cycle(11, 1, 0, 20, 1, "unsafe"),
        Cycle(12, 1, 0, 600, 1, "solver_failed"),
    ]
    run = scripted_run(drives, cycles=cycles)
    run = replace(run, world=replace(run.world, expiries=3, figures={"own": 7, "collisions": 9}))
    expected = {
        "collisions": 0,
        "min_time_gap": 1.5,
        "min_cav_time_gap": 2.1,
        "travel_time_sum": 16.0 + 17.9,
        "mean_delay": (16.0 + 17.9 + 17.9 + 30 - 3 * 179.956 / 13.889 - 176.659 / 13.889) / 4,
        "stranded": 1,
        "fallbacks": 5,
        "emergency_brakes": 1,
        "stops": 1,
        "cycle_ms_p50": 20,
        "overruns": 1,
        "own": 7,
    }
    summary = summarise(run)
    assert {key: summary[key] for key in expected} == pytest.approx(expected, abs=2e-3)


def test_what_is_not_defined_is_null():
    run = scripted_run([], cycles=[])
    run = replace(run, world=replace(run.world, figures={"own": math.inf}))
    summary = json.loads(json.dumps(summarise(run), allow_nan=False))
    assert summary["collisions"] == summary["stranded"] == 0
    for key in ("min_time_gap", "mean_delay", "cycle_ms_p50", "cycle_ms_p99", "own"):
        assert summary[key] is None
