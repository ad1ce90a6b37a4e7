"""A car's drive and brakes: a dead time, then a first-order lag whose rate is limited."""

import math
from collections import deque
from dataclasses import dataclass

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.profiles.kinematics import response_to_state

PAST_THE_LIMIT = 0.01  # m/s² beyond the braking limit, from which braking is an emergency


@dataclass(frozen=True)
class Response:
    """How the acceleration follows its command. The default does so at once."""

    delay: float = 0.0  # s of dead time
    lag: float = 0.0  # s, the time constant
    jerk: float = 0.0  # m/s³, emergencies apart; zero: no limit

    @property
    def time(self) -> float:
        return self.delay + self.lag

    @property
    def stated(self) -> float:
        """The response time that such a car must state, its step apart."""
        return response_to_state(self.delay, self.lag) if self.jerk else self.time

    @property
    def time_to_brake(self) -> float:
        """By how much its hard braking ends up behind that of a car that responds at once."""
        actuator, long = Actuator(self, braking_limit=0.0), 10 + 20 * self.time
        return long * (1 + actuator.advance(-ASSUMED.hard_braking, long) / ASSUMED.hard_braking)


class Actuator:
    """Solved exactly for commands that are held, so neither time need be a multiple of a step."""

    def __init__(self, response: Response, braking_limit: float, acceleration: float = 0.0) -> None:
        self._response, self._emergency = response, -braking_limit - PAST_THE_LIMIT
        self.acceleration = acceleration  # at the end of the last step
        self._under_way = deque([(acceleration, response.delay)])  # commands, and how long for

    def advance(self, command: float, step: float, standing: bool = False) -> float:
        """Hold `command` for `step` seconds. Returns the mean acceleration over them.

        A car that stands has no deceleration to let go of before it pulls away.
        """
        if standing:
            self.acceleration = max(self.acceleration, 0.0)
        self._under_way.append((command, step))
        mean, left = 0.0, step
        while left > 1e-12:
            arrived, span = self._under_way.popleft()
            if span > left + 1e-12:
                self._under_way.appendleft((arrived, span - left))
                span = left
            if span > 0:
                mean += self._follow(arrived, span) * (span / step)
            left -= span
        return mean

    def _follow(self, command: float, span: float) -> float:
        """The mean on a ramp at the jerk limit, and then on the decay of the lag."""
        lag, jerk = self._response.lag, self._response.jerk
        error, area, ramp = self.acceleration - command, 0.0, 0.0
        if jerk:
            if min(command, self.acceleration) < self._emergency:
                jerk = max(jerk, ASSUMED.emergency_jerk)
            ramp = min(max(abs(error) / jerk - lag, 0.0), span)
            change = math.copysign(jerk * ramp, error)
            area, error = (error - change / 2) * ramp, error - change
        if ramp < span:
            decay = math.exp((ramp - span) / lag) if lag else 0.0
            area, error = area + error * (1 - decay) * lag, error * decay
        self.acceleration = command + error
        return command + area / span
