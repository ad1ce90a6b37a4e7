"""The life of a node's process."""

import os
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Protocol

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from cav_coordinator.errors import InputError

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_PROFILE_FILES = ("FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE")  # 3.x, 2.x
_QOS_FROM_XML = "RMW_FASTRTPS_USE_QOS_FROM_XML"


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
    _free_dds_buffers()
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


def _free_dds_buffers() -> None:
    """Give Fast DDS the profile in fastdds.xml, unless the user has named one."""
    if not any(os.environ.get(name) for name in (*_PROFILE_FILES, _QOS_FROM_XML)):
        profile = str(Path(__file__).with_name("fastdds.xml"))
        os.environ.update(dict.fromkeys(_PROFILE_FILES, profile), **{_QOS_FROM_XML: "1"})
