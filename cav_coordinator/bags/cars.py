"""Turns an odometry topic into a CAV. Each pass gets the route that the car then drove."""

import math
from array import array
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from cav_coordinator.bags.bag import Message, Warn
from cav_coordinator.bags.route_matcher import RouteMatcher
from cav_coordinator.errors import InputError
from cav_coordinator.messages import odometry, poses
from cav_coordinator.messages.frames import Frames
from cav_coordinator.traffic.observations import CavState
from cav_coordinator.traffic.validation import object_fault
from cav_coordinator.vehicle.description import Vehicle

AWAY = 3.0  # m outside the control area that end a pass


class Car:
    """One odometry topic. `vehicle.route` is empty unless the user gave a route."""

    def __init__(self, vehicle: Vehicle, frames: Frames) -> None:
        self._vehicle, self._frames = vehicle, frames
        self._last: CavState | None = None
        self._routes = [vehicle.route]
        self._changes: list[int] = []  # ns of the bag at which each later route takes over

    def state(self, message: Message) -> CavState:
        """The CAV's state in this message. Raises `UnknownFrameError`."""
        route = self._routes[bisect_right(self._changes, message.time)]
        self._last = self._convert(message.content, replace(self._vehicle, route=route), self._last)
        return self._last

    def survey(self, messages: Iterable[Message], matcher: RouteMatcher, warn: Warn) -> list[str]:
        """Match each pass of the whole drive to a route, and return those routes."""
        name, given = self._vehicle.id, self._vehicle.route
        passes = []
        for end, path in self._passes(messages, matcher):
            routes = [route.name for route in matcher.best_routes(*np.reshape(path, (-1, 3)).T)]
            if routes:
                passes.append((end, routes))
        if not passes and not given:
            raise InputError(f"--odometry {name}: the car keeps to no route; name one with --route")
        for _, routes in passes or [(0, [])]:
            if given and given not in routes:
                warn(f"{name} drives {routes[0] if routes else 'no route'}, not {given}")
            elif not given and len(routes) > 1:
                warn(f"{name} fits {' and '.join(routes)} alike; --route chooses another")
        if not given:
            self._routes = [routes[0] for _, routes in passes]
            self._changes = [end for end, _ in passes[:-1]]
        return self._routes

    def _passes(
        self, messages: Iterable[Message], matcher: RouteMatcher
    ) -> Iterator[tuple[int, "array[float]"]]:
        """For each stay in the control area: when it ends, and x, y and yaw along it."""
        path, nearest, time = array("d"), math.inf, 0
        for message in messages:
            state, time = self._convert(message.content, self._vehicle, None), message.time
            if object_fault(state):
                continue
            distance = matcher.distance(state.x, state.y)
            nearest = min(nearest, distance)
            if not distance:
                path.extend((state.x, state.y, state.yaw))
            elif path and distance > AWAY:
                yield time, path
                path = array("d")
        if nearest:
            cause = f"comes no nearer to the junction than {nearest:,.0f} m; is this its map?"
            cause = cause if math.isfinite(nearest) else "has no usable pose"
            raise InputError(f"--odometry {self._vehicle.id}: the car {cause}")
        if path:
            yield time, path

    def _convert(self, content: Any, vehicle: Vehicle, last: CavState | None) -> CavState:
        transform = poses.matrix(self._frames.find(content.header))
        return odometry.cav_state(content, vehicle, last, transform)
