"""The blind drivers, and the choice of what controls a vehicle."""

import math
from bisect import bisect_right
from dataclasses import dataclass, replace
from typing import Protocol

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.simulation.human import HumanDriver, room_to_wander, wandering
from cav_coordinator.simulation.meetings import Shapes
from cav_coordinator.simulation.on_board import OnBoard
from cav_coordinator.simulation.own_brake import OwnBrake
from cav_coordinator.simulation.pace import Pace, common_pace
from cav_coordinator.simulation.road_users import STEP, Line, Scene, Vehicle
from cav_coordinator.simulation.scenario import (
    Follow,
    Human,
    Pairs,
    Scenario,
    Scripted,
    VehicleSpec,
)
from cav_coordinator.simulation.sight import in_path
from cav_coordinator.simulation.streams import stream
from cav_coordinator.simulation.traits import Traits
from cav_coordinator.traffic.observations import Limits
from cav_coordinator.vehicle.follower import Leader

SPACING_GAIN, SPEED_GAIN = 0.23, 0.07  # 1/s², 1/s; the paper's Section V-B
SPACING_MARGIN, TIME_GAP = 2.0, 1.4  # m, s
FOLLOW_LIMITS = Limits(math.inf, 2.0, 2.0, 1e6)  # the law itself knows no limits, nor bends


class Control(Protocol):
    """Whatever works the pedals."""

    def acceleration(self, now: float, own: Vehicle, scene: Scene, /) -> float:
        """For the step that begins at `now`."""


@dataclass(frozen=True, eq=False)
class Driven:
    """A vehicle with all that belongs to it."""

    vehicle: Vehicle
    control: Control
    pace: Pace | None  # alone on its route; None if a script sets it
    headway: float  # s that it wants behind a leader
    on_board: OnBoard | None  # of a CAV


class ScriptedDriver:
    """Keeps to a table of speeds over time."""

    def __init__(self, spec: VehicleSpec, speeds: Pairs) -> None:
        if not speeds or speeds[0][0] > spec.depart:
            speeds = ((spec.depart, spec.speed), *speeds)
        self._speeds = piecewise_linear(speeds)

    def speed(self, time: float) -> float:
        return self._speeds(time)[0]

    def acceleration(self, now: float, own: Vehicle, _scene: Scene) -> float:
        return (self.speed(now + STEP) - own.speed) / STEP


class FollowDriver:
    """The constant-time-gap law behind whatever goes the same way."""

    def __init__(self, pace: Pace) -> None:
        self._pace = pace

    def acceleration(self, _now: float, own: Vehicle, scene: Scene) -> float:
        wanted = (self._pace.speed(own.position + own.speed * STEP) - own.speed) / STEP
        wanted = min(max(wanted, -FOLLOW_LIMITS.max_braking), FOLLOW_LIMITS.max_acceleration)
        leader = next((each for each in in_path(own, scene) if each.same_way), None)
        if leader is not None:
            spacing_error = leader.gap - SPACING_MARGIN - TIME_GAP * own.speed
            law = SPACING_GAIN * spacing_error + SPEED_GAIN * (leader.speed - own.speed)
            wanted = min(wanted, law)
        return max(wanted, -ASSUMED.hard_braking)


class Automation:
    """A CAV's profile follower. It is shown the road only while it has no valid profile."""

    def __init__(self, on_board: OnBoard) -> None:
        self._on_board = on_board

    def acceleration(self, now: float, own: Vehicle, scene: Scene) -> float:
        ahead = [] if self._on_board.is_tracking(now) else in_path(own, scene)
        leader = Leader(ahead[0].gap, ahead[0].speed) if ahead else None
        return self._on_board.acceleration(now, leader)


def piecewise_linear(points: Pairs) -> Line:
    """Value and slope; constant before the first point and after the last."""
    knots = [knot for knot, _ in points]

    def line(at: float) -> tuple[float, float]:
        k = bisect_right(knots, at)
        if not 0 < k < len(knots):
            return points[max(k - 1, 0)][1], 0.0
        (start, value), (end, next_value) = points[k - 1], points[k]
        slope = (next_value - value) / (end - start)
        return value + slope * (at - start), slope

    return line


def equip(spec: VehicleSpec, scenario: Scenario, shapes: Shapes) -> Driven:
    """Build a vehicle and what controls it."""
    driver, route = spec.driver, spec.route
    control: Control | None = None
    line, pace, sway, headway = None, None, 0.0, scenario.parameters.time_gap
    if isinstance(driver, Human):
        random = stream(scenario.seed, "driver", spec.id)
        traits = Traits.draw(random, driver.traits)
        sway = room_to_wander(route, spec.width)
        line = wandering(sway * traits.wander, random)
        control = human = HumanDriver(scenario.junction, route, traits, driver.yields)
        pace, headway = human.pace, traits.headway
    elif isinstance(driver, Follow):
        pace, headway = common_pace(route, FOLLOW_LIMITS), TIME_GAP
        control = FollowDriver(pace)
    elif isinstance(driver, Scripted):
        control = ScriptedDriver(spec, driver.speeds)
        line = piecewise_linear(driver.offsets) if driver.offsets else None

    shape = shapes.of(route, spec.length, spec.width, sway)
    vehicle = Vehicle(spec, shape, line, astray=isinstance(driver, Scripted) and line is not None)
    on_board = OnBoard(vehicle, spec, scenario) if spec.kind == "cav" else None
    if control is None:
        assert on_board is not None, "only a CAV has no driver"
        control, pace = Automation(on_board), automated_pace(spec, scenario)
        control = OwnBrake(control, on_board) if spec.own_brakes else control
    return Driven(vehicle, control, pace, headway, on_board)


def automated_pace(spec: VehicleSpec, scenario: Scenario) -> Pace:
    """A CAV alone. Under the travel-time cost it has no use for its reference speed."""
    limits = spec.limits.within(scenario.parameters)
    if spec.reference_speed and scenario.parameters.cost == "speed_tracking":
        limits = replace(limits, max_speed=min(limits.max_speed, spec.reference_speed))
    return common_pace(spec.route, limits)
