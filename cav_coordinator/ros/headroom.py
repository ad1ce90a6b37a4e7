"""Starts profiles later while cycles are slow, so that their plans are still in time."""

from collections import deque
from dataclasses import replace

from cav_coordinator.parameters import Parameters

MARGIN = 1.5  # times the slowest recent cycle
REMEMBERED = 8  # cycles
STEP = 0.05  # s


class Headroom:
    """The raised `lead_time` goes into each cycle's record, so a replay repeats it."""

    def __init__(self) -> None:
        self._durations: deque[float] = deque(maxlen=REMEMBERED)

    def took(self, duration: float) -> None:
        self._durations.append(duration)

    def applied(self, parameters: Parameters) -> Parameters:
        """Up to the period: a cycle that takes longer than that has overrun."""
        needed = STEP * round(MARGIN * max(self._durations, default=0.0) / STEP)
        return replace(
            parameters, lead_time=max(parameters.lead_time, min(needed, parameters.period))
        )
