"""Floods a real coordinator with bad messages while one CAV and one sensor speak sense.

python test/ros/isolation.py flood_trial.py SECONDS
"""

import json
import math
import os
import random
import struct
import sys
import tempfile
import time
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from isolation import bring_up_loopback
from rclpy.serialization import serialize_message

from cav_coordinator import msg
from cav_coordinator.messages import stamps
from cav_coordinator.ros import topics, writing
from cav_coordinator.ros.installation import start_node
from cav_coordinator.simulation.scenario_file import load_site
from cav_coordinator.traffic.observations import CavState, PerceivedObject, Perception

RATE = 5000  # messages a second
PERIOD = 0.5  # s


def junk(cav):
    """Weight, topic, bytes, and the stamp's offset from the present in seconds."""

    def state(**changes):
        return serialize_message(writing.cav_state(replace(cav, **changes), "map"))

    def seen(count, x):
        objects = tuple(PerceivedObject(str(k), x, 0.0, 0.0, 0.0) for k in range(count))
        return serialize_message(writing.perception(Perception(0.0, objects), "map"))

    return [
        (200, "cav_states", state(x=math.nan), 0),
        (100, "cav_states", state(speed=math.inf), 0),
        (150, "cav_states", state(), 10**6),
        (150, "cav_states", state(), -(10**8)),
        (50, "cav_states", state()[:60], 0),
        (97, "cav_states", state(id="chatterbox", x=500.0), 0),
        (5, "cav_states", state(id="x" * 200_000), 0),
        (100, "perception", seen(3, math.nan), 0),
        (70, "perception", seen(3, 0.0), 10**6),
        (70, "perception", seen(3, 0.0), -(10**8)),
        (4, "perception", seen(1000, math.nan), 0),
        (2, "perception", seen(5000, 0.0), 0),
        (2, "crossing_order", serialize_message(msg.CrossingOrder(ids=["x"] * 20_000)), 0),
    ]


def stamped(data, offset=0):
    sec, nanosec = divmod(time.time_ns(), stamps.BILLION)
    return data[:4] + struct.pack("=iI", sec + offset, nanosec) + data[12:]


def megabytes(pid):
    """The process's own memory, without the libraries and shared memory that it maps."""
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("RssAnon")) / 1024


class Trial:
    def __init__(self, site):
        self.node = rclpy.create_node("flood", namespace="site")
        self.executor = rclpy.executors.SingleThreadedExecutor()
        self.executor.add_node(self.node)
        kinds = {
            "cav_states": msg.CavState,
            "perception": msg.Perception,
            "crossing_order": msg.CrossingOrder,
        }
        self.out = {
            topic: self.node.create_publisher(kind, topic, topics.best_effort(1))
            for topic, kind in kinds.items()
        }
        self.plans, self.statuses = [], []
        self.node.create_subscription(msg.Plan, "plan", self.plans.append, 100)
        self.node.create_subscription(
            DiagnosticArray, "diagnostics", lambda array: self.statuses.extend(array.status), 100
        )
        x, y, yaw = map(float, load_site(site).junction.routes["west_left"].pose(10.0))
        self.cav = CavState("a", 0.0, x, y, yaw, 0.0, "west_left")
        self.junk = junk(self.cav)
        self.random = random.Random(0)

    def speak_sense(self):
        now = time.time()
        self.out["cav_states"].publish(writing.cav_state(replace(self.cav, stamp=now), "map"))
        self.out["perception"].publish(writing.perception(Perception(now), "map"))
        for _ in range(4):
            self.executor.spin_once(timeout_sec=0)

    def flood(self, seconds):
        """Sends `seconds` * RATE messages, which takes longer if the machine cannot keep up."""
        began, due, weights = time.monotonic(), 0.0, [each[0] for each in self.junk]
        picks = self.random.choices(self.junk, weights, k=round(seconds * RATE))
        for sent, (_, topic, data, offset) in enumerate(picks):
            if sent % 25 == 0:
                time.sleep(max(began + sent / RATE - time.monotonic(), 0))
            if time.monotonic() >= due:
                due = time.monotonic() + 0.1
                self.speak_sense()
            self.out[topic].publish(stamped(data, offset))

    def values(self, part):
        mine = [each for each in self.statuses if each.name.endswith(part)]
        return [{pair.key: pair.value for pair in each.values} for each in mine]


def main(seconds):
    bring_up_loopback()
    rclpy.init()
    with tempfile.TemporaryDirectory() as folder:
        site = Path(folder, "site.yaml")
        site.write_text(f"planner: {{period: {PERIOD}, lead_time: 1.0}}")
        coordinator = start_node("coordinator", "site", {"scenario": str(site)})
        trial = Trial(site)
        while not any(plan.profiles for plan in trial.plans):
            assert coordinator.poll() is None
            trial.speak_sense()
            time.sleep(0.1)
    trial.plans.clear()
    trial.statuses.clear()
    memory, began, cpu = [megabytes(coordinator.pid)], time.monotonic(), _cpu(coordinator.pid)
    for _ in range(4):
        trial.flood(seconds / 4)
        memory.append(megabytes(coordinator.pid))
    elapsed, planning = time.monotonic() - began, trial.values("planning")
    instants = [stamps.seconds(plan.header.stamp) for plan in trial.plans]
    dropped = trial.values("inputs")[-1]
    result = {
        "share_heard": int(dropped.get("dropped_malformed", 0)) / (seconds * RATE * 0.05),
        "rate": seconds * RATE / elapsed,
        "cycles_due": elapsed / PERIOD,
        "plans": len(trial.plans),
        "plans_with_the_cav": sum(bool(plan.profiles) for plan in trial.plans),
        "cycles_blind": sum(each["perception_silent"] == "True" for each in planning),
        "longest_pause": max(b - a for a, b in pairwise(instants)),
        "longest_cycle_ms": max(float(each["cycle_ms"]) for each in planning),
        "share_of_a_core": (_cpu(coordinator.pid) - cpu) / elapsed,
        "megabytes": memory,
        "inputs": dropped,
    }
    coordinator.terminate()
    print(json.dumps(result | {"exit": coordinator.wait()}))


def _cpu(pid):
    user, system = Path(f"/proc/{pid}/stat").read_text().split()[13:15]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


if __name__ == "__main__":
    main(float(sys.argv[1]))
