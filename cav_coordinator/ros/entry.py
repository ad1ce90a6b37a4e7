"""What a node's executable does before it loads ROS and NumPy, which takes about a second."""

import os
import signal
from importlib import import_module

from cav_coordinator.threads import limit_threads


def start(module: str) -> int:
    """Run the node in this module of `cav_coordinator.ros`: `some_node` holds `SomeNode`."""
    # There is nothing to keep yet, and an exception would break into some library's import.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: os._exit(0))
    limit_threads()
    from cav_coordinator.ros.process import run_node

    name = module.rpartition(".")[2].title().replace("_", "")
    return run_node(getattr(import_module(f"{__package__}.{module}"), name))
