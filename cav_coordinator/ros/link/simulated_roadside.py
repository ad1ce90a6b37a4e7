"""The foot that `fake_vehicles` has in the roadside's domain, when its cars are behind a link."""

import threading

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from cav_coordinator.ros import topics
from cav_coordinator.ros.link import health


class SimulatedRoadside:
    """A node for the roadside's sensors and records, which never cross the link.

    Its callbacks run on a thread of their own, from `start` to `stop`.
    """

    def __init__(self, cars: Node, domain: int) -> None:
        self.linked = False  # whether the `car_link` node has had all its cars linked
        self._context = rclpy.Context()
        rclpy.init(
            context=self._context, domain_id=domain, signal_handler_options=SignalHandlerOptions.NO
        )
        self.node = Node(cars.get_name(), context=self._context, enable_rosout=False)
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._spin, daemon=True)
        cars.create_subscription(DiagnosticArray, topics.DIAGNOSTICS, self._hear_statuses, 1)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()
        self._context.try_shutdown()

    def _spin(self) -> None:
        executor = SingleThreadedExecutor(context=self._context)
        executor.add_node(self.node)
        while not self._stopping.is_set():
            executor.spin_once(timeout_sec=0.1)
        executor.shutdown()

    def _hear_statuses(self, statuses: DiagnosticArray) -> None:
        for status in statuses.status:
            if status.name.endswith(f"car_link: {health.SUMMARY}"):
                values = {each.key: each.value for each in status.values}
                self.linked |= values.get("linked") == values.get("cars")
