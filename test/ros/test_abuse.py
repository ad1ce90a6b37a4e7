"""Real processes under a flood, on a bad link, and killed."""

import csv
import json
import random

import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from isolation import obstacle, run_isolated
from kill_trial import trial

# Generous times, so that a busy machine changes nothing that is asserted.
MIXED = """
planner: {lead_time: 0.8, validity: 3}
junction: {four_way: {control_radius: 60}}
"""
CROSSING = """
duration: 60
vehicles:
  - {id: a, kind: cav, route: west_straight, speed: 6}
  - {id: b, kind: cav, route: south_straight, speed: 6}
  - {id: c, kind: cav, route: east_left, speed: 6}
  - {id: d, kind: hdv, route: north_straight, speed: 6}
"""


def needs_namespaces(*check):
    if why := obstacle(*check):
        pytest.skip(f"cannot make the network namespaces: {why}")


def test_a_flood_neither_stops_the_cycles_nor_grows_memory():
    needs_namespaces("ip", "link", "set", "lo", "up")
    result = run_isolated("flood_trial.py", 8)
    assert result["exit"] == 0
    assert result["plans_with_the_cav"] >= result["cycles_due"] / 4, result
    assert result["megabytes"][-1] - result["megabytes"][0] < 20, result
    causes = ("not_finite", "too_large", "stamp_in_future", "stamp_too_old", "malformed")
    assert {f"dropped_{cause}" for cause in causes} <= result["inputs"].keys()


def test_two_hosts_with_a_fifth_of_the_packets_lost_and_a_cut_link(tmp_path):
    needs_namespaces("ip", "tuntap", "add", "radio", "mode", "tap")
    scenario, out = tmp_path / "site.yaml", tmp_path / "run"
    scenario.write_text(MIXED + CROSSING)
    frames = run_isolated("two_hosts_trial.py", scenario, out, 0.2, 4, 10)
    assert frames["exits"] == [0, 0]
    assert frames["lost"] / (frames["lost"] + frames["carried"]) == pytest.approx(0.2, abs=0.05)
    assert frames["cut"] > 0
    summary = json.loads((out / "summary.json").read_text())
    assert (summary["collisions"], summary["stranded"]) == (0, 0)
    with (out / "cycles.csv").open() as file:
        heard = [float(row["time"]) for row in csv.DictReader(file) if int(row["cavs"])]
    assert not [time for time in heard if 7 < time < 9]  # so nothing got round the cut
    # With so much loss, discovery can outlast the time before the cut. Then nothing can expire.
    assert summary["expiries"] > 0 or heard[0] > 3
    assert summary["cycles"] > summary["end_time"] - 6  # half of the records, large as they are


def test_killing_the_coordinator_in_mixed_traffic_causes_no_collision(ros_context, tmp_path):
    scenario = tmp_path / "site.yaml"
    scenario.write_text(MIXED + "duration: 16\ntraffic: {rate: 3600, cav_share: 0.6, seed: 4}\n")
    summary = trial(ros_context, scenario, tmp_path / "run", random.Random(0).uniform(0, 2), None)
    assert min(summary["cavs"], summary["hdvs"], summary["expiries"]) > 0
    assert summary["collisions"] == 0
