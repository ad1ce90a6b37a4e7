import secrets
import subprocess
import time
from collections import defaultdict

import pytest

PATIENCE = 60.0  # s; only a failing test waits this long


class Site:
    """A real coordinator process, and a node of the test's own in its namespace."""

    def __init__(self, context, folder):
        import rclpy
        from diagnostic_msgs.msg import DiagnosticArray
        from rclpy.executors import SingleThreadedExecutor

        from cav_coordinator import msg
        from cav_coordinator.ros import topics

        self.namespace = f"test_{secrets.token_hex(4)}"
        self.scenario = folder / "site: 'one' #1.yaml"
        self.scenario.write_text("planner: {period: 0.2, lead_time: 1.0, time_gap: 1.5}\n")
        self.node = rclpy.create_node("probe", namespace=self.namespace, context=context)
        self.executor = SingleThreadedExecutor(context=context)
        self.executor.add_node(self.node)
        self.processes = []
        self.heard = defaultdict(list)
        for kind, topic, qos in (
            (msg.Plan, "plan", 100),
            (msg.Cycle, "cycles", topics.CYCLES_QOS),
            (DiagnosticArray, "diagnostics", 100),
        ):
            self.node.create_subscription(kind, topic, self.heard[topic].append, qos)

    def start(self, name="coordinator", **parameters):
        from cav_coordinator.ros.installation import start_node

        parameters.setdefault("scenario", str(self.scenario))
        self.processes.append(start_node(name, self.namespace, parameters, subprocess.PIPE))
        return self.processes[-1]

    def until(self, condition, meanwhile=lambda: None):
        """Spin until `condition` gives something, calling `meanwhile` at about 10 Hz."""
        deadline, due = time.monotonic() + PATIENCE, 0.0
        while not (result := condition()):
            assert time.monotonic() < deadline, "gave up waiting"
            if time.monotonic() >= due:
                due = time.monotonic() + 0.1
                meanwhile()
            self.executor.spin_once(timeout_sec=0.05)
        return result

    def call(self, kind, service, **request):
        client = self.node.create_client(kind, f"coordinator/{service}")
        self.until(client.service_is_ready)
        future = client.call_async(kind.Request(**request))
        self.until(future.done)
        return future.result()

    def statuses(self, part):
        arrays = self.heard["diagnostics"]
        return [each for array in arrays for each in array.status if each.name.endswith(part)]

    def now(self):
        return self.node.get_clock().now().nanoseconds / 1e9

    def close(self):
        for process in self.processes:
            process.kill()
            if not process.stdout.closed:
                print(process.communicate()[0].decode())
        self.executor.shutdown()
        self.node.destroy_node()


@pytest.fixture(scope="session")
def ros_context():
    rclpy = pytest.importorskip("rclpy", reason="ROS 2 is not installed")
    context = rclpy.Context()
    rclpy.init(args=[], context=context)
    yield context
    context.shutdown()


@pytest.fixture
def site(ros_context, tmp_path):
    made = Site(ros_context, tmp_path)
    yield made
    made.close()
