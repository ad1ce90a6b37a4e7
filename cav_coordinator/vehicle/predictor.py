"""A Smith predictor: where a vehicle's past commands will have taken it once they have acted."""

import math
from collections import deque
from typing import NamedTuple

DEAD_SHARE = 1 / 3  # of the response time; the rest is taken for a first-order lag


class Outlook(NamedTuple):
    """A point that runs a response time ahead of the vehicle, and obeys commands at once.

    The vehicle never passes it, and comes to rest where it does.
    """

    position: float
    speed: float
    lead: float  # m by which the vehicle, when it gets there, is ahead while it accelerates


class Predictor:
    """Runs the commands through a model of the actuator."""

    def __init__(self, response_time: float) -> None:
        self._dead, self._lag = DEAD_SHARE * response_time, (1 - DEAD_SHARE) * response_time
        self._sent: deque[tuple[float, float]] = deque()  # commands and durations, oldest first
        self._acceleration = 0.0

    def record(self, command: float, duration: float) -> None:
        self._sent.append((command, duration))
        arrived = sum(span for _, span in self._sent) - self._dead
        while arrived > 1e-9 and self._sent:
            oldest, span = self._sent.popleft()
            if span > arrived + 1e-9:
                self._sent.appendleft((oldest, span - arrived))
            kept = math.exp(-min(span, arrived) / self._lag) if self._lag else 0.0
            self._acceleration = oldest + (self._acceleration - oldest) * kept
            arrived -= span

    def outlook(self, position: float, speed: float) -> Outlook:
        if speed <= 0:  # brakes do not push a standing vehicle back
            self._acceleration = max(self._acceleration, 0.0)
        ahead = max(speed + self._lag * self._acceleration, 0.0)
        idle = self._dead - sum(span for _, span in self._sent)
        position += self._lag * speed + idle * ahead
        for command, span in self._sent:
            then = max(ahead + command * span, 0.0)
            position, ahead = position + (ahead + then) / 2 * span, then
        return Outlook(position, ahead, self._acceleration * self._lag**2 / 2)
