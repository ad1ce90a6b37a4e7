"""An adapter's inputs, and its status on /diagnostics."""

import re
import traceback
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from types import ModuleType
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node

from cav_coordinator.errors import InputError
from cav_coordinator.messages.frames import UnknownFrameError
from cav_coordinator.ros import topics
from cav_coordinator.ros.diagnostics import ERROR, Finding, Report
from cav_coordinator.ros.listener import decode
from cav_coordinator.ros.monitor import publish_reports
from cav_coordinator.vehicle.profile_check import RefusedError

PERIOD = 0.5  # s between statuses
MAX_MESSAGE_BYTES = 1 << 23  # predicted paths make Autoware's objects large


def messages_with(name: str, packages: Sequence[str], wanted_for: str) -> ModuleType:
    """The messages of the first of these optional packages that has `name`. Raises `InputError`."""
    causes = []
    for package in packages:
        try:
            messages = import_module(f"{package}.msg")
        except ImportError as error:
            causes.append(str(error))
            continue
        if hasattr(messages, name):
            return messages
        causes.append(f"{package} has no {name}")
    raise InputError(
        f"{wanted_for} needs the ROS package {' or '.join(packages)}: source the workspace that "
        f"holds it ({'; '.join(causes)})"
    )


class Health:
    """Counts the input that is dropped, by cause. Any since the last status is an error."""

    def __init__(self, node: Node, part: str) -> None:
        self._node, self._part = node, part
        self._dropped: Counter[str] = Counter()
        self._errors: dict[str, str] = {}
        self._statuses = node.create_publisher(DiagnosticArray, topics.DIAGNOSTICS, 10)

    def listen(
        self,
        kind: type,
        topic: str,
        depth: int,
        hear: Callable[[Any], None],
        *,
        reliable: bool = False,
    ) -> None:
        """Subscribe to bytes, because a message that fails to decode would end the executor."""

        def receive(data: bytes) -> None:
            try:
                hear(decode(data, kind, MAX_MESSAGE_BYTES, "too large"))
            except UnknownFrameError as error:
                self.drop("wrong frame", f"{topic}: {error}")
            except RefusedError as error:
                self.drop(str(error), f"dropped on {topic}: {error}")
            except Exception as error:  # noqa: BLE001 - no message may end a node that holds a car
                self._node.get_logger().error(traceback.format_exc(), throttle_duration_sec=10.0)
                self.drop("failed", f"dropped on {topic}: {error!r}")

        qos = depth if reliable else topics.best_effort(depth)
        self._node.create_subscription(kind, topic, receive, qos, raw=True)

    def drop(self, cause: str, text: str) -> None:
        self._dropped[cause] += 1
        self._errors[cause] = text

    def publish(self, found: Sequence[Finding], values: Mapping[str, object]) -> None:
        findings = [*((ERROR, text) for text in self._errors.values()), *found]
        self._errors.clear()
        dropped = {re.sub(r"\W+", "_", f"dropped {cause}"): n for cause, n in self._dropped.items()}
        report = Report(findings=findings, values={**values, **dropped})
        publish_reports(self._node, self._statuses, {self._part: report})
