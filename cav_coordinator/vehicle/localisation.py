"""Checks each pose of the odometry against where the car's own speed has taken it."""

import cmath
import math
from dataclasses import replace
from enum import Enum

from cav_coordinator.traffic.observations import CavState

JUMP, TURN = 3.0, 1.0  # m and rad between a pose and the dead reckoning
GAP = 0.25  # s without odometry, across which nothing can be reckoned
CORRECTION_SHARE, CORRECTION_RATE = 0.25, 0.2  # of the way driven, and m/s: how a pose may drift
STILL, ROLLED = 0.1, 0.75  # m; a pose is frozen if it moves less than one while the car rolls more
SPEED_NOISE = 0.1  # m/s


class Doubt(Enum):
    """What speaks against a pose."""

    JUMP = "jump"
    FROZEN = "frozen pose"
    GAP = "jump after a gap"


class Localisation:
    """`state` is the newest that was believed, and `heard` the newest of all."""

    def __init__(self, first: CavState) -> None:
        self.state = self.heard = self._moved = first
        self._reckoned, self._yaw = _point(first), first.yaw
        self._rolled = 0.0  # m since the pose last moved
        self._gap = False

    def hear(self, state: CavState) -> Doubt | None:
        """Believe a later state, unless there is a doubt."""
        last, self.heard = self.heard, state
        elapsed = state.stamp - last.stamp
        speed = (last.speed + state.speed) / 2
        travel = speed * elapsed if abs(speed) > SPEED_NOISE else 0.0
        turn = math.remainder(state.yaw - last.yaw, math.tau)
        turn *= abs(turn) <= TURN
        self._reckoned += cmath.rect(travel, self._yaw + turn / 2)
        self._yaw += turn
        self._gap |= elapsed > GAP

        self._rolled += travel if elapsed <= GAP else 0.0
        if abs(_point(state) - _point(self._moved)) > STILL:
            self._moved, self._rolled = state, 0.0
        if abs(self._rolled) > ROLLED:
            self.state = min(self.state, self._moved, key=lambda each: each.stamp)
            return Doubt.FROZEN
        if self._gap:
            return Doubt.GAP
        error = _point(state) - self._reckoned
        if abs(error) > JUMP or abs(math.remainder(state.yaw - self._yaw, math.tau)) > TURN:
            return Doubt.JUMP
        # The reckoning follows only slowly, since a filter spreads a jump over many messages.
        correction = CORRECTION_SHARE * abs(travel) + CORRECTION_RATE * elapsed
        correction += abs(turn) * state.length / 2  # the centre swings about the rear axle
        self._reckoned += cmath.rect(min(abs(error), correction), cmath.phase(error))
        self.state, self._yaw = state, state.yaw
        return None

    def shift(self, jump: float) -> None:
        """The clock has jumped by this many seconds."""
        self.state, self.heard, self._moved = (
            replace(each, stamp=each.stamp + jump) for each in (self.state, self.heard, self._moved)
        )

    def believe(self) -> None:
        """Go on from the newest state, in spite of the doubt."""
        self.state, self._gap = self.heard, False
        self._reckoned, self._yaw = _point(self.heard), self.heard.yaw


def _point(state: CavState) -> complex:
    return complex(state.x, state.y)
