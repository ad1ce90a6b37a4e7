"""When each driver stopped at the line of an all-way stop. That gives it its turn."""

from dataclasses import replace

from cav_coordinator.road.junction import Junction, waiting_point
from cav_coordinator.road.right_of_way import RightOfWay
from cav_coordinator.traffic.prediction import Human

AT_THE_LINE = 3.5  # m before its waiting point, within which a stop counts
ROLLING_STOP = 1.5  # m/s; a driver who stops for an instant between two scans is seen this fast
SAME_DRIVER = 5.0  # m that one who has stopped moves on in a cycle, at the most


class Stops:
    """Remembers a stop until the driver has crossed, whatever becomes of its id."""

    def __init__(self, junction: Junction) -> None:
        self._junction = junction
        self._stopped: list[tuple[complex, float]] = []  # where each is, and when it stopped

    def timed(self, humans: list[Human], start: float) -> list[Human]:
        if self._junction.right_of_way is not RightOfWay.ALL_WAY_STOP:
            return humans
        stops = {human: self._stop(human, start) for human in humans}
        times = {human: time for human, time in stops.items() if time is not None}
        self._stopped = [(human.sighting.point, time) for human, time in times.items()]
        return [replace(h, stopped=times[h] - start) if h in times else h for h in humans]

    def _stop(self, human: Human, start: float) -> float | None:
        seen, envelope = human.sighting, human.envelopes[0]
        area = self._junction.conflict_area(envelope.route, seen.length)
        line = waiting_point(envelope.route, seen.length, area)
        if not line - AT_THE_LINE < envelope.position < area.clear:
            return None
        near = [(abs(point - seen.point), time) for point, time in self._stopped]
        apart, time = min(near, default=(SAME_DRIVER, start))
        if apart < SAME_DRIVER:
            return time
        return seen.stamp if seen.speed < ROLLING_STOP else None
