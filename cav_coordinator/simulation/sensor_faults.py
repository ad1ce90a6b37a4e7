"""What a real tracker gets wrong beyond noise: objects that are not there, or not like that."""

import math
from collections.abc import Iterator
from dataclasses import replace
from random import Random
from typing import Any

from cav_coordinator.simulation.scenario import SIZES, Scenario
from cav_coordinator.simulation.streams import stream
from cav_coordinator.traffic.observations import Kind, PerceivedObject

FRAME = 0.1  # s between two scans
DOUBLE_APART = 0.4  # m between an object and its double
SPLIT_GAP = 0.5  # m between the two boxes of a vehicle
GHOST_ASIDE = 3.0  # m from a centre line, at most
GHOST_SPEEDS = {Kind.PEDESTRIAN: 2.0, Kind.CYCLIST: 7.0, Kind.VEHICLE: 14.0, Kind.UNKNOWN: 2.0}
DEFECTS: tuple[dict[str, Any], ...] = (
    {"x": math.nan},
    {"yaw": math.nan},
    {"speed": math.inf},
    {"y": 1e12},
    {"speed": 400.0},
    {"length": -4.0},
    {"length": 900.0, "width": 300.0},
    {"route": "?" * 300},
)


class Spells:
    """A fault that strikes each road user `rate` times a second, and then lasts a while."""

    def __init__(self, random: Random, rate: float, lasting: tuple[float, float]) -> None:
        self._random, self._lasting = random, lasting
        self._chance = -math.expm1(-rate * FRAME)
        self._spells: dict[str, tuple[float, float]] = {}  # its end and its draw

    def draw(self, name: str, now: float) -> float | None:
        """Ask once a scan. A number from 0 to 1 that holds for the spell; None outside one."""
        end, draw = self._spells.get(name, (-math.inf, 0.0))
        if now < end:
            return draw
        if not self._chance or self._random.random() >= self._chance:
            return None
        self._spells[name] = now + self._random.uniform(*self._lasting), self._random.random()
        return self._spells[name][1]


def doubled(seen: PerceivedObject, name: str, draw: float) -> PerceivedObject:
    """The same object again, a little to one side."""
    east, north = math.cos(math.tau * draw), math.sin(math.tau * draw)
    return replace(seen, id=name, x=seen.x + DOUBLE_APART * east, y=seen.y + DOUBLE_APART * north)


def halves(seen: PerceivedObject, name: str, draw: float) -> Iterator[PerceivedObject]:
    """A front box, which keeps the id, and a rear one."""
    front = (seen.length - SPLIT_GAP) * (0.35 + 0.3 * draw)
    for own, length, side in ((seen.id, front, 1), (name, seen.length - SPLIT_GAP - front, -1)):
        ahead = side * (seen.length - length) / 2
        x, y = seen.x + ahead * math.cos(seen.yaw), seen.y + ahead * math.sin(seen.yaw)
        yield replace(seen, id=own, x=x, y=y, length=length)


class Clutter:
    """Objects that stand for nothing, each for one scan: false detections and malformed ones."""

    def __init__(self, scenario: Scenario, ids: Iterator[str]) -> None:
        self._spec, self._junction, self._ids = scenario.perception, scenario.junction, ids
        self._routes = list(scenario.junction.routes.values())
        self._ghosts = stream(scenario.seed, "perception", "ghost")
        self._defects = stream(scenario.seed, "perception", "malformed")

    def scan(self) -> Iterator[PerceivedObject]:
        if self._ghosts.random() < self._spec.false_detection_rate * FRAME:
            ghost = self._on_the_road(self._ghosts)
            if self._junction.covers(ghost.x, ghost.y):
                yield ghost
        if self._defects.random() < self._spec.malformed_rate * FRAME:
            yield replace(self._on_the_road(self._defects), **self._defects.choice(DEFECTS))

    def _on_the_road(self, random: Random) -> PerceivedObject:
        route, kind = random.choice(self._routes), random.choice(list(Kind))
        aside = random.triangular(-GHOST_ASIDE, GHOST_ASIDE)
        x, y, yaw = map(float, route.pose(random.uniform(0, route.length), aside))
        yaw = yaw if random.random() < 0.5 else random.uniform(-math.pi, math.pi)
        speed = random.choice((0.0, random.uniform(0, GHOST_SPEEDS[kind])))
        return PerceivedObject(next(self._ids), x, y, yaw, speed, *SIZES[kind], kind=kind)
