"""The on-board node's decisions, apart from ROS. Time is an argument."""

import math
from dataclasses import replace

from cav_coordinator.arrays import Floats
from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.parameters import Parameters
from cav_coordinator.profiles.plan import Profile
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.road.junction import Junction
from cav_coordinator.traffic import validation
from cav_coordinator.traffic.observations import CavState, Perception
from cav_coordinator.vehicle.cornering import lateral_to_state
from cav_coordinator.vehicle.description import Vehicle
from cav_coordinator.vehicle.follower import Leader, ProfileFollower, checked_lag
from cav_coordinator.vehicle.localisation import JUMP, Doubt, Localisation
from cav_coordinator.vehicle.own_sensors import OwnSensors
from cav_coordinator.vehicle.passage import PERIOD, RUN_OUT, Command, Passage
from cav_coordinator.vehicle.profile_check import RefusedError, check_profile
from cav_coordinator.vehicle.route_matching import Place, RouteMatcher

ODOMETRY_TIMEOUT = 0.5  # s
ACTUATOR_LAG = 0.3  # s
START_UP = 3.0  # s for the first odometry to come
MOVED_BACK = 5.0  # m; a car that is put back this far begins a new passage
JUMP_TIME = 0.25  # s after which a jump is believed, where no hold point is at stake
LATE = 4 * PERIOD  # s between two steps, from which the clock may have jumped ahead
CATCH_UP = 0.15  # s for odometry to come after that, and show whether it has
OVERRULED = 10.0  # m driven against the order to stop, which show that a driver has taken over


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
        self._lag, self._timeout = checked_lag(actuator_lag), odometry_timeout
        own = min(self._lag + PERIOD, ASSUMED.longest_response)
        response_time = vehicle.limits.response_time or own
        self.vehicle = vehicle
        self.limits = replace(vehicle.limits, response_time=response_time).within(parameters)
        self.matcher = RouteMatcher(junction, vehicle.length, vehicle.width, self.limits)
        self.matcher.intended = self.matcher.routes_named(vehicle.route)
        self.own_sensors = OwnSensors(vehicle)
        self.passage: Passage | None = None
        self._localisation: Localisation | None = None
        self._overruled = 0.0  # m, since the pose was last believed
        self._now, self._patience = math.inf, START_UP  # s left for odometry to come
        self._in_doubt_until = -math.inf
        self.interventions = 0  # of all passages

    @property
    def state(self) -> CavState | None:
        """The newest that was believed."""
        return self._localisation.state if self._localisation else None

    def observe(self, state: CavState, now: float) -> None:
        """Take the car's own state. Raises `RefusedError`."""
        self._mind_the_clock(now)
        if fault := validation.state_fault(state, now):
            raise RefusedError(f"odometry: {fault}")
        own = self._localisation = self._localisation or Localisation(state)
        elapsed = state.stamp - own.heard.stamp
        if elapsed <= 0:
            return
        if doubt := own.hear(state):
            if self.passage and self.passage.is_halted:
                self._overruled += state.speed * min(elapsed, JUMP_TIME)
            lasting = state.stamp - own.state.stamp >= JUMP_TIME
            if doubt is Doubt.FROZEN and not lasting:
                return  # the pose may only come less often than the speed
            if not (lasting and self._may_believe(state, doubt)):
                raise RefusedError(f"odometry: {doubt.value}")
            own.believe()
        self._overruled = 0.0

    def see(self, obstacles: Perception, now: float) -> None:
        """Take what the car's own sensors see. Raises `RefusedError`."""
        self._mind_the_clock(now)
        self.own_sensors.see(obstacles, self.state, now)

    def receive(self, profile: Profile, x: Floats, y: Floats, now: float) -> None:
        """Take a profile whose samples lie at `x` and `y`. Raises `RefusedError`."""
        self._mind_the_clock(now)
        passage = self.passage
        if passage is not None and passage.follower.is_newer(profile):
            check_profile(profile, x, y, passage, now)
            passage.follower.receive(profile, now)

    def intend(self, names: str) -> None:
        """Change the intended routes. Raises `InputError`, or `RefusedError` if it is too late."""
        routes, passage = self.matcher.routes_named(names), self.passage
        route = passage.follower.route if passage else None
        if passage and route not in routes and route in self.matcher.intended:
            if passage.follower.profile:
                raise RefusedError(
                    "the car has a profile for its route; change it once it has left"
                )
            passage.place = passage.place._replace(known=False)  # so that it is looked for again
        self.matcher.intended = routes

    def is_blind(self, now: float) -> bool:
        return self.state is None or now - self.state.stamp > self._timeout

    def step(self, now: float) -> Command | None:
        """Call it every `PERIOD`. None leaves the car to its own stack."""
        self._mind_the_clock(now)
        if self.passage and self._awaits_odometry(now):
            return self.passage.command
        passage = self.passage
        before = passage.follower.interventions if passage else 0
        command = self._drive(now)
        if self.passage:
            self.interventions += self.passage.follower.interventions
            self.interventions -= before if self.passage is passage else 0
        return command

    def _awaits_odometry(self, now: float) -> bool:
        """After a late step, only the way driven tells a jump of the clock from a hold-up."""
        if now - self._now <= LATE or (self.state and self.state.stamp > self._now + PERIOD):
            return False
        if self._in_doubt_until <= self._now:
            self._in_doubt_until = now + CATCH_UP
        return now < self._in_doubt_until

    def _drive(self, now: float) -> Command | None:
        elapsed, self._now = now - self._now, now
        state, stop = self.state, Command(0.0, -self.limits.max_braking)
        if state is None:
            self._patience -= elapsed
            return stop if self._patience <= 0 else None
        age = now - state.stamp
        if self.is_blind(now):
            if self.passage:
                leader = self._leader(now, self.passage.position, self.passage.speed)
                return self.passage.drive_blind(now, elapsed, leader)
            return stop if self.matcher.within_reach(state, age) else None
        place = self.matcher.locate(state, self.passage.place if self.passage else None)
        if place is None:
            self.passage = None
            return None
        speed = max(state.speed + state.acceleration * age, 0.0) if state.speed > 0 else 0.0
        self.passage = passage = self._passage_at(place, speed, now)
        position = place.position + speed * age
        leader, unseeing = self._leader(now, position, speed), self.own_sensors.is_silent(now)
        return passage.drive(now, min(elapsed, LATE), position, speed, leader, unseeing)

    def report(self, now: float) -> CavState | None:
        """The state to send. A blind car falls silent, which the coordinator allows for."""
        if self.state is None or self.passage is None or self.is_blind(now):
            return None
        follower, own = self.passage.follower, self.vehicle.limits
        # An infinite limit would claim brakes that bite at once.
        jerk = self.limits.max_jerk if self.limits.max_jerk < math.inf else own.max_jerk
        return replace(
            self.state,
            route=follower.route.name if self.passage.place.known else "",
            # What it really drives by: the coordinator's limits may differ from the scenario's.
            limits=replace(follower.limits, max_speed=own.max_speed, max_jerk=jerk),
            mode=follower.mode(now),
            plan_id=follower.plan_id,
            commitment=follower.commitment,
        )

    def preview(self, now: float) -> Trajectory | None:
        """None where the road is not known."""
        passage = self.passage
        if passage is None or passage.position < -RUN_OUT:
            return None
        now = self._now if now < self._in_doubt_until else now
        return passage.preview(now, self._leader(now, passage.position, passage.speed))

    def _mind_the_clock(self, now: float) -> None:
        """After a jump back, as when a bag loops, all that was heard lies in the future.

        A car that must clear the junction moves it to the new clock. Any other forgets it.
        """
        if now >= self._now:
            return
        self._in_doubt_until = -math.inf
        if self._localisation and self.passage and self.passage.must_clear(now):
            jump = now - self._now - PERIOD
            self._localisation.shift(jump)
            self.own_sensors.shift(jump)
            self._now += jump
            return
        if state := self.state:
            near = self.passage or self.matcher.within_reach(state, self._now - state.stamp)
            self._patience = 0.0 if near else START_UP
        self._localisation, self.passage, self._now = None, None, now
        self.own_sensors.forget()

    def _may_believe(self, state: CavState, doubt: Doubt) -> bool:
        """Until it has cleared the junction, a wrong pose could let the car past its hold point."""
        passage = self.passage
        if doubt is Doubt.FROZEN:
            return False
        if passage is None or passage.position >= passage.follower.area.clear:
            return True
        if abs(self._overruled) > OVERRULED:
            return True
        place = self.matcher.locate(state, passage.place) if doubt is Doubt.GAP else None
        farthest = max(passage.follower.area.clear, passage.position + OVERRULED)
        return place is not None and passage.place.position - JUMP < place.position < farthest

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
        route, car = place.route, self.vehicle
        lateral = lateral_to_state(route, self.limits, car.cornering, car.rear_axle_offset)
        limits = replace(self.limits, max_lateral_acceleration=lateral)
        follower = ProfileFollower(route, self.matcher.areas[route], limits, self._lag)
        return Passage(follower, place, speed)

    def _leader(self, now: float, position: float, speed: float) -> Leader | None:
        if self.passage is None:
            return None
        follower = self.passage.follower
        own = follower.motion(PERIOD, speed)
        return self.own_sensors.leader(follower.route, position, own, now)
