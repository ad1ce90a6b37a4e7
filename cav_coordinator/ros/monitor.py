"""Publishes a coordinator's diagnostics: with each cycle, and once a second whatever the clock."""

from collections.abc import Callable, Mapping
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.clock import Clock, ClockType
from rclpy.node import Node

import cav_coordinator.msg as msg
from cav_coordinator.messages.inbox import Delivery
from cav_coordinator.messages.stamps import seconds
from cav_coordinator.profiles.plan import Status
from cav_coordinator.ros import peers, topics
from cav_coordinator.ros.diagnostics import ERROR, WARN, PlanningHealth, Report, connections
from cav_coordinator.ros.input_health import InputHealth

HEARTBEAT = 1.0  # s of wall time
JUMP_SHOWN = 5  # heartbeats for which a jump of the clock is a warning


class Monitor:
    """The coordinator's diagnostics. `clock` gives ROS time; cycles are expected if `active`."""

    def __init__(self, node: Node, clock: Callable[[], float]) -> None:
        self.active = False
        self._node, self._clock = node, clock
        self._planning, self._inputs = PlanningHealth(), InputHealth()
        self._last_time = 0.0
        self._jumps, self._jump, self._jump_shown = 0, 0.0, 0
        self._publisher = node.create_publisher(DiagnosticArray, topics.DIAGNOSTICS, 10)
        node.create_timer(HEARTBEAT, self._beat, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def cycle(self, cycle: msg.Cycle, delivery: Delivery, status: Status, failure: str) -> None:
        planning = self._planning.report(cycle, status, failure)
        inputs = self._inputs.report(
            seconds(cycle.header.stamp), delivery, status.dropped, status.mended
        )
        publish_reports(self._node, self._publisher, {"planning": planning, "inputs": inputs})

    def clock_jumped_back(self, by: float) -> None:
        self._jumps, self._jump, self._jump_shown = self._jumps + 1, by, JUMP_SHOWN
        self._node.get_logger().warning(self._jump_text(), throttle_duration_sec=10.0)

    def _beat(self) -> None:
        reports = {
            "clock": self._judge_clock(),
            "connections": connections(
                peers.mismatches(self._node),
                peers.other_planners(self._node),
                peers.sensors(self._node),
            ),
        }
        if not self.active:
            reports["planning"] = Report(findings=[(WARN, "the node is not active")])
        publish_reports(self._node, self._publisher, reports)

    def _judge_clock(self) -> Report:
        now = self._clock()
        report = Report(values={"jumps_back": self._jumps})
        if now == 0:
            report.find(WARN, "use_sim_time is set, and nothing has been heard on /clock")
        elif now == self._last_time:
            report.find(WARN, "the clock stands still, and planning waits for it")
        if self._jump_shown:
            self._jump_shown -= 1
            report.find(WARN, self._jump_text())
        self._last_time = now
        return report

    def _jump_text(self) -> str:
        return f"the clock jumped back by {self._jump:.1f} s, and planning started afresh"


def publish_reports(node: Node, publisher: Any, reports: Mapping[str, Report]) -> None:
    """Publish a status for each named part of the node, and log the errors among them."""
    name = node.get_fully_qualified_name()
    array = DiagnosticArray(status=[each.status(name, part) for part, each in reports.items()])
    array.header.stamp = node.get_clock().now().to_msg()
    publisher.publish(array)
    if errors := [status.message for status in array.status if status.level == ERROR]:
        node.get_logger().error("; ".join(errors), throttle_duration_sec=10.0)
