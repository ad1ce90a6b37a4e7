"""Draws a cycle for RViz and Foxglove. Each layer is a marker namespace."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike
from std_msgs.msg import Header
from visualization_msgs.msg import Marker, MarkerArray

from cav_coordinator.profiles.plan import Plan
from cav_coordinator.road.junction import CAR_LENGTH, CAR_WIDTH, Junction
from cav_coordinator.road.route import Route
from cav_coordinator.ros.marker_shapes import Colour, Place, box, label, line
from cav_coordinator.traffic.mending import usable
from cav_coordinator.traffic.observations import CavState, Observations, PerceivedObject

MAX_PER_LAYER = 512
ROUTE_STEP = 1.0  # m
HORIZON = 3.0  # s; an envelope shows all the ground that a human may reach in this time
SAME_SWEEP = 0.09  # s; older objects are left out, or a changed id would show twice

GREY = (0.6, 0.6, 0.6, 0.6)
WHITE = (1.0, 1.0, 1.0, 1.0)
PAINT = (1.0, 1.0, 1.0, 0.35)
BLUE = (0.34, 0.71, 0.91, 1.0)  # a CAV that can still stop
GREEN = (0.0, 0.62, 0.45, 1.0)  # a committed one
RED = (0.84, 0.2, 0.0, 1.0)  # one with no profile, or no safe one; a stop
ORANGE = (0.9, 0.62, 0.0, 0.7)  # what perception sees
PURPLE = (0.8, 0.47, 0.65, 0.6)


class Painter:
    """Draws each cycle in full, replacing the last, so a viewer may join or rewind at any time."""

    def __init__(self, junction: Junction, frame: str) -> None:
        self._junction, self._frame = junction, frame

    def paint(self, observations: Observations, plan: Plan) -> MarkerArray:
        cavs = {cav.id: cav for cav in sorted(observations.cavs, key=lambda cav: cav.stamp)}
        layers = {
            "routes": iter(self._routes),
            "crosswalks": self._crosswalks(),
            "hold_points": self._hold_points(cavs, plan),
            "vehicles": _vehicles(cavs, observations, plan),
            "order": _order(cavs, plan),
            "envelopes": self._envelopes(plan),
            "zones": self._zones(plan),
        }
        header = Header(frame_id=self._frame)  # no stamp: drawn at the latest transform
        markers = [Marker(header=header, action=Marker.DELETEALL)]
        for name, layer in layers.items():
            for number, marker in enumerate(islice(layer, MAX_PER_LAYER)):
                marker.header, marker.ns, marker.id = header, name, number
                markers.append(marker)
        return MarkerArray(markers=markers)

    @cached_property
    def _routes(self) -> list[Marker]:
        lines = []
        for route in self._junction.routes.values():
            along = np.linspace(0.0, route.length, math.ceil(route.length / ROUTE_STEP) + 1)
            turns = np.abs(np.diff(route.pose(along)[2])) > 1e-4
            corners = np.concatenate([[True], turns[1:] | turns[:-1], [True]])
            lines.append(line(_places(route, along[corners]), 0.0, 0.15, GREY))
        return lines

    def _crosswalks(self) -> Iterator[Marker]:
        for each in self._junction.crosswalks:
            x, y, yaw = each.strip.x, each.strip.y, each.strip.yaw
            yield box((x, y), yaw, (each.length, each.width, 0.01), PAINT)

    def _hold_points(self, cavs: dict[str, CavState], plan: Plan) -> Iterator[Marker]:
        """Bars at the front bumper: where a car holds, and where each CAV must be able to stop."""
        routes = self._junction.routes
        for route in routes.values():
            if math.isfinite(hold := self._junction.conflict_area(route).hold):
                yield _bar(route, hold + CAR_LENGTH / 2, 0.02, WHITE)
        for profile in plan.profiles:
            if math.isfinite(profile.stop_position):
                length = cavs[profile.vehicle].length if profile.vehicle in cavs else CAR_LENGTH
                yield _bar(routes[profile.route], profile.stop_position + length / 2, 0.04, RED)

    def _envelopes(self, plan: Plan) -> Iterator[Marker]:
        for forecast in plan.forecasts:
            route, near = self._junction.routes[forecast.route], forecast.earliest <= HORIZON
            if near.sum() >= 2:
                along = forecast.position[near]
                left = _places(route, along, forecast.max_offset[near] + CAR_WIDTH / 2)
                right = _places(route, along, forecast.min_offset[near] - CAR_WIDTH / 2)
                yield line([*left, *reversed(right), left[0]], 0.06, 0.15, ORANGE)

    def _zones(self, plan: Plan) -> Iterator[Marker]:
        """One vehicle's footprint as it leaves, the next one's as it enters, and the time gap."""
        routes = self._junction.routes
        for zone in plan.zones:
            left = routes[zone.first_route].pose(zone.leave)
            entered = routes[zone.second_route].pose(zone.enter)
            for x, y, yaw in (left, entered):
                yield box((float(x), float(y)), float(yaw), (CAR_LENGTH, CAR_WIDTH, 0.1), PURPLE)
            middle = float(left[0] + entered[0]) / 2, float(left[1] + entered[1]) / 2
            yield label(middle, f"{zone.time_gap:.1f}s", WHITE)


def _vehicles(
    cavs: dict[str, CavState], observations: Observations, plan: Plan
) -> Iterator[Marker]:
    colours = {each.vehicle: GREEN if each.commitment else BLUE for each in plan.profiles}
    colours |= dict.fromkeys(plan.status.unsafe, RED)
    for cav in sorted(cavs.values(), key=lambda cav: cav.id not in colours):
        yield _body(cav, 1.6, colours.get(cav.id, RED))
    sweeps = sorted(observations.perception, key=lambda sweep: sweep.stamp)
    latest = (sweep for sweep in sweeps if sweep.stamp >= sweeps[-1].stamp - SAME_SWEEP)
    objects = {seen.id or k: seen for sweep in latest for k, seen in enumerate(sweep.objects)}
    for seen in objects.values():
        if kept := usable(seen):
            yield _body(kept, 1.4, ORANGE)  # lower: a CAV hides its own echo


def _order(cavs: dict[str, CavState], plan: Plan) -> Iterator[Marker]:
    for rank, name in enumerate(plan.order, 1):
        if name in cavs:
            yield label((cavs[name].x, cavs[name].y), f"{rank}:{name}", WHITE)


def _body(body: CavState | PerceivedObject, height: float, colour: Colour) -> Marker:
    return box((body.x, body.y), body.yaw, (body.length, body.width, height), colour)


def _bar(route: Route, position: float, z: float, colour: Colour) -> Marker:
    half = float(np.interp(position, route.position, route.lane_width)) / 2
    return line(_places(route, [position, position], [-half, half]), z, 0.4, colour)


def _places(route: Route, position: ArrayLike, offset: ArrayLike = 0.0) -> list[Place]:
    x, y, _ = route.pose(position, offset)
    return list(zip(x.tolist(), y.tolist(), strict=True))
