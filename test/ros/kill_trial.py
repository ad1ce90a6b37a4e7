"""Kills the coordinator at a random instant of a demo of mixed traffic. Odd seeds restart it.

python test/ros/kill_trial.py FOLDER SEED [SECONDS OF ARRIVALS]
"""

import json
import os
import random
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import rclpy
from rclpy.executors import SingleThreadedExecutor

from cav_coordinator import msg
from cav_coordinator.ros import topics

SCENARIO = """
duration: {duration}
traffic: {{rate: 2400, cav_share: 0.6, until: {until}, seed: {seed}}}
perception: {{intent: hidden}}
"""


def coordinator_of(demo):
    """The process id and the command of the demo's coordinator, once it runs."""
    while demo.poll() is None:
        for pid in Path(f"/proc/{demo.pid}/task/{demo.pid}/children").read_text().split():
            words = Path(f"/proc/{pid}/cmdline").read_text().split("\0")[:-1]
            if words[1:] and Path(words[1]).name == "coordinator":
                return int(pid), words
        time.sleep(0.1)
    raise RuntimeError(demo.stderr.read())


def trial(context, scenario, out, delay, pause):
    """Kill `delay` s after a CAV first holds a commitment; restart after `pause` s, unless None."""
    with ExitStack() as stack:

        def start(command):
            process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
            stack.enter_context(process)
            stack.callback(process.terminate)
            return process

        demo = start([sys.executable, "-m", "cav_coordinator.cli", "demo", scenario, "--out", out])
        pid, command = coordinator_of(demo)
        namespace = next(word for word in command if word.startswith("__ns:="))[6:]
        node, states = rclpy.create_node("killer", namespace=namespace, context=context), []
        stack.callback(node.destroy_node)
        node.create_subscription(msg.CavState, "cav_states", states.append, topics.best_effort(9))
        executor = SingleThreadedExecutor(context=context)
        stack.callback(executor.shutdown)
        executor.add_node(node)
        while not (states and states.pop().commitment):
            assert demo.poll() is None, f"no CAV ever committed: {demo.stderr.read()}"
            executor.spin_once(timeout_sec=0.1)
        time.sleep(delay)
        assert demo.poll() is None, "the demo ended before the kill"
        os.kill(pid, signal.SIGKILL)
        if pause is not None:
            time.sleep(pause)
            start(command)
        errors = demo.communicate()[1]
    assert "the coordinator has ended" in errors, errors
    return json.loads(Path(out, "summary.json").read_text())


def main(folder, seed, until="30"):
    draw, until = random.Random(int(seed)), float(until)
    delay, pause = draw.uniform(0, until / 2), draw.uniform(0, 5) if int(seed) % 2 else None
    scenario = Path(folder, f"{seed}.yaml")
    duration = until + (25 if pause is None else 90)
    scenario.write_text(SCENARIO.format(duration=duration, until=until, seed=seed))
    rclpy.init()
    summary = trial(rclpy.get_default_context(), scenario, Path(folder, seed), delay, pause)
    shown = ("collisions", "cavs", "hdvs", "served", "stranded", "expiries", "cycle_statuses")
    print(
        json.dumps({"seed": seed, "delay": delay, "pause": pause} | {k: summary[k] for k in shown})
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
