"""A route as SUMO has it: lanes, and the front bumper's place on them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from cav_coordinator.errors import InputError
from cav_coordinator.road.maps.sumo_net import SumoNet
from cav_coordinator.road.route import Route
from cav_coordinator.simulation.sumo.network import edge_of, is_internal
from cav_coordinator.simulation.sumo.route_net import LaidRoute, RouteNet


class Course(ABC):
    """One route in the net that `sumo`, the libsumo module, has loaded."""

    def __init__(self, sumo: Any, route: Route, lanes: Sequence[str]) -> None:
        self._sumo, self.route, self.lanes = sumo, route, lanes
        roads = [edge_of(lane) for lane in self.lanes if not is_internal(lane)]
        self.edges = [edge for edge, after in pairwise([*roads, ""]) if edge != after]
        # The edges on which the route changes lane
        self.weaving = {edge for edge, after in pairwise(roads) if edge == after}

    @abstractmethod
    def locate(self, position: float, edge: str | None = None) -> tuple[str, float, float]:
        """The lane nearest to this point of the route, SUMO's position on it, and how far left.

        With `edge`, only that edge's lanes count.
        """

    @abstractmethod
    def pose(self, name: str, length: float) -> tuple[float, float, float]:
        """A vehicle's centre and yaw."""

    def turn_speeds(self, lateral_acceleration: float) -> dict[str, float]:
        """For each lane that turns, the one speed at which it takes as long as it takes a CAV."""
        slowness = 1 / self.route.top_speed(lateral_acceleration)
        return {
            lane: float(1 / slowness[self._nearest == k].mean())
            for k, lane in enumerate(self.lanes)
            if self._turns(lane) and (self._nearest == k).any()
        }

    @cached_property
    def as_signed(self) -> Route:
        """The route as SUMO's drivers know it: each lane has one speed, and bends are no matter."""
        speeds = np.array([self._sumo.lane.getMaxSpeed(lane) for lane in self.lanes])
        straight = np.zeros_like(self.route.curvature)
        return replace(self.route, speed_limit=speeds[self._nearest], curvature=straight)

    @abstractmethod
    def _turns(self, lane: str) -> bool:
        """Whether this lane's speed allows for its bends."""

    @cached_property
    @abstractmethod
    def _nearest(self) -> Any:
        """For each sample of the route, the index of its lane."""


def course_in(sumo: Any, route: Route, net: SumoNet | RouteNet) -> Course:
    if isinstance(net, RouteNet):
        return _OwnCourse(sumo, route, net.routes[route.name])
    return _MapCourse(sumo, route, net)


class _OwnCourse(Course):
    """In a net built from the routes. SUMO says how far a vehicle is, and its route says where.

    The routes in one lane differ a little, and SUMO's lane has the shape of only one of them.
    """

    def __init__(self, sumo: Any, route: Route, laid: LaidRoute) -> None:
        super().__init__(sumo, route, laid.lanes)
        self._bounds = np.array(laid.bounds)
        # Each lane's start on the route, and the metres of route to one of the lane
        self._scales = {
            lane: (start, (end - start) / sumo.lane.getLength(lane))
            for lane, (start, end) in zip(laid.lanes, pairwise(laid.bounds), strict=True)
        }

    def locate(self, position: float, edge: str | None = None) -> tuple[str, float, float]:
        position = float(np.clip(position, self._bounds[0], self._bounds[-1]))
        lane = f"{edge}_0" if edge else self.lanes[int(self._bounds[1:-1].searchsorted(position))]
        start, scale = self._scales[lane]
        return lane, (position - start) / scale, 0.0

    def pose(self, name: str, length: float) -> tuple[float, float, float]:
        api = self._sumo.vehicle
        start, scale = self._scales[api.getLaneID(name)]
        front = start + scale * api.getLanePosition(name)
        x, y, yaw = self.route.pose(front - length / 2, api.getLateralLanePosition(name))
        return float(x), float(y), float(yaw)

    def _turns(self, lane: str) -> bool:  # noqa: ARG002
        return True

    @cached_property
    def _nearest(self) -> Any:
        return self._bounds[1:-1].searchsorted(self.route.position)


class _MapCourse(Course):
    """In a net that netconvert made, whose lanes lie near the route."""

    def __init__(self, sumo: Any, route: Route, net: SumoNet) -> None:
        super().__init__(sumo, route, _lanes(sumo, route.name, net.routes[route.name].lanes))
        self._offset = net.offset
        shapes = [np.array(sumo.lane.getShape(lane)) - net.offset for lane in self.lanes]
        self._lines = np.array([shapely.LineString(shape) for shape in shapes])

    def locate(self, position: float, edge: str | None = None) -> tuple[str, float, float]:
        x, y, yaw = map(float, self.route.pose(position))
        point = shapely.Point(x, y)
        apart = shapely.distance(self._lines, point)
        if edge is not None:
            apart[[edge_of(lane) != edge for lane in self.lanes]] = math.inf
        k = int(apart.argmin())
        along = self._lines[k].project(point)
        foot = self._lines[k].interpolate(along)
        left = (y - foot.y) * math.cos(yaw) - (x - foot.x) * math.sin(yaw)
        # A lane's length need not be that of its shape.
        share = along / max(self._lines[k].length, 1e-9)
        return self.lanes[k], share * self._sumo.lane.getLength(self.lanes[k]), left

    def pose(self, name: str, length: float) -> tuple[float, float, float]:
        """From its front bumper and its compass angle."""
        x, y = self._sumo.vehicle.getPosition(name)
        yaw = math.remainder(math.radians(90 - self._sumo.vehicle.getAngle(name)), math.tau)
        east, north = self._offset
        return x - east - length / 2 * math.cos(yaw), y - north - length / 2 * math.sin(yaw), yaw

    def _turns(self, lane: str) -> bool:
        return is_internal(lane)

    @cached_property
    def _nearest(self) -> Any:
        points = shapely.points(self.route.x, self.route.y)
        return shapely.distance(self._lines[:, None], points).argmin(axis=0)


def _lanes(sumo: Any, name: str, given: tuple[str, ...]) -> list[str]:
    """From a road to a road, with the internal lanes that this net has between them."""
    roads = [lane for lane in given if not is_internal(lane)]
    if is_internal(given[0]):
        before = (
            lane
            for lane in sumo.lane.getIDList()
            if not is_internal(lane)
            and any(given[0] in _through(sumo, link[4]) for link in sumo.lane.getLinks(lane))
        )
        roads.insert(0, next(before, given[0]))
    if is_internal(given[-1]):
        roads.append(sumo.lane.getLinks(given[-1])[0][0])
    lanes = roads[:1]
    for lane, after in pairwise(roads):
        if edge_of(lane) != edge_of(after):
            via = {link[0]: link[4] for link in sumo.lane.getLinks(lane)}
            if after not in via:
                raise InputError(f"junction: route {name}: no way from lane {lane} to {after}")
            if not via[after]:
                raise InputError(
                    "junction.map: the net has no internal lanes, so SUMO's vehicles would jump "
                    "across the junction; build it without --no-internal-links"
                )
            lanes += _through(sumo, via[after])
        lanes.append(after)
    return lanes


def _through(sumo: Any, via: str) -> list[str]:
    """The internal lanes from `via` on."""
    return [via, *_through(sumo, sumo.lane.getLinks(via)[0][4])] if via else []
