"""Runs a node as a process: start-up, signals and exit status."""

import os
import signal
import sys
import threading
from collections.abc import Callable
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.logging import get_logger
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from cav_coordinator.errors import InputError

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_PROFILE_VARIABLES = {2: "FASTRTPS_DEFAULT_PROFILES_FILE", 3: "FASTDDS_DEFAULT_PROFILES_FILE"}
_QOS_FROM_XML = "RMW_FASTRTPS_USE_QOS_FROM_XML"
_KILTED_RCLPY = 9
SLOW_START = 4.0  # s after which a node says why it has yet to start
PATIENCE = 2  # s for which a signal waits for a start to end; `ros2 launch` allows 5


class ProcessNode(Node):
    """A node that has a process to itself, and takes its parameters through a `Declarer`."""

    def __init__(self, name: str, **options: Any) -> None:
        super().__init__(name, automatically_declare_parameters_from_overrides=True, **options)

    @property
    def done(self) -> bool:
        """Whether the node has ended by itself."""
        return False

    def finish(self) -> None:
        """Called once, when it is done or the process was told to stop."""

    def now_ns(self) -> int:
        return int(self.get_clock().now().nanoseconds)


def run_node(make: Callable[[], ProcessNode]) -> int:
    """Spin a node, and return the exit status.

    A signal only sets a flag. So however many arrive, none breaks into a cycle or into writing.
    A slow start is not waited for, as there is nothing to keep yet.
    """
    received: list[int] = []

    def stop(number: int, _: object) -> None:
        if not received:
            signal.alarm(PATIENCE)
        received.append(number)

    signal.signal(signal.SIGALRM, lambda *_: os._exit(0))
    for number in _SIGNALS:
        signal.signal(number, stop)
    tune_fast_dds()
    try:
        node = _start(make)
        executor = SingleThreadedExecutor()
        executor.add_node(node)
        try:
            while not (received or node.done):
                executor.spin_once(timeout_sec=0.1)
        finally:
            node.finish()
            executor.shutdown()
    except InputError as error:
        sys.stderr.write(f"error: {error}\n")
        return 2
    finally:
        for number in _SIGNALS:  # Python puts the deadly default back as it exits
            signal.signal(number, signal.SIG_IGN)
        rclpy.try_shutdown()
    return 0


def _start(make: Callable[[], ProcessNode]) -> ProcessNode:
    note = "still starting; the first start on a machine compiles, for half a minute or more"
    slow = threading.Timer(SLOW_START, lambda: get_logger("cav_coordinator").info(note))
    slow.start()
    try:
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
        return make()
    except (rclpy_implementation.RCLError, rclpy_implementation.UnknownROSArgsError) as error:
        raise InputError(f"ROS cannot start the node: {error}") from error
    finally:
        slow.cancel()
        signal.signal(signal.SIGALRM, signal.SIG_IGN)


def tune_fast_dds() -> None:
    """Give Fast DDS the profile beside this file, unless the user has named one."""
    if any(os.environ.get(name) for name in (*_PROFILE_VARIABLES.values(), _QOS_FROM_XML)):
        return
    # The two major versions spell the variable and one tag differently. Kilted brought version 3.
    rclpys = [int(each.version.split(".")[0]) for each in distributions(name="rclpy")]
    major = 3 if rclpys and rclpys[0] >= _KILTED_RCLPY else 2
    os.environ[_PROFILE_VARIABLES[major]] = str(Path(__file__).with_name(f"fastdds_{major}.xml"))
    os.environ[_QOS_FROM_XML] = "1"
