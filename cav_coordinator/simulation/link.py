"""One direction of the radio link."""

import heapq
from itertools import count
from random import Random
from typing import Generic, TypeVar

from cav_coordinator.simulation.scenario import LinkSpec, during

Message = TypeVar("Message")


class Channel(Generic[Message]):
    """Delays, reorders, repeats and loses messages. An outage also takes those under way."""

    def __init__(self, spec: LinkSpec, random: Random) -> None:
        self._spec, self._random = spec, random
        self._under_way: list[tuple[float, int, Message]] = []
        self._serial = count()

    def send(self, message: Message, now: float) -> None:
        spec, random = self._spec, self._random
        if random.random() < spec.loss:
            return
        for _ in range(1 + (random.random() < spec.duplicates)):
            due = now + max(random.gauss(spec.delay, spec.jitter), 0.0)
            if not (during(spec.outages, now) or during(spec.outages, due)):
                heapq.heappush(self._under_way, (due, next(self._serial), message))

    def receive(self, now: float) -> list[Message]:
        """What has arrived since the last call, in the order of arrival."""
        arrived = []
        while self._under_way and self._under_way[0][0] <= now + 1e-9:
            arrived.append(heapq.heappop(self._under_way)[2])
        return arrived
