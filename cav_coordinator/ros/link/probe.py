"""A node in one DDS domain that notes when messages arrive, at next to no cost meanwhile."""

import time
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

import cav_coordinator.msg as msg
from cav_coordinator.messages.stamps import BILLION
from cav_coordinator.ros import topics
from cav_coordinator.ros.process import tune_fast_dds

Heard = list[tuple[float, bytes]]  # when, on the system's clock, and what


class Probe:
    """DDS stamps each message as its first packet arrives, and `collect` reads the queue.

    A message of many packets is timed by `spin` instead.
    """

    def __init__(self, domain: int, namespace: str, kind: type, topic: str) -> None:
        tune_fast_dds()
        self._context = rclpy.Context()
        options = SignalHandlerOptions.NO
        rclpy.init(args=[], context=self._context, domain_id=domain, signal_handler_options=options)
        self.node: Any = rclpy.create_node(
            "probe", namespace=namespace, context=self._context, enable_rosout=False
        )
        depth = topics.STATES_DEPTH
        qos = depth if kind is msg.Plan else topics.best_effort(depth)
        self._subscription = self.node.create_subscription(kind, topic, self._hear, qos, raw=True)
        self._heard: Heard = []

    def collect(self) -> Heard:
        """All that has arrived so far."""
        handle = self._subscription.handle
        with handle:
            while taken := handle.take_message(self._subscription.msg_type, True):
                self._heard.append((taken[1]["received_timestamp"] / BILLION, taken[0]))
        return self._heard

    def spin(self, until: Callable[[], bool]) -> None:
        executor = SingleThreadedExecutor(context=self._context)
        executor.add_node(self.node)
        while not until():
            executor.spin_once(timeout_sec=0.1)
        executor.shutdown()

    def close(self) -> None:
        self.node.destroy_node()
        self._context.shutdown()

    def _hear(self, data: bytes) -> None:
        self._heard.append((time.time(), data))


def hear_plans(domain: int, namespace: str, asked: Connection) -> None:
    """For a process of its own: a car in the coordinator's domain. It answers once when asked."""
    probe = Probe(domain, namespace, msg.Plan, topics.PLAN)
    probe.spin(until=asked.poll)
    asked.send(probe.collect())
    probe.close()
