"""What the nodes at both ends of the link share."""

import gc
import time
from collections.abc import Mapping, Set
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.clock import Clock, ClockType

from cav_coordinator import link
from cav_coordinator.errors import InputError
from cav_coordinator.link.limits import MAX_AGE, TICK
from cav_coordinator.ros import topics
from cav_coordinator.ros.diagnostics import Report
from cav_coordinator.ros.link import health
from cav_coordinator.ros.monitor import publish_reports
from cav_coordinator.ros.node_parameters import Declarer
from cav_coordinator.ros.process import ProcessNode


class LinkNode(ProcessNode):
    """Has keys and an address, neither with a default. It ticks and reports whatever the clock."""

    SET_ELSEWHERE: Set[str] = frozenset()  # the other end's parameters, which one file may hold too

    def __init__(self, name: str, address: str, meaning: str, **options: Any) -> None:
        super().__init__(name, **options)
        link.require()
        from cav_coordinator.link.credentials import keys_folder

        for other in filter(self.has_parameter, sorted(self.SET_ELSEWHERE)):
            self.undeclare_parameter(other)
            self.get_logger().warning(f"ignoring {other}, which only the other end can set")
        self.declare = Declarer(self)
        self._given = {
            "keys": self.declare.fixed("keys", "", "A folder from `cav-coordinator keys`"),
            address: self.declare.fixed(address, "", f"{meaning}, as HOST:PORT"),
        }
        self.keys, self.address = keys_folder(self._given["keys"]), self._given[address]
        self.max_age = self.number("max_age", MAX_AGE, "Longest time on the way [s]", 0.01, 60)
        # The same time as the node's, but far quicker to read.
        self.clock = self.now_ns if self.get_parameter("use_sim_time").value else time.time_ns
        self.health = health.LinkHealth()
        self._last_reports: Mapping[str, Report] = {}
        self._statuses = self.create_publisher(DiagnosticArray, topics.DIAGNOSTICS, 10)
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(TICK, self.tick, clock=steady)
        self.create_timer(health.PERIOD, self._report, clock=steady)

    def number(self, name: str, default: float, meaning: str, low: float, high: float) -> float:
        value = self.declare.fixed(name, default, f"{meaning}; from {low:g} to {high:g}")
        if not low <= value <= high:
            raise InputError(f"{name} must be from {low:g} to {high:g}, not {value!r}")
        return value

    def check_parameters(self) -> None:
        """Call it once all are declared."""
        self.declare.refuse_misspelt()
        for name, value in self._given.items():
            if not value:
                raise InputError(f"the parameter {name} must be given: it has no default")
        gc.freeze()  # or a full collection of all that is imported would stop the link for 50 ms

    def tick(self) -> None:
        raise NotImplementedError

    def reports(self) -> Mapping[str, Report]:
        raise NotImplementedError

    def _report(self) -> None:
        reports = self.reports()
        publish_reports(self, self._statuses, reports)
        for line in health.news(self._last_reports, reports):
            self.get_logger().info(line)
        self._last_reports = reports
