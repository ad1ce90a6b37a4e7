"""Turns a point of the unit cube into the parts of a small scenario."""

import math
from collections.abc import Sequence
from typing import Any, TypeVar

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.road.route import Route
from cav_coordinator.simulation.random_scenarios.cars import car
from cav_coordinator.simulation.random_scenarios.sites import Site, streets

DIALS = 30  # the most that a family turns
DURATION = 75.0  # s; every script is over after 45 s
SITES = (Site(75, sizes=(4.0, 30, 13.889)), Site(60, sizes=(3.5, 12, 11.1)))

Document = dict[str, Any]
Choice = TypeVar("Choice")


class Dials:
    """Each call uses up the point's next coordinate. The first picks the junction."""

    def __init__(self, point: Sequence[float]) -> None:
        self._point = iter(point)
        self._site = self.pick(*SITES)
        self.junction = streets(self._site).junction
        self.lane_width, self.central_area, self.limit = self._site.sizes

    def __call__(self, low: float, high: float) -> float:
        return round(low + (high - low) * float(next(self._point)), 2)

    def pick(self, *choices: Choice) -> Choice:
        return choices[min(int(next(self._point) * len(choices)), len(choices) - 1)]

    def maybe(self, most: float) -> float:
        """Zero over a third of the dial."""
        return max(self(-most / 2, most), 0.0)

    def route(self, *arms: str) -> Route:
        turns = ("left", "straight", "right")
        return self.junction.route(self.pick(*(f"{arm}_{turn}" for arm in arms for turn in turns)))

    def cav(self, name: str, route: Route, depart: float, slowest: float = 4.0) -> Document:
        """It enters at its route's start, where the simulator waits until that is safe."""
        speed = min(self(slowest, 1.4 * self.limit), self.limit)
        depart = max(round(depart, 2), 0.1)  # whoever is there at time 0 waits for nobody
        start = {"id": name, "route": route.name, "depart": depart, "speed": speed}
        return start | ({"limits": {"max_speed": speed}} if speed < self.limit else {})

    def stop_and_go(self, route: Route, depart: float, before: float, past: float) -> Document:
        """A blind driver, within the assumptions, who slows or stops near the junction's edge."""
        top = min(ASSUMED.speeding * self.limit, route.top_speed(ASSUMED.hard_cornering).min())
        speed = math.floor(10 * self(0.5 * top, top)) / 10
        low, braking = round(self.maybe(1.0) ** 3 * speed, 1), min(self(2, 8), ASSUMED.hard_braking)
        place = route.stop_line + self(-before, past) - (speed**2 - low**2) / (2 * braking)
        brakes = _up(depart + max(place, speed) / speed)
        slow = _up(brakes + max((speed - low) / braking, 0.1))
        goes = _up(slow + self(0.1, 8))
        fast = _up(goes + max((speed - low) / self(1, ASSUMED.full_throttle), 0.1))
        speeds = [[0, speed], [brakes, speed], [slow, low], [goes, low], [fast, speed]]
        driver = {"model": "scripted", "speeds": speeds}
        return {
            "id": "human",
            "kind": "hdv",
            "route": route.name,
            "depart": depart,
            "driver": driver,
        }

    def scenario(self, *vehicles: Document, **more: Any) -> Document:
        """With an actuator and a link delay, which every family has."""
        return {
            "junction": self._site.document(),
            "duration": DURATION,
            **car(self.pick(True, False), self.maybe(1), self.maybe(1), self.maybe(1)),
            "vehicles": list(vehicles),
            **more,
            "link": {"delay": self.maybe(0.4), **more.get("link", {})},
        }


def span(start: float, length: float) -> list[list[float]]:
    return [[round(start, 2), round(start + length, 2)]]


def _up(time: float) -> float:
    """Rounded up, so that no change of speed gets sharper."""
    return math.ceil(100 * time - 1e-6) / 100
