"""Estimates the sensor's noise from how far successive reports disagree with each other.

Medians of differences are used, not the filter's innovations, so that a manoeuvre is not taken
for noise: exact input gives none.
"""

import cmath
import math

import numpy as np

from cav_coordinator.arrays import Floats, Matrix, Row
from cav_coordinator.numerics import ranked
from cav_coordinator.traffic.tracking.motion import axis_turn
from cav_coordinator.traffic.tracking.table import RESIDUALS

POOLED = 256  # residuals of all tracks from which the sensor's noise is judged
MEDIAN = 0.6745  # of the size of a standard normal variable
FOLDED = 0.6  # the standard deviation of that size
OWN_AFTER = 5  # residuals from which a track can be found unlike the others
NEGLIGIBLE = 0.01  # m, m/s and rad


class Noise:
    """The sensor's noise, judged from the residuals of all tracks."""

    def __init__(self) -> None:
        self._pool = np.zeros((0, 4))
        self.pooled: Floats = np.zeros(4)  # the typical size of each residual
        self.typical = 0.0, 0.0  # the noise of position and of speed

    def add(self, residuals: Matrix) -> None:
        if len(residuals):
            self._pool = np.concatenate([self._pool, residuals])[-POOLED:]
            size = len(self._pool)
            self.pooled = np.sort(self._pool, axis=0)[size // 2] * (1 + 1.5 / math.sqrt(size))
            across, along, bend, _ = self.pooled.tolist()
            self.typical = _significant(across / MEDIAN), _significant(min(along, bend) / MEDIAN)


def note_residuals(track: Row, seen: Row, step: float, found: Floats) -> bool:
    """Put into `found` four sizes that steady motion leaves at zero. False if it is too early.

    They are the displacement across the heading, that along it less what the speeds explain, and
    the second differences of speed and heading, each scaled to the noise of one report. None
    depends on a heading's sign.
    """
    speed, before, facing = abs(seen["speed"]), track["last_speed"], track["last_facing"]
    turn = axis_turn(seen["facing"], facing)
    moved = (seen["point"] - track["last_point"]) / (facing * cmath.rect(1.0, turn / 2))
    rise, ratio = speed - before, step / track["last_step"]
    spread = math.sqrt(2 + 2 * ratio * (1 + ratio))
    # Around a standstill the size of a speed scatters less than the speed does.
    folded = speed + 2 * before - track["last_rise"] < 4.8 * track["speed_noise"]
    found[0] = abs(moved.imag) / math.sqrt(2)
    found[1] = abs(abs(moved.real) / step - (speed + before) / 2) * math.sqrt(2)
    found[2] = abs(rise - ratio * track["last_rise"]) / (FOLDED * spread if folded else spread)
    found[3] = abs(turn - ratio * track["last_turn"]) / spread
    track["last_point"], track["last_facing"] = seen["point"], seen["facing"]
    track["last_speed"], track["last_rise"] = speed, rise
    track["last_turn"], track["last_step"] = turn, step
    if track["hits"] < 2:  # a residual takes three reports
        return False
    for kind in range(len(found)):
        track["residuals"][kind, (track["hits"] - 2) % RESIDUALS] = found[kind]
    return True


def set_noise(track: Row, pooled: Floats) -> float:
    """Give it the sensor's noise, or its own if that differs. Returns that of the heading."""
    # Each of the two for the speed can only be too large: one holds position noise, the other jerk.
    track["position_noise"] = _noise(track, pooled, 0)
    track["speed_noise"] = min(_noise(track, pooled, 1), _noise(track, pooled, 2))
    return _noise(track, pooled, 3)


def _noise(track: Row, pooled: Floats, kind: int) -> float:
    count, size = track["hits"] - 1, pooled[kind]
    if count >= OWN_AFTER:
        own = ranked(track["residuals"][kind], min(count, RESIDUALS) // 2)
        size = 1.25 * own if own > 2 * size or 10 * own < size else size
    return _significant(size / MEDIAN)


def _significant(noise: float) -> float:
    return noise if noise > NEGLIGIBLE else 0.0
