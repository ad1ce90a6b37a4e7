"""A car that sends `Odometry` of its rear axle and takes a speed, and a junction to drive it in."""

import math
from contextlib import suppress

import pytest
from shapely import affinity
from shapely.geometry import box

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from nav_msgs.msg import Odometry

from cav_coordinator.coordinator import Coordinator
from cav_coordinator.messages.odometry import cav_state
from cav_coordinator.messages.own_profile import deliver
from cav_coordinator.parameters import Parameters
from cav_coordinator.road.four_way import four_way
from cav_coordinator.ros import writing
from cav_coordinator.traffic.observations import Observations, Perception
from cav_coordinator.vehicle.description import Vehicle
from cav_coordinator.vehicle.passage import PERIOD
from cav_coordinator.vehicle.pilot import Pilot
from cav_coordinator.vehicle.profile_check import RefusedError

JUNCTION = four_way(control_radius=60)
OFFSET = 1.35


class Car:
    """Its stack cruises, below any speed that it is given, and reaches a speed with a lag."""

    def __init__(self, route, position=0.0, speed=10.0, cruise=14.0, lag=0.3):
        self.route, self.position, self.speed = route, position, speed
        self.cruise, self.lag, self.limit = cruise, lag, None

    def advance(self, step):
        target = self.cruise if self.limit is None else min(self.cruise, self.limit)
        change = (target - self.speed) * -math.expm1(-step / self.lag)
        change = min(max(change, -6 * step), 2.5 * step)
        self.position += (self.speed + change / 2) * step
        self.speed += change

    def odometry(self, now, frame="map"):
        x, y, yaw = map(float, self.route.pose(self.position - OFFSET))
        message = Odometry(header=writing.header(now, frame), child_frame_id="base_link")
        pose = message.pose.pose
        pose.position.x, pose.position.y = x, y
        pose.orientation.w, pose.orientation.z = math.cos(yaw / 2), math.sin(yaw / 2)
        message.twist.twist.linear.x = float(self.speed)
        return message

    def footprint(self):
        x, y, yaw = map(float, self.route.pose(self.position))
        turned = affinity.rotate(box(-2.4, -0.95, 2.4, 0.95), yaw, use_radians=True)
        return affinity.translate(turned, x, y)


class Loop:
    """Cars, their pilots and a coordinator in one process, on a clock of its own."""

    def __init__(self, junction=JUNCTION):
        self.junction, self.coordinator = junction, Coordinator(junction, first=True)
        self.now, self.cars, self.pilots = 1000.0, {}, {}
        self.link, self.odometry = True, True
        self.plan = None
        self._states, self._ticks = [], 0

    def add(self, name, route, told=None, vehicle=(), stated_lag=0.3, **car):
        self.cars[name] = Car(self.junction.route(route), **car)
        described = Vehicle(name, route if told is None else told, **dict(vehicle))
        self.pilots[name] = Pilot(self.junction, Parameters(), described, stated_lag)
        return self.cars[name], self.pilots[name]

    def run(self, seconds, until=None):
        for _ in range(round(seconds / PERIOD)):
            self.tick()
            if until and until():
                return
        assert until is None, "it never came to that"

    def tick(self):
        now = self.now
        for name, car in self.cars.items():
            pilot = self.pilots[name]
            if self.odometry:
                with suppress(RefusedError):  # for a moment, when a test has moved the car
                    pilot.observe(cav_state(car.odometry(now), pilot.vehicle, pilot.state), now)
            command = pilot.step(now)
            car.limit = command and command.speed
            if self.link and self._ticks % 2 == 0 and (state := pilot.report(now)):
                self._states.append(state)
            car.advance(PERIOD)
        if self.link and self._ticks % 10 == 0:
            heard = Observations(tuple(self._states), (Perception(now),))
            self._states, self.plan = [], self.coordinator.step(now, heard)
            for pilot in self.pilots.values():
                deliver(self.message(), pilot, now)
        self._ticks += 1
        self.now += PERIOD

    def message(self):
        return writing.plan(self.plan, self.junction, writing.header(self.plan.stamp, "map"))
