"""Breaks a ring of SUMO's drivers who wait for each other, in a net built from routes."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from cav_coordinator.simulation.sumo.route_net import RouteNet

STANDING = 0.1  # m/s
AT_THE_LINE = 1.0  # m before it
LONGEST_WAVE = 2.0  # s; then it is another's turn, as this one must be held up by something else


class Courtesy:
    """The one who has waited longest is waved on: those it must yield to stay where they are.

    It still makes every check of its own. SUMO's way, a driver who holds back at random, never
    frees a road with several lanes.
    """

    def __init__(self, sumo: Any, net: RouteNet, stop_offsets: Mapping[str, float]) -> None:
        self._sumo, self._yields, self._stop_offsets = sumo, net.yields, stop_offsets
        self._links = {  # by route, and by the lane that ends at the link's line
            name: {lane: link for lane, link in pairwise(laid.lanes) if net.yields.get(link)}
            for name, laid in net.routes.items()
        }
        self._since: dict[str, float] = {}
        self._waved, self._waving, self._until = "", set[str](), 0.0

    def step(self, now: float, drivers: Mapping[str, str]) -> None:
        """Before SUMO's step. `drivers` has the route of each vehicle that SUMO drives."""
        api = self._sumo.vehicle
        at_lines = {
            name: link for name, route in drivers.items() if (link := self._line(name, route))
        }
        if self._waved in at_lines and now < self._until:
            return
        for name in self._waving & drivers.keys():
            api.setSpeed(name, -1)  # it drives by itself again
        self._since.pop(self._waved, None)
        self._waved, self._waving = "", set()
        standing = (name for name in at_lines if api.getSpeed(name) < STANDING)
        self._since = {name: self._since.get(name, now) for name in standing}
        waiting = {name: at_lines[name] for name in self._since}
        if ring := self._ring(waiting):
            self._waved, self._until = ring[0], now + LONGEST_WAVE
            foes = self._yields[waiting[self._waved]]
            self._waving = {name for name in ring if waiting[name] in foes}
            for name in self._waving:
                api.setSpeed(name, 0.0)

    def _line(self, name: str, route: str) -> str | None:
        """The link at whose line it is, if it has to give way there."""
        lane = self._sumo.vehicle.getLaneID(name)
        if link := self._links[route].get(lane):
            ahead = self._sumo.lane.getLength(lane) - self._sumo.vehicle.getLanePosition(name)
            return link if ahead < AT_THE_LINE + self._stop_offsets.get(lane, 0.0) else None
        return None

    def _ring(self, waiting: Mapping[str, str]) -> list[str]:
        """Drivers who wait for each other, from the one who has waited longest."""
        names = sorted(waiting, key=self._since.__getitem__)
        waits_for = [[waiting[b] in self._yields[waiting[a]] for b in names] for a in names]
        if sum(map(any, waits_for)) < 2:
            return []
        labels = connected_components(np.array(waits_for), connection="strong")[1].tolist()
        label = next((each for each in labels if labels.count(each) > 1), None)
        return [name for name, each in zip(names, labels, strict=True) if each == label]
