"""The on-board node's decisions, apart from ROS. Time is an argument."""

import cmath
import math
from dataclasses import replace
from typing import Any

from cav_coordinator.parameters import Parameters
from cav_coordinator.planning.follower import Leader, ProfileFollower
from cav_coordinator.planning.trajectory import Trajectory
from cav_coordinator.road.junction import Junction
from cav_coordinator.ros.adapters.odometry import Vehicle
from cav_coordinator.ros.adapters.passage import PERIOD, RUN_OUT, Command, Passage
from cav_coordinator.ros.adapters.vetting import RefusedError, own_profile
from cav_coordinator.ros.adapters.whereabouts import Place, Whereabouts
from cav_coordinator.traffic import validation
from cav_coordinator.traffic.observations import CavState, Perception
from cav_coordinator.traffic.tracks import Sighting

ODOMETRY_TIMEOUT = 0.5  # s
ACTUATOR_LAG = 0.3  # s
START_UP = 3.0  # s for the first odometry to come
OBSTACLES_TIMEOUT = 1.0  # s
MOVED_BACK = 5.0  # m; a car that is put back this far begins a new passage
JUMP, JUMP_TIME = 3.0, 0.25  # m, s: one wild position must not end a passage, but a lasting one may
SIGHT = 100.0  # m
SIDE_ROOM = 0.3  # m


class Pilot:
    """Steers a car's speed while it passes the junction, and leaves it alone elsewhere."""

    def __init__(
        self,
        junction: Junction,
        parameters: Parameters,
        vehicle: Vehicle,
        actuator_lag: float = ACTUATOR_LAG,
        odometry_timeout: float = ODOMETRY_TIMEOUT,
    ) -> None:
        self.vehicle, self.limits = vehicle, vehicle.limits.within(parameters)
        self._lag, self._timeout = actuator_lag, odometry_timeout
        self.whereabouts = Whereabouts(junction, vehicle.length, vehicle.width, self.limits)
        self.whereabouts.intended = self.whereabouts.routes_named(vehicle.route)
        self._start(math.inf)

    def _start(self, now: float) -> None:
        self.state: CavState | None = None  # the newest that was usable
        self.passage: Passage | None = None
        self._obstacles = Perception(-math.inf)
        self._began = self._now = now

    def observe(self, state: CavState, now: float) -> None:
        """Take the car's own state. Raises `RefusedError`."""
        self._mind_the_clock(now)
        if fault := validation.state_fault(state, now):
            raise RefusedError(f"odometry: {fault}")
        last = self.state
        if last is not None:
            if state.stamp <= last.stamp:
                return
            expected = Sighting.of_cav(last).point_at(state.stamp)
            jumped = abs(complex(state.x, state.y) - expected) > JUMP
            if jumped and state.stamp - last.stamp < JUMP_TIME:
                raise RefusedError("odometry: jump")
        self.state = state

    def see(self, obstacles: Perception, now: float) -> None:
        """Take what the car's own sensors see. Raises `RefusedError`."""
        if fault := validation.stamp_fault(obstacles.stamp, now):
            raise RefusedError(f"obstacles: {fault}")
        if own := self.state:
            near = (e for e in obstacles.objects if math.hypot(e.x - own.x, e.y - own.y) < SIGHT)
            usable = tuple(each for each in near if not validation.object_fault(each))
            self._obstacles = replace(obstacles, objects=usable)

    def receive(self, plan: Any, now: float) -> None:
        """Take a Plan message. Raises `RefusedError`."""
        self._mind_the_clock(now)
        passage = self.passage
        if passage is None or plan.id <= passage.follower.plan_id:
            return
        if profile := own_profile(plan, self.vehicle.id, passage, now):
            passage.follower.receive(profile, now)

    def intend(self, names: str) -> None:
        """Change the intended routes. Raises `InputError`, or `RefusedError` if it is too late."""
        routes, passage = self.whereabouts.routes_named(names), self.passage
        route = passage.follower.route if passage else None
        if passage and route not in routes and route in self.whereabouts.intended:
            if passage.follower.profile:
                raise RefusedError(
                    "the car has a profile for its route; change it once it has left"
                )
            passage.place = passage.place._replace(known=False)  # so that it is looked for again
        self.whereabouts.intended = routes

    def is_blind(self, now: float) -> bool:
        return self.state is None or now - self.state.stamp > self._timeout

    def step(self, now: float) -> Command | None:
        """Call it every `PERIOD`. None leaves the car to its own stack."""
        self._mind_the_clock(now)
        elapsed, self._now = now - self._now, now
        state, stop = self.state, Command(0.0, -self.limits.max_braking)
        if state is None:
            return stop if now - self._began > START_UP else None
        age = now - state.stamp
        if self.is_blind(now):
            if self.passage:
                return self.passage.drive_blind(now, elapsed)
            return stop if self.whereabouts.within_reach(state, age) else None
        place = self.whereabouts.locate(state, self.passage.place if self.passage else None)
        if place is None:
            self.passage = None
            return None
        speed = max(state.speed + state.acceleration * age, 0.0) if state.speed > 0 else 0.0
        self.passage = passage = self._passage_at(place, speed, now)
        position = place.position + speed * age
        leader = self._leader(now, position)
        return passage.drive(now, min(elapsed, 4 * PERIOD), position, speed, leader)

    def report(self, now: float) -> CavState | None:
        """The state to send. A blind car falls silent, which the coordinator allows for."""
        if self.state is None or self.passage is None or self.is_blind(now):
            return None
        follower = self.passage.follower
        return replace(
            self.state,
            route=follower.route.name if self.passage.place.known else "",
            mode=follower.mode(now),
            plan_id=follower.plan_id,
            commitment=follower.commitment,
        )

    def preview(self, now: float) -> Trajectory | None:
        """None where the road is not known."""
        passage = self.passage
        if passage is None or passage.position < -RUN_OUT:
            return None
        return passage.preview(now, self._leader(now, passage.position))

    def _mind_the_clock(self, now: float) -> None:
        """After a jump back, as when a bag loops, all that was heard lies in the future."""
        if now < self._now:
            self._start(now)

    def _passage_at(self, place: Place, speed: float, now: float) -> Passage:
        """A new passage has a new follower, so no commitment outlives the way it was given for."""
        old = self.passage
        if (
            old is not None
            and old.place[:2] == place[:2]
            and place.position > old.place.position - MOVED_BACK
            and not old.follower.missed_its_slot(now, old.position, old.speed)
        ):
            old.place = place
            return old
        area = self.whereabouts.areas[place.route]
        return Passage(ProfileFollower(place.route, area, self.limits, self._lag), place, speed)

    def _leader(self, now: float, position: float) -> Leader | None:
        age = now - self._obstacles.stamp
        if self.passage is None or age > OBSTACLES_TIMEOUT:
            return None
        vehicle, route, leaders = self.vehicle, self.passage.follower.route, []
        for each in self._obstacles.objects:
            point = complex(each.x, each.y) + cmath.rect(each.speed * age, each.yaw)
            there, offset, yaw = route.project(point.real, point.imag)
            cos, sin = math.cos(each.yaw - yaw), math.sin(each.yaw - yaw)
            along = abs(each.length * cos) + abs(each.width * sin)
            across = abs(each.length * sin) + abs(each.width * cos)
            # What lies within the car's own footprint is the car: CARLA lists it too.
            ahead = there - position - vehicle.length / 2
            if ahead > 0 and abs(offset) < (vehicle.width + across) / 2 + SIDE_ROOM:
                leaders.append(Leader(ahead - along / 2, each.speed * cos))
        return min(leaders, key=lambda leader: leader.gap, default=None)
