"""What a simulated CAV carries: the profile follower, an actuator and its state report."""

import math
from dataclasses import replace

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.profiles.reasons import Action, Reason, Rule
from cav_coordinator.simulation.actuator import Actuator
from cav_coordinator.simulation.records import Episode
from cav_coordinator.simulation.road_users import STEP, RoadUser
from cav_coordinator.simulation.scenario import Follow, Human, Scenario, VehicleSpec, during
from cav_coordinator.traffic.observations import CavState, Mode
from cav_coordinator.vehicle.follower import Leader, ProfileFollower

SAME_BRAKE = 1.0  # s; hard braking with no valid profile that resumes within this is one episode


class OnBoard:
    """Reads the true state from `body`, and leaves moving it to the world."""

    def __init__(self, body: RoadUser, spec: VehicleSpec, scenario: Scenario) -> None:
        self._body, self._spec, response = body, spec, scenario.actuator
        self.overriding: float | None = None  # m/s² commanded in the follower's place
        area = scenario.junction.conflict_area(spec.route, spec.length, spec.width)
        self._stated = spec.limits
        if scenario.reports_response_time:
            self._stated = replace(
                spec.limits,
                response_time=spec.limits.response_time
                or min(response.stated + STEP, ASSUMED.longest_response),
                max_jerk=spec.limits.max_jerk or response.jerk or math.inf,
            )
        limits = self._stated.within(scenario.parameters)
        self.follower = ProfileFollower(spec.route, area, limits, response.time)
        self._actuator = Actuator(response, limits.max_braking)
        # A person at the wheel is known to the vehicle. A script stands for a fault that is not.
        self.manual = isinstance(spec.driver, Human | Follow)
        self.own_reactions: list[Episode] = []
        self._interventions = 0
        self.tracking_error = math.nan  # the most so far; NaN until it has had a profile

    def is_silent(self, now: float) -> bool:
        return during(self._spec.silent, now)

    def is_tracking(self, now: float) -> bool:
        return self.follower.mode(now) is Mode.TRACKING

    def acceleration(self, now: float, leader: Leader | None) -> float:
        """The mean that the actuator delivers over the step that begins at `now`."""
        body = self._body
        command = self.follower.acceleration(now, STEP, body.position, body.speed, leader)
        self._note(now, command, leader)
        if self.is_tracking(now) and (profile := self.follower.in_force(now)):
            due = profile.trajectory.state(now - profile.start)[0]
            self.tracking_error = max(abs(body.position - due), self.tracking_error)
        command = command if self.overriding is None else self.overriding
        return self._actuator.advance(command, STEP, standing=not body.speed)

    def _note(self, now: float, command: float, leader: Leader | None) -> None:
        """Note when it brakes or stands for a reason that the roadside does not know."""
        follower, last = self.follower, self.own_reactions[-1] if self.own_reactions else None
        if follower.last_resort.intervening:
            goes_on = follower.interventions == self._interventions
            action, rule, detail = Action.INTERVENTION, Rule.OWN_SENSORS, "is in its path"
            self._interventions = follower.interventions
        elif command < -follower.limits.max_braking and self._body.speed > 0:
            if self.is_tracking(now):
                return
            action, rule = Action.HARD_BRAKE, Rule.FALLBACK
            detail = "is ahead, and it has " * bool(leader and leader.id) + "no valid profile"
            goes_on = bool(last and last.reason.action is action and now < last.end + SAME_BRAKE)
        elif not (self._body.speed or self.manual or self.is_tracking(now)):
            action, rule, detail, leader = Action.HOLD, Rule.FALLBACK, "no valid profile", None
            goes_on = bool(last and last.reason.action is action and now < last.end + STEP)
        else:
            return
        if last and goes_on:
            self.own_reactions[-1] = replace(last, end=now + STEP)
        else:
            reason = Reason(self._spec.id, action, rule, leader.id if leader else "", detail)
            self.own_reactions.append(Episode(now, now + STEP, reason))

    def state(self, now: float) -> CavState:
        body, spec, follower = self._body, self._spec, self.follower
        return CavState(
            id=spec.id,
            stamp=now,
            x=body.x,
            y=body.y,
            yaw=body.yaw,
            speed=body.speed,
            route=spec.route.name,
            acceleration=body.acceleration,
            length=spec.length,
            width=spec.width,
            reference_speed=spec.reference_speed,
            limits=self._stated,
            mode=Mode.MANUAL if self.manual else follower.mode(now),
            plan_id=follower.plan_id,
            commitment=follower.commitment,
        )
