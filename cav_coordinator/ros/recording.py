"""Records a junction's topics from inside any node."""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.clock import Clock, ClockType
from rclpy.node import Node

import cav_coordinator.msg as msg
from cav_coordinator.bags.writer import BagWriter
from cav_coordinator.errors import InputError
from cav_coordinator.ros import topics

CHECKPOINT = 0.5  # s of messages that a kill can lose


class Recording:
    """Messages are stored as they came, undecoded. A full disk ends the recording, not the node."""

    def __init__(self, node: Node, path: Path) -> None:
        self._node, self.path = node, path
        # Best effort also hears vehicles that offer no more; the outputs must all be there.
        inputs = topics.best_effort(topics.STATES_DEPTH)
        wanted = {
            topics.CAV_STATES: (msg.CavState, inputs),
            topics.CAV_RESPONSES: (msg.CavResponse, inputs),
            topics.PERCEPTION: (msg.Perception, inputs),
            topics.INDICATORS: (msg.Indicators, inputs),
            topics.CROSSING_ORDER: (msg.CrossingOrder, inputs),
            topics.PLAN: (msg.Plan, topics.CYCLES_QOS.depth),
            topics.CYCLES: (msg.Cycle, topics.CYCLES_QOS),
            topics.DIAGNOSTICS: (DiagnosticArray, inputs),
        }
        types = {node.resolve_topic_name(name): _name(kind) for name, (kind, _) in wanted.items()}
        if os.path.lexists(path):
            raise InputError(f"{path} exists already, and a bag is never written over")
        try:
            self._writer: BagWriter | None = BagWriter(path, types)
        except OSError as error:
            raise InputError(f"{path}: cannot write: {error.strerror or error}") from error
        for name, (kind, qos) in wanted.items():
            hear = partial(self._hear, node.resolve_topic_name(name))
            node.create_subscription(kind, name, hear, qos, raw=True)
        steady = Clock(clock_type=ClockType.STEADY_TIME)  # simulated time may stand still
        node.create_timer(CHECKPOINT, partial(self._do, BagWriter.checkpoint), clock=steady)

    @property
    def active(self) -> bool:
        return self._writer is not None

    def close(self) -> None:
        self._do(BagWriter.close)
        self._writer = None

    def _hear(self, topic: str, data: bytes) -> None:
        now = self._node.get_clock().now().nanoseconds
        self._do(lambda writer: writer.write(topic, now, data))

    def _do(self, action: Callable[[BagWriter], None]) -> None:
        if (writer := self._writer) is None:
            return
        try:
            action(writer)
        except OSError as error:
            self._writer = None
            with suppress(OSError):
                writer.abort()
            self._node.get_logger().error(f"the recording in {self.path} ends here: {error}")


def _name(kind: type) -> str:
    return f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"
