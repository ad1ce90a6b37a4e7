"""ROS stamps and the core's seconds. `epoch` is the ROS time of second 0, in nanoseconds."""

import math
from typing import Any

BILLION = 10**9


def nanoseconds(stamp: Any) -> int:
    return int(stamp.sec) * BILLION + int(stamp.nanosec)


def seconds(stamp: Any, epoch: int = 0) -> float:
    """A stamp in seconds, rounded once so that a replay gets the identical number."""
    return (nanoseconds(stamp) - epoch) / BILLION


def split(time: float, epoch: int = 0) -> tuple[int, int]:
    """A stamp's `sec` and `nanosec`."""
    whole = math.floor(time)
    return divmod(epoch + whole * BILLION + round((time - whole) * BILLION), BILLION)
