"""The environment of every test, set before NumPy or ROS loads."""

import os
import signal
from pathlib import Path

import pytest

from cav_coordinator.ros.installation import on_this_host

# Every test under these paths counts as marked `slow`.
SLOW = (
    "analysis/test_report_in_browser.py",
    "bags/test_replay_launch.py",
    "bags/test_response_accuracy.py",
    "planning/test_closed_loop.py",
    "planning/test_mixed_traffic.py",
    "ros",
    "safety/test_crosswalks.py",
    "safety/test_hazards.py",
    "safety/test_kept_scenarios.py",
    "safety/test_random_scenarios.py",
    "simulation/sumo",
    "studies/benchmark",
    "studies/campaign/test_campaign_dask.py",
    "studies/campaign/test_campaign_runs.py",
    "studies/comparison",
)

for limit in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(limit, "1")

# ROS traffic stays on this host, in a domain that other test processes are unlikely to share.
os.environ.update(on_this_host())
os.environ["ROS_DOMAIN_ID"] = str(1 + os.getpid() % 100)
os.environ.pop("ROS_STATIC_PEERS", None)
os.environ.pop("ROS_DISCOVERY_SERVER", None)
os.environ["ROS_PYTHON_CHECK_FIELDS"] = "1"

# A shell starts background jobs with SIGINT ignored, and the processes under test would inherit it.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_itemcollected(item):
    if any(item.path.is_relative_to(Path(__file__).parent / path) for path in SLOW):
        item.add_marker(pytest.mark.slow)
