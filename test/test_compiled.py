"""Kernels give the same plans with and without Numba, and a cached one is never stale."""

import json
import subprocess
import sys

import numpy as np
import pytest

from cav_coordinator import compiled, numerics
from cav_coordinator.safety import stopping

pytest.importorskip("numba")

PLAY = """
import json, sys
if sys.argv[1] == "without":
    sys.modules["numba"] = None
from cav_coordinator import compiled, simulate
from cav_coordinator.simulation.scenario_file import scenario_from_mapping

straight = [[-40, 0], [40, 0]], [[0, -40], [0, 40]]
run = simulate(scenario_from_mapping({
    "junction": {"paths": {name: {"points": p} for name, p in zip("ab", straight)}},
    "duration": 3,
    "perception": {"position_noise": 0.1, "speed_noise": 0.1},
    "vehicles": [
        {"id": "first", "route": "a", "position": 8, "speed": 8},
        {"id": "second", "route": "b", "position": 8, "speed": 8},
        {"id": "human", "kind": "hdv", "route": "b", "position": 60, "speed": 5},
    ],
    "obstacles": [{"id": "walker", "waypoints": [[0, 20, -6], [10, 20, 6]]}],
}))
print(json.dumps([compiled.COMPILED, run.world.trace.of("second").speed.tolist()]))
"""


@pytest.mark.slow
def test_a_run_is_the_same_without_numba():
    (on, fast), (off, slow) = (
        json.loads(subprocess.check_output([sys.executable, "-c", PLAY, how]))
        for how in ("with", "without")
    )
    assert (on, off) == (True, False)
    assert np.ptp(fast) > 1, "it had to give way"
    assert slow == pytest.approx(fast, abs=1e-3)


def test_a_kernel_is_compiled_for_one_signature_only():
    values = np.arange(6.0)
    assert numerics.excess(values[::2], values[::-2], 0) == 3
    assert numerics.with_point(values[:2], 1).tolist() == [0, 1]
    with pytest.raises(TypeError, match="No matching definition"):
        numerics.excess(np.arange(3), values, 0)


def test_a_kernel_checks_its_indices():
    with pytest.raises(IndexError):
        numerics.excess(np.zeros(3), np.zeros(2), 0)


@pytest.mark.parametrize(
    ("name", "value"),
    [("ASSUMED", stopping.ASSUMED._replace(hard_braking=5.0)), ("interpolate", numerics.excess)],
)
def test_a_change_in_another_file_gives_a_kernel_another_name_in_the_cache(
    monkeypatch, name, value
):
    kernel, fingerprint = (
        stopping._points_of_no_return.__wrapped__,
        compiled._fingerprint.__wrapped__,
    )
    before = fingerprint(kernel)
    monkeypatch.setattr(stopping, name, value)
    assert fingerprint(kernel) != before
