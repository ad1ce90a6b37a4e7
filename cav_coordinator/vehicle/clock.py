"""Tells a clock that has jumped from time that has passed."""

import math
from typing import NamedTuple

JITTER = 0.1  # s; a smaller jump is an error of the clock like any other
ROLLING = 0.5  # m/s, from which the way driven tells the time
ODOMETRY_ERROR, ODOMETRY_SHARE = 0.5, 0.25  # m, and share of the way driven
PAUSE = 0.5  # s that go missing in a standing vehicle before it doubts its clock


class Tick(NamedTuple):
    """What lies between two readings of the clock."""

    elapsed: float  # s that have really passed
    jump: float = 0.0  # s by which the clock shows more than that
    proven: bool = True  # false: the vehicle stood, so the program may only have been held up


class ClockWatch:
    """Expects a reading every `step`, and checks a late one against the way driven."""

    def __init__(self) -> None:
        self.now = -math.inf  # the last reading
        self._step = 0.0
        self._motion: tuple[float, float] | None = None  # position and speed at that reading

    def start(self, now: float) -> None:
        """Take a reading if there has been none."""
        if self.now == -math.inf:
            self.now = now

    def went_back(self, now: float) -> bool:
        return now < self.now - JITTER

    def is_late(self, now: float) -> bool:
        return now > self.now + self._step + JITTER

    def read(self, now: float, step: float, position: float, speed: float) -> Tick:
        self.start(now)
        tick = self._judge(now, position, speed)
        self.now, self._step, self._motion = now, step, (position, speed)
        return tick

    def _judge(self, now: float, position: float, speed: float) -> Tick:
        shown, step = now - self.now, self._step
        if shown < min(step - JITTER, 0.0):
            return Tick(step, shown - step)
        if self._motion is None or not self.is_late(now):
            return Tick(max(shown, 0.0))
        driven, mean = position - self._motion[0], (speed + self._motion[1]) / 2
        if mean < ROLLING:
            return Tick(step, shown - step, proven=False) if shown > step + PAUSE else Tick(shown)
        if mean * shown - driven < ODOMETRY_ERROR + ODOMETRY_SHARE * abs(driven):
            return Tick(shown)
        elapsed = driven / mean if driven > mean * step + ODOMETRY_ERROR else step
        return Tick(elapsed, shown - elapsed)
