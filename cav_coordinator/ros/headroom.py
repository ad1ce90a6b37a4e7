"""Starts profiles later while cycles are slow, so that their plans are still in time."""

from collections import deque
from dataclasses import replace

from cav_coordinator.parameters import Parameters

MARGIN = 1.5  # times the slowest recent cycle
REMEMBERED = 8  # cycles
STEP = 0.05  # s


class Headroom:
    """Raises `lead_time` after slow cycles. The value is recorded, so a replay repeats it."""

    def __init__(self) -> None:
        self._durations: deque[float] = deque(maxlen=REMEMBERED)

    def took(self, duration: float) -> None:
        self._durations.append(duration)

    def applied(self, parameters: Parameters) -> Parameters:
        """The parameters with enough `lead_time` for recent cycles, up to one period."""
        needed = STEP * round(MARGIN * max(self._durations, default=0.0) / STEP)
        return replace(
            parameters, lead_time=max(parameters.lead_time, min(needed, parameters.period))
        )
