"""What the roadside allows each car, and how long each end waits for the other."""

from dataclasses import dataclass

LEASE = 4.0  # s of silence, after which a connection counts as lost
HEARTBEAT = 0.3  # s
TICK = 0.05  # s between two calls of either end's `tick`
MAX_AGE = 0.5  # s on the way
MAX_CARS = 1000  # connected at once


@dataclass(frozen=True)
class CarLimits:
    """The limits of each car."""

    max_rate: float = 60.0  # messages a second, heartbeats included
    max_bytes: float = 4096.0  # of one message
    max_age: float = MAX_AGE
    max_clock_offset: float = 0.1  # s
    cut_off_time: float = 10.0  # s for which a car that passes its rate or size is not heard


class RateLimit:
    """A token bucket. It holds what a stalled connection may deliver at once when it recovers."""

    def __init__(self, rate: float, now: float) -> None:
        self._rate, self._filled = rate, now
        self._left = self._burst = rate * LEASE

    def admits(self, now: float) -> bool:
        self._left = min(self._left + (now - self._filled) * self._rate, self._burst)
        self._filled = now
        if self._left < 1:
            return False
        self._left -= 1
        return True
