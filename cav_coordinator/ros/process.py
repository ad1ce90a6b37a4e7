"""The life of a node's process."""

import signal
import sys
from collections.abc import Callable
from typing import Protocol

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from cav_coordinator.errors import InputError

_SIGNALS = (signal.SIGINT, signal.SIGTERM)


class Job(Protocol):
    """A node that may come to an end by itself."""

    @property
    def done(self) -> bool: ...

    def finish(self) -> None:
        """Called once, when it is done or the process was told to stop."""


def run_node(make: Callable[[], Job]) -> int:
    """Spin a node, and return the exit status.

    A signal only sets a flag. So however many arrive, none breaks into a cycle or into writing.
    """
    received: list[int] = []
    for number in _SIGNALS:
        signal.signal(number, lambda number, _: received.append(number))
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    executor = SingleThreadedExecutor()
    try:
        node = make()
        executor.add_node(node)
        try:
            while not (received or node.done):
                executor.spin_once(timeout_sec=0.1)
        finally:
            node.finish()
    except InputError as error:
        sys.stderr.write(f"error: {error}\n")
        return 2
    finally:
        for number in _SIGNALS:  # Python puts the deadly default back as it exits
            signal.signal(number, signal.SIG_IGN)
        executor.shutdown()
        rclpy.try_shutdown()
    return 0
