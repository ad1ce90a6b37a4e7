"""Real node processes in a namespace of their own, and a node of the test's that drives cars."""

import secrets
import subprocess
import time
from collections import defaultdict

import pytest

rclpy = pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from diagnostic_msgs.msg import DiagnosticArray  # noqa: E402
from nav_msgs.msg import Odometry  # noqa: E402
from rclpy.executors import SingleThreadedExecutor  # noqa: E402

from cav_coordinator import msg  # noqa: E402
from cav_coordinator.ros import topics, writing  # noqa: E402
from cav_coordinator.ros.installation import start_node  # noqa: E402

PATIENCE = 90.0  # s; only a failing test waits this long
STEP = 0.04  # s


class Bench:
    def __init__(self, folder):
        self.context = rclpy.Context()
        rclpy.init(args=[], context=self.context)
        self.namespace = f"test_{secrets.token_hex(4)}"
        self.node = rclpy.create_node("bench", namespace=self.namespace, context=self.context)
        self.executor = SingleThreadedExecutor(context=self.context)
        self.executor.add_node(self.node)
        self.scenario = folder / "site.yaml"
        self.scenario.write_text("junction: {four_way: {control_radius: 30}}\n")
        self.processes, self.heard = [], defaultdict(list)
        self.each_step = []  # called with the time and the time since the last call
        self._last = self.now()

    def start(self, name, within="", **parameters):
        namespace = f"{self.namespace}/{within}".rstrip("/")
        self.processes.append(start_node(name, namespace, parameters, subprocess.PIPE))
        self.listen(DiagnosticArray, f"/{namespace}/diagnostics", key=f"{within}/{name}")
        return self.processes[-1]

    def start_coordinator(self):
        """With a perception that says that all is clear."""
        perception = self.node.create_publisher(msg.Perception, topics.PERCEPTION, 1)
        self.each_step.append(
            lambda now, _: perception.publish(msg.Perception(header=writing.header(now, "map")))
        )
        return self.start("coordinator", scenario=str(self.scenario))

    def start_car(self, name, car, **parameters):
        """The car stands, and may be moved by hand, until `car.driving`."""
        car.driving, car.frame = False, "map"
        odometry = self.node.create_publisher(Odometry, f"{name}/odometry", 1)

        def step(now, elapsed):
            if car.driving:
                car.advance(elapsed)
            odometry.publish(car.odometry(now, car.frame))

        self.each_step.append(step)
        site = {"scenario": str(self.scenario), "junction_namespace": self.namespace}
        return self.start(
            "on_board", name, vehicle_id=name, route=car.route.name, **site, **parameters
        )

    def listen(self, kind, topic, qos=None, key=None):
        heard = self.heard[key or topic]
        self.node.create_subscription(kind, topic, heard.append, qos or topics.best_effort(50))
        return heard

    def status(self, key):
        """The newest status's message."""
        return self.heard[key][-1].status[0].message if self.heard[key] else ""

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not (result := condition()):
            assert time.monotonic() < deadline, "gave up waiting"
            if (now := self.now()) >= self._last + STEP:
                for step in self.each_step:
                    step(now, now - self._last)
                self._last = now
            self.executor.spin_once(timeout_sec=STEP / 4)
        return result

    def now(self):
        return self.node.get_clock().now().nanoseconds / 1e9

    def close(self):
        for process in self.processes:
            process.kill()
            if not process.stdout.closed:
                print(process.communicate()[0].decode())
        self.executor.shutdown()
        self.node.destroy_node()
        self.context.shutdown()
