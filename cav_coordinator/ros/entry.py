"""What a node's executable does before it loads ROS and NumPy, which takes about a second."""

import os
import signal
from importlib import import_module

from cav_coordinator.threads import limit_threads


def start(module: str) -> int:
    """Run `main` of this module of `cav_coordinator.ros`, and return the exit status."""
    # There is nothing to keep yet, and an exception would break into some library's import.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: os._exit(0))
    limit_threads()
    return int(import_module(f"{__package__}.{module}").main())
