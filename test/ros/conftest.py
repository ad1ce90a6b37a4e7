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


class Bench(Site):
    """A real coordinator node in this process, on a clock that only the test moves."""

    def __init__(self, context, folder, **parameters):
        from rclpy.parameter import Parameter
        from rosgraph_msgs.msg import Clock

        from cav_coordinator import msg
        from cav_coordinator.ros.coordinator_node import CoordinatorNode

        super().__init__(context, folder)
        parameters = {"scenario": str(self.scenario), "use_sim_time": True} | parameters
        self.coordinator = CoordinatorNode(
            context=context,
            namespace=self.namespace,
            cli_args=["--ros-args", "-r", "/diagnostics:=diagnostics", "-r", "/clock:=clock"],
            parameter_overrides=[Parameter(key, value=each) for key, each in parameters.items()],
        )
        self.executor.add_node(self.coordinator)
        self.time = 0.0
        self._clock = self.node.create_publisher(Clock, "clock", 1)
        self._inputs = {
            msg.CavState: self.node.create_publisher(msg.CavState, "cav_states", 10),
            msg.CavResponse: self.node.create_publisher(msg.CavResponse, "cav_responses", 10),
            msg.Perception: self.node.create_publisher(msg.Perception, "perception", 10),
            msg.Indicators: self.node.create_publisher(msg.Indicators, "indicators", 10),
        }
        if parameters.get("autostart", True):
            self.connect()

    def connect(self):
        self.until(lambda: all(p.get_subscription_count() for p in self._inputs.values()))

    def set_clock(self, time):
        from rosgraph_msgs.msg import Clock

        from cav_coordinator.ros import writing

        self.time, stamp = time, writing.stamp(time)
        self.until(
            lambda: self.coordinator.get_clock().now().to_msg() == stamp,
            lambda: self._clock.publish(Clock(clock=stamp)),
        )
        self._settle()

    def cycle(self, *messages):
        """Deliver `messages`, move the clock on by a period, and return that cycle's record."""
        from cav_coordinator.ros import writing

        for message in messages:
            self._inputs[type(message)].publish(message)
        self._settle()
        self.set_clock(round(self.time + 0.2, 3))
        stamp, heard = writing.stamp(self.time), self.heard
        self.until(lambda: any(a.header.stamp == stamp for a in heard["diagnostics"][-3:]))
        self.until(lambda: heard["cycles"] and heard["cycles"][-1].header.stamp == stamp)
        self._settle()
        return heard["cycles"][-1]

    def status(self, part):
        """The level, message and values of the latest status."""
        latest = self.until(lambda: self.statuses(part))[-1]
        return latest.level, latest.message, {pair.key: pair.value for pair in latest.values}

    def close(self):
        super().close()
        self.coordinator.destroy_node()

    def _settle(self):
        """Within one process, a message has arrived once it is published."""
        for _ in range(20):
            self.executor.spin_once(timeout_sec=0)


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


@pytest.fixture
def bench(ros_context, tmp_path):
    """Makes a `Bench` with these parameters, its clock at `time`."""
    made = []

    def make(time=1000.0, **parameters):
        made.append(Bench(ros_context, tmp_path, **parameters))
        if time:
            made[-1].set_clock(time)
        return made[-1]

    yield make
    for each in made:
        each.close()
