import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

pytest.importorskip("launch_ros", reason="launch_ros is not installed")

LAUNCH = Path(__file__).parents[2] / "launch" / "coordinator.launch.py"


def test_the_launch_file_plans_and_records_in_a_namespace(site, tmp_path):
    from rosbags.highlevel import AnyReader

    if not shutil.which("ros2"):
        pytest.skip("the ros2 command is not installed")
    out = tmp_path / "bags"
    out.mkdir()
    arguments = ["scenario:=scenario_1", f"namespace:={site.namespace}", "record:=true"]
    arguments.append(f"out:={out}")
    process = subprocess.Popen(
        ["ros2", "launch", LAUNCH, *arguments],
        stdout=subprocess.PIPE,
        env=os.environ | {"ROS_LOG_DIR": str(tmp_path)},
        start_new_session=True,
    )
    try:
        cycles = site.heard["cycles"]
        site.until(lambda: cycles and site.node.count_subscribers(f"/{site.namespace}/cycles") == 2)
        enough = len(cycles) + 4
        site.until(lambda: len(cycles) >= enough)
    finally:
        os.killpg(process.pid, signal.SIGINT)  # as Ctrl-C does
        output = process.communicate(timeout=60)[0].decode()
    assert output.count("finished cleanly") == 2, output
    with AnyReader(list(out.iterdir())) as reader:
        assert reader.topics[f"/{site.namespace}/cycles"].msgcount > 0
