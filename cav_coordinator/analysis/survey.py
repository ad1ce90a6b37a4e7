"""The facts about each route of a junction that whoever sets up a site should check."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.parameters import Parameters
from cav_coordinator.profiles.kinematics import stopping_point
from cav_coordinator.road.junction import CAR_LENGTH, ConflictArea, Junction


@dataclass(frozen=True)
class RouteFacts:
    """Positions are those of a default car's centre. The three lists are its conflicts."""

    name: str
    entry: int
    length: float
    speed_limit: float  # where it begins
    slowest: float  # the least of its speed limits and its speeds in bends
    area: ConflictArea
    stopping_distance: float  # from the speed limit, the wait for a first profile included
    yields_to: tuple[str, ...]
    priority_over: tuple[str, ...]
    unruled: tuple[str, ...]  # neither of the two gives way

    @property
    def too_short(self) -> bool:
        return math.isfinite(self.area.hold) and self.area.hold < self.stopping_distance


def survey(junction: Junction, parameters: Parameters) -> list[RouteFacts]:
    facts = []
    for route in junction.routes.values():
        rivals = [other for other in junction.routes.values() if junction.in_conflict(route, other)]
        above = tuple(other.name for other in rivals if junction.must_yield(route, other))
        below = tuple(other.name for other in rivals if junction.must_yield(other, route))
        limit = float(route.speed_limit[0])
        unsteered = limit * (parameters.period + parameters.lead_time)
        facts.append(
            RouteFacts(
                route.name,
                junction.entry(route),
                route.length,
                limit,
                float(route.top_speed(parameters.max_lateral_acceleration).min()),
                junction.conflict_area(route),
                stopping_point(unsteered, limit, parameters.max_braking),
                above,
                below,
                tuple(other.name for other in rivals if other.name not in above + below),
            )
        )
    return facts


def site_warnings(junction: Junction, parameters: Parameters) -> Iterator[str]:
    """What was guessed in reading the junction, and the approaches that are too short."""
    yield from junction.notes
    for route in survey(junction, parameters):
        if route.area.hold < 0:
            yield (
                f"the approach of {route.name} is too short to wait on: a car is in the way of "
                "others from its start; begin it further back"
            )
        elif route.too_short:
            yield (
                f"the approach of {route.name} is too short: stopping from "
                f"{route.speed_limit:.1f} m/s at {parameters.max_braking:g} m/s² takes "
                f"{route.stopping_distance:.1f} m, and its hold point is at {route.area.hold:.1f} m"
                "; begin it further back, or have vehicles arrive more slowly"
            )


def hold_lines(junction: Junction) -> list[Floats]:
    """The two ends, each as x and y, of a line across the lane at the front of a car that holds.

    Routes that hold at one place share the line of the straightest.
    """
    lines: list[Floats] = []
    for route in sorted(junction.routes.values(), key=lambda each: float(np.ptp(each.yaw))):
        front = junction.conflict_area(route).hold + CAR_LENGTH / 2
        if math.isfinite(front):
            half = np.interp(front, route.position, route.lane_width) / 2
            line = np.column_stack(route.pose([front, front], [half, -half])[:2])
            if all(math.dist(line.mean(0), other.mean(0)) > half / 2 for other in lines):
                lines.append(line)
    return lines
