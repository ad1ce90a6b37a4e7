"""Times the stages of a cycle, for the record."""

from time import perf_counter


class Stopwatch:
    """Runs from when it is made. `laps` holds milliseconds by stage."""

    def __init__(self) -> None:
        self.laps: dict[str, float] = {}
        self._last = perf_counter()

    def lap(self, stage: str) -> None:
        now = perf_counter()
        self.laps[stage], self._last = 1000 * (now - self._last), now
