import csv
import json
import os
import signal
import subprocess
import sys
from collections import Counter
from contextlib import suppress
from pathlib import Path

import pytest
from rosbags.highlevel import AnyReader

from cav_coordinator.bags.regression import check_bag
from cav_coordinator.cli.main import main
from cav_coordinator.messages.reading import cycle_inputs

# Generous times, so that a busy machine changes nothing that is asserted.
CROSSING = """
planner: {lead_time: 0.5, validity: 3}
order: [FIRST, SECOND]
duration: 30
junction: {four_way: {control_radius: 50}}
vehicles:
  - {id: FIRST, kind: cav, route: west_straight, speed: 6}
  - {id: SECOND, kind: cav, route: south_straight, speed: 6}
"""


@pytest.fixture
def demo(tmp_path):
    """Starts `cav-coordinator demo` on a scenario's text, and returns it with its run folder."""
    pytest.importorskip("rclpy", reason="ROS 2 is not installed")
    started = []

    def start(text, *more):
        scenario, out = tmp_path / f"{len(started)}.yaml", tmp_path / f"run: {len(started)}"
        scenario.write_text(text)
        command = [sys.executable, "-m", "cav_coordinator.cli", "demo", scenario, "--out", out]
        started.append(subprocess.Popen([*command, *more], stderr=subprocess.PIPE, text=True))
        return started[-1], out

    yield start
    for process in started:
        process.kill()
        process.wait()


def summary(out):
    return json.loads((out / "summary.json").read_text())


def rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def nodes_of(process):
    """The process id and arguments of each node of a demo, by its name."""
    children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
    commands = {int(pid): Path(f"/proc/{pid}/cmdline").read_text().split("\0") for pid in children}
    return {Path(words[1]).name: (pid, words) for pid, words in commands.items() if words[1:]}


def under_way(site, process):
    """Wait until a CAV of this demo acknowledges a plan, and return the demo's nodes."""
    from cav_coordinator.msg import CavState

    site.until(lambda: {"coordinator", "fake_vehicles"} <= nodes_of(process).keys())
    nodes = nodes_of(process)
    namespace = next(word[6:] for word in nodes["coordinator"][1] if word.startswith("__ns:="))
    states = []
    site.node.create_subscription(CavState, f"{namespace}/cav_states", states.append, 10)
    site.until(lambda: any(state.plan_id for state in states))
    return nodes_of(process)


def test_behind_the_link_the_cars_have_a_domain_of_their_own_and_take_profiles(demo, site):
    pytest.importorskip("zenoh", reason="the link's extra is not installed")
    text = CROSSING.replace("duration: 30", "duration: 2").replace("SECOND", "'*/é'")
    process, out = demo(text, "--link", "zenoh", "--record")
    site.until(lambda: "fake_vehicles" in nodes_of(process))
    nodes, domains = nodes_of(process), {}
    for name, (pid, _) in nodes.items():
        variables = Path(f"/proc/{pid}/environ").read_text().split("\0")
        (domains[name],) = (each for each in variables if each.startswith("ROS_DOMAIN_ID="))
    keys = Path(json.loads(next(w[6:] for w in nodes["car_link"][1] if w.startswith("keys:="))))
    assert keys.exists()
    assert process.wait() == 0, process.stderr.read()
    assert domains["coordinator"] == domains["roadside_link"] != domains["car_link"]
    assert domains["car_link"] == domains["fake_vehicles"]
    assert not keys.exists()
    with AnyReader([out / "bag"]) as reader:
        wanted = [each for each in reader.connections if each.topic.endswith("/cav_states")]
        states = [reader.deserialize(data, c.msgtype) for c, _, data in reader.messages(wanted)]
    assert {state.id for state in states if state.plan_id} == {"FIRST", "*/é"}


def test_two_demos_at_once_each_cross_in_their_own_order(demo):
    other = CROSSING.replace("[FIRST, SECOND]", "[SECOND, FIRST]")
    for (process, out), first in [(demo(CROSSING), "FIRST"), (demo(other), "SECOND")]:
        errors = process.communicate(timeout=120)[1]
        assert process.returncode == 0, errors
        assert (summary(out)["collisions"], summary(out)["stranded"]) == (0, 0)
        past = [
            row
            for row in rows(out / "trace.csv")
            if min(float(row["x"]), float(row["y"])) > -3
            and max(float(row["x"]), float(row["y"])) > 5
        ]
        assert past[0]["id"] == first
        assert any(row["status"] == "ok" for row in rows(out / "cycles.csv"))


def test_ctrl_c_ends_both_nodes_and_keeps_the_run(demo, site):
    process, out = demo(CROSSING)
    nodes = under_way(site, process)
    process.send_signal(signal.SIGINT)
    errors = process.communicate(timeout=60)[1]
    assert process.returncode == 130
    assert "Traceback" not in errors
    assert not summary(out)["completed"]
    assert rows(out / "trace.csv")
    assert not any(Path(f"/proc/{pid}").exists() for pid, _ in nodes.values())


def test_the_vehicles_finish_when_the_coordinator_is_killed(demo, site):
    process, out = demo(CROSSING.replace("duration: 30", "duration: 7"))
    os.kill(under_way(site, process)["coordinator"][0], signal.SIGKILL)
    errors = process.communicate(timeout=60)[1]
    assert process.returncode == 0
    assert "the coordinator has ended" in errors
    assert summary(out)["completed"]
    assert summary(out)["collisions"] == 0
    assert summary(out)["fallbacks"] > 0


def test_a_restarted_coordinator_brings_the_vehicles_through(demo, site):
    process, out = demo(CROSSING)
    pid, command = under_way(site, process)["coordinator"]
    os.kill(pid, signal.SIGKILL)
    site.processes.append(subprocess.Popen(command[:-1], stdout=subprocess.PIPE))
    process.communicate(timeout=120)
    assert process.returncode == 0
    assert (summary(out)["collisions"], summary(out)["stranded"]) == (0, 0)


def counts(bag):
    """By the last part of each topic's name, decoded by the bag's own definitions."""
    with AnyReader([bag]) as reader:
        return Counter(
            connection.topic.rpartition("/")[2]
            for connection, _, data in reader.messages()
            if reader.deserialize(data, connection.msgtype)
        )


def test_a_stated_response_is_recorded_with_the_cycles_that_it_shaped(demo, tmp_path):
    text = CROSSING.replace("duration: 30", "duration: 3\nreports_response_time: false")
    process, out = demo(text.replace("6}", "6, limits: {response_time: 1.8}}", 1), "--record")
    errors = process.communicate(timeout=120)[1]
    assert process.returncode == 0, errors
    with AnyReader([out / "bag"]) as reader:
        records = [each for each in reader.connections if each.topic.endswith("/cycles")]
        cycles = [
            reader.deserialize(data, connection.msgtype)
            for connection, _, data in reader.messages(records)
        ]
    stated = {(s.id, s.limits.response_time) for c in cycles for s in cycle_inputs(c)[1].cavs}
    assert stated == {("FIRST", 1.8), ("SECOND", 0.0)}
    check_bag(out / "bag", tmp_path / "0.yaml")


def test_a_recorded_demo_passes_the_check_and_fails_it_with_the_other_cost(demo, tmp_path, capsys):
    text = CROSSING.replace("duration: 30", "duration: 5")
    process, out = demo(text, "--record")
    errors = process.communicate(timeout=120)[1]
    assert process.returncode == 0, errors
    held = counts(out / "bag")
    assert held.keys() == {
        "cav_states",
        "cav_responses",
        "perception",
        "crossing_order",
        "plan",
        "cycles",
        "diagnostics",
    }
    assert held["cycles"] >= len(rows(out / "cycles.csv"))
    assert not list(out.glob("recording-*"))

    for cost, status in [("speed_tracking", 0), ("travel_time", 1)]:
        scenario = tmp_path / f"{cost}.yaml"
        scenario.write_text(text.replace("planner: {", f"planner: {{cost: {cost}, "))
        words = ["replay", out / "bag", "--scenario", scenario, "--out", tmp_path / cost, "--check"]
        assert main(list(map(str, words))) == status
    assert "differs in speed by up to" in capsys.readouterr().out


@pytest.mark.filterwarnings("ignore:.*cut short")
def test_a_recording_outlives_the_kill_of_every_process(demo, site, tmp_path):
    process, out = demo(CROSSING, "--record")
    nodes = under_way(site, process)
    (bag,) = out.glob("recording-*/bag")
    then = site.now()
    site.until(lambda: (bag / "metadata.yaml").stat().st_mtime > then + 1)
    for pid in [nodes["fake_vehicles"][0], nodes["coordinator"][0], process.pid]:
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)
    assert counts(bag)["cav_states"] > 0
    check_bag(bag, tmp_path / "0.yaml")


def test_the_recorder_node_holds_the_cycles_from_before_its_start(site, tmp_path):
    from cav_coordinator.ros.installation import start_node

    site.start()
    site.until(lambda: site.heard["cycles"])
    recorder = start_node("recorder", site.namespace, {"out": str(tmp_path)}, subprocess.PIPE)
    site.processes.append(recorder)
    (bag,) = site.until(lambda: list(tmp_path.glob(f"bag_{site.namespace}_*Z")))
    site.until(
        lambda: (
            (bag / "metadata.yaml").exists() and next(bag.glob("*.mcap")).stat().st_size > 50_000
        )
    )
    recorder.terminate()
    assert recorder.wait(60) == 0
    with AnyReader([bag]) as reader:
        cycles = [c for c in reader.connections if c.topic == f"/{site.namespace}/cycles"]
        heard = [
            reader.deserialize(data, c.msgtype).sequence for c, _, data in reader.messages(cycles)
        ]
    assert heard == list(range(heard[0], heard[-1] + 1))
    assert heard[0] <= max(site.heard["cycles"][-1].sequence - 32, 0)


def test_bad_input_gets_one_message(demo):
    process, out = demo(CROSSING.replace("west_straight", "west_strait"))
    errors = process.communicate(timeout=60)[1]
    assert process.returncode == 2
    assert errors.count("west_strait") == 1
    assert not out.exists()


def test_without_ros_the_demo_says_what_is_missing(tmp_path):
    hidden = "import sys; sys.modules['rclpy'] = None; import cav_coordinator.cli.__main__"
    command = [sys.executable, "-c", hidden, "demo", "--out", tmp_path / "run"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 2
    assert "missing: rclpy" in done.stderr
    assert "simulate" in done.stderr
