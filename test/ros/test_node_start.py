"""What all nodes share: their first second, and their fixed parameters."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

SCRIPTS = Path(__file__).parents[2] / "scripts"
NODES = ["coordinator", "fake_vehicles", "objects_adapter", "on_board", "recorder"]
CTRL_C_WHILE_LOADING = """
import runpy, signal, sys

def hook(event, arguments):
    if event == "import" and arguments[0] in ("numpy", "rclpy"):
        print("pressed", flush=True)
        signal.raise_signal(signal.SIGINT)

sys.addaudithook(hook)
runpy.run_path(sys.argv[1])
"""


@pytest.mark.parametrize("name", NODES)
def test_ctrl_c_while_a_node_loads_ends_it_quietly(name):
    command = [sys.executable, "-c", CTRL_C_WHILE_LOADING, SCRIPTS / name]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    assert (done.returncode, done.stdout, done.stderr) == (0, "pressed\n", "")


def test_ctrl_c_does_not_wait_for_the_first_compilation(tmp_path):
    pytest.importorskip("numba")
    command = [sys.executable, SCRIPTS / "coordinator", "--ros-args", "-p", "scenario:=scenario_1"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(command, env=environment, **output) as node:
        first = node.stdout.readline()
        node.send_signal(signal.SIGINT)
        rest, _ = node.communicate(timeout=120)
    assert "compiles" in first
    assert (node.returncode, rest) == (0, "")


@pytest.mark.parametrize(
    ("name", "same", "other"),
    [
        ("length", 4, 12.0),
        ("frame_id", "map", "odom"),
        ("mounting.pole", [1.0, 2.0, 0.0], [1.0, 2.0, 0.5]),
        ("use_sim_time", False, True),
    ],
)
def test_a_fixed_parameter_refuses_with_a_reason(site, name, same, other):
    from rclpy.node import Node
    from rclpy.parameter import Parameter

    from cav_coordinator.ros.node_parameters import Declarer

    node = Node(
        "fixed",
        context=site.node.context,
        parameter_overrides=[Parameter("mounting.pole", value=[1.0, 2.0, 0.0])],
        automatically_declare_parameters_from_overrides=True,
    )
    declare = Declarer(node)
    declare.fixed("length", 4.0, "")
    declare.frames()
    refused, kept = node.set_parameters([Parameter(name, value=each) for each in (other, same)])
    node.destroy_node()
    assert (refused.successful, kept.successful) == (False, True)
    assert all(word in refused.reason for word in (name, "because", "start the node again"))


def test_each_start_of_the_recorder_makes_a_new_bag(site, tmp_path):
    from rclpy.parameter import Parameter

    from cav_coordinator.ros.recorder_node import RecorderNode

    out = [Parameter("out", value=str(tmp_path / "bags"))]
    for _ in range(3):
        node = RecorderNode(context=site.node.context, namespace="a/b", parameter_overrides=out)
        node.finish()
        node.destroy_node()
    assert len(list(tmp_path.glob("bags/bag_a_b_*/metadata.yaml"))) == 3
