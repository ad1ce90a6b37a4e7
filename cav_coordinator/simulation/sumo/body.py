"""One vehicle inside SUMO."""

import math
from typing import Any

import numpy as np

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.simulation.drivers import Driven, piecewise_linear
from cav_coordinator.simulation.road_users import STEP
from cav_coordinator.simulation.scenario import Scripted
from cav_coordinator.simulation.sumo.course import Course
from cav_coordinator.simulation.sumo.drivers import SumoDriver
from cav_coordinator.simulation.sumo.network import edge_of

# SUMO's bit sets
NO_CHECKS = 0b1100000  # of gaps, limits, right of way, signals or foes inside the junction
NO_YIELDING = 0b0010111  # every check but the right of way of those who approach
ONLY_WHEN_TOLD = 0b10_0000_0000  # change lane on request, and then into a safe gap
ITS_OWN = -1.0  # in place of a speed
TOP_SPEED = 200.0  # m/s; no limit


class SumoBody:
    """Puts a vehicle into SUMO as `name`, and keeps `driven.vehicle` equal to what SUMO has."""

    def __init__(self, sumo: Any, name: str, driven: Driven, course: Course, route: str) -> None:
        self._api, self._course = sumo.vehicle, course
        self.name, self.vehicle = name, driven.vehicle
        self.steered = not isinstance(driven.control, SumoDriver)
        self.gives_way = isinstance(driven.control, SumoDriver) and driven.control.yields
        driver = self.vehicle.spec.driver
        offsets = driver.offsets if isinstance(driver, Scripted) else ()
        self._offsets = piecewise_linear(offsets) if offsets else None
        self._shifted = self._capped = False

        api, vehicle = self._api, self.vehicle
        api.add(name, route, arrivalLane=course.lanes[-1].rpartition("_")[2])
        api.setLength(name, vehicle.length)
        api.setWidth(name, vehicle.width)
        if isinstance(driven.control, SumoDriver):
            self._seat(driven.control)
        else:
            self._take_over(driven)
        api.setLaneChangeMode(name, ONLY_WHEN_TOLD)
        # The entrance has found the place safe. SUMO's insertion would come a step later.
        api.moveTo(name, *course.locate(self._front)[:2])
        api.setPreviousSpeed(name, vehicle.speed, 0.0)
        self._shift(self._keep_to_route())

    def command(self) -> None:
        """Before SUMO's step: hand over the acceleration, unless SUMO drives."""
        if self.steered:
            speed = self.vehicle.speed + self.vehicle.acceleration * STEP
            self._api.setSpeed(self.name, speed if speed > 1e-9 else 0.0)

    def keep_under(self, speed: float) -> None:
        """Before SUMO's step: its driver goes no faster, and keeps to all its own checks."""
        binds = speed < self.vehicle.speed + self._api.getAccel(self.name) * STEP
        if binds or self._capped:
            self._api.setSpeed(self.name, speed if binds else ITS_OWN)
        self._capped = binds

    def read(self) -> None:
        """After SUMO's step."""
        left = self._keep_to_route()
        vehicle, route = self.vehicle, self._course.route
        speed = self._api.getSpeed(self.name)
        vehicle.speed, vehicle.acceleration = speed, (speed - vehicle.speed) / STEP
        if not (speed or vehicle.acceleration or self._shifted):
            return
        x, y, yaw = self._course.pose(self.name, vehicle.length)
        aside = self._shift(left)  # SUMO's position would show that only a step later
        vehicle.x, vehicle.y = x - aside * math.sin(yaw), y + aside * math.cos(yaw)
        vehicle.yaw = yaw
        vehicle.position = max(route.project(vehicle.x, vehicle.y, vehicle.position)[0], 0.0)
        vehicle.speed_limit = float(np.interp(vehicle.position, route.position, route.speed_limit))

    @property
    def _front(self) -> float:
        return self.vehicle.position + self.vehicle.length / 2

    def _seat(self, driver: SumoDriver) -> None:
        api, name = self._api, self.name
        api.setSpeedFactor(name, driver.speed_factor)
        api.setTau(name, driver.headway)
        api.setAccel(name, driver.acceleration_limit)
        api.setDecel(name, driver.braking)
        api.setApparentDecel(name, driver.braking)
        api.setMinGap(name, driver.standstill_distance)
        api.setImperfection(name, driver.imperfection)
        api.setMaxSpeed(name, min(driver.max_speed, TOP_SPEED))
        if not driver.yields:
            api.setSpeedMode(name, NO_YIELDING)

    def _take_over(self, driven: Driven) -> None:
        """SUMO's drivers still judge it by its type, so that holds its true limits."""
        api, name = self._api, self.name
        if driven.pace is not None:
            limits = driven.pace.limits
            self._seat(SumoDriver(1.0, driven.headway, limits.max_acceleration, limits.max_braking))
        api.setEmergencyDecel(name, ASSUMED.hard_braking)
        api.setMaxSpeed(name, TOP_SPEED)
        api.setSpeedMode(name, NO_CHECKS)

    def _keep_to_route(self) -> float:
        """SUMO knows a route by its edges, ours also names lanes. Returns the offset to take."""
        api, name, course = self._api, self.name, self._course
        lane, left = api.getLaneID(name), 0.0
        if lane not in course.lanes:  # it took another of its lane's ways to the next edge
            api.moveTo(name, *course.locate(self._front + self.vehicle.speed * STEP)[:2])
        elif edge_of(lane) in course.weaving:
            left = self._weave(lane)
        if self._offsets:
            left += self._offsets(self.vehicle.position)[0]
        return left

    def _shift(self, left: float) -> float:
        """Put it this far left of its lane's centre. Returns how far that moved it."""
        if not (left or self._shifted):
            return 0.0
        before = float(self._api.getLateralLanePosition(self.name))
        self._api.setLateralLanePosition(self.name, left)
        self._shifted = bool(left)
        return left - before

    def _weave(self, lane: str) -> float:
        """Follow the route from one lane to the next. Returns the offset from the lane's centre."""
        api, name = self._api, self.name
        wanted, _, left = self._course.locate(self._front, edge_of(lane))
        if wanted == lane:
            return left
        if self.steered:
            api.moveTo(name, wanted, api.getLanePosition(name))
            return left
        api.changeLane(name, int(wanted.rpartition("_")[2]), 2 * STEP)
        across = api.getLateralLanePosition(name)  # it waits at the lane's edge for a gap
        return float(across) if math.isfinite(across) else 0.0
