"""The `recorder` node: a junction's topics into a bag, until it is stopped."""

from pathlib import Path
from typing import Any

from rclpy.node import Node

from cav_coordinator.errors import InputError
from cav_coordinator.ros.bags.recording import Recording
from cav_coordinator.ros.node_parameters import Declarer
from cav_coordinator.ros.process import run_node


class RecorderNode(Node):
    """A process of its own, so that a slow disk never delays a cycle."""

    def __init__(self, **options: Any) -> None:
        super().__init__(
            "recorder", automatically_declare_parameters_from_overrides=True, **options
        )
        declare = Declarer(self)
        bag = declare.fixed("bag", "", "The folder to make for the bag")
        declare.refuse_misspelt()
        if not bag.strip():
            raise InputError("the parameter bag must name a folder that does not exist yet")
        self._recording = Recording(self, Path(bag).expanduser())
        self.get_logger().info(f"recording to {self._recording.path}")

    @property
    def done(self) -> bool:
        if not self._recording.active:
            raise InputError(f"{self._recording.path}: cannot write any more")
        return False

    def finish(self) -> None:
        self._recording.close()


def main() -> int:
    return run_node(RecorderNode)
