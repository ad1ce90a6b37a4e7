"""Estimates the sensor's noise from how far successive reports disagree with each other.

Medians of differences are used, not the filter's innovations, so that a manoeuvre is not taken
for noise: exact input gives none.
"""

import math

import numpy as np

from cav_coordinator.arrays import Floats, Table
from cav_coordinator.traffic.tracking.table import RESIDUALS

POOLED = 256  # residuals of all tracks from which the sensor's noise is judged
MEDIAN = 0.6745  # of the size of a standard normal variable
FOLDED = 0.6  # the standard deviation of that size
OWN_AFTER = 5  # residuals from which a track can be found unlike the others
NEGLIGIBLE = 0.01  # m, m/s and rad


class Noise:
    """The noise of position, speed and heading: the sensor's, or a track's own if that differs."""

    def __init__(self) -> None:
        self._pool = np.zeros((0, 4))
        self.typical = 0.0, 0.0  # the sensor's, of position and of speed

    def measure(self, tracks: Table, seen: Table, step: Floats) -> Floats:
        """Update the tracks' noise with their new detections. Returns that of the heading."""
        residuals = _residuals(tracks, seen, step)
        count = tracks["hits"] - 1  # a residual takes three reports
        rows = np.arange(len(tracks))
        ready = count > 0
        tracks["residuals"][rows, :, (count - 1) % RESIDUALS] = np.where(
            ready[:, None], residuals, np.inf
        )
        self._pool = np.concatenate([self._pool, residuals[ready]])[-POOLED:]
        size = len(self._pool)
        if not size:
            return np.zeros(len(tracks))
        pooled = np.sort(self._pool, axis=0)[size // 2] * (1 + 1.5 / math.sqrt(size))
        self.typical = _significant(pooled[0] / MEDIAN), _significant(min(pooled[1:3]) / MEDIAN)
        own = np.sort(tracks["residuals"])[rows, :, np.minimum(count, RESIDUALS) // 2]
        unlike = (count >= OWN_AFTER)[:, None] & ((own > 2 * pooled) | (10 * own < pooled))
        noise = np.where(unlike, 1.25 * own, pooled) / MEDIAN
        across, along, bend, swerve = (noise * (noise > NEGLIGIBLE)).T
        # Each of the two can only be too large: one holds position noise, the other jerk.
        tracks["position_noise"], tracks["speed_noise"] = across, np.minimum(along, bend)
        return np.asarray(swerve)


def _significant(noise: float) -> float:
    return float(noise) if noise > NEGLIGIBLE else 0.0


def _residuals(tracks: Table, seen: Table, step: Floats) -> Floats:
    """Four sizes that steady motion leaves at zero, each scaled to the noise of one report.

    They are the displacement across the heading, that along it less what the speeds explain, and
    the second differences of speed and heading. None depends on a heading's sign.
    """
    speed, before, facing = np.abs(seen["speed"]), tracks["last_speed"], tracks["last_facing"]
    turn = np.angle((seen["facing"] / facing) ** 2) / 2
    moved = (seen["point"] - tracks["last_point"]) / (facing * np.exp(0.5j * turn))
    rise, ratio = speed - before, step / tracks["last_step"]
    spread = np.sqrt(2 + 2 * ratio * (1 + ratio))
    # Around a standstill the size of a speed scatters less than the speed does.
    folded = speed + 2 * before - tracks["last_rise"] < 4.8 * tracks["speed_noise"]
    residuals = np.array(
        [
            moved.imag / math.sqrt(2),
            (np.abs(moved.real) / step - (speed + before) / 2) * math.sqrt(2),
            (rise - ratio * tracks["last_rise"]) / np.where(folded, FOLDED * spread, spread),
            (turn - ratio * tracks["last_turn"]) / spread,
        ]
    )
    tracks["last_point"], tracks["last_facing"] = seen["point"], seen["facing"]
    tracks["last_speed"], tracks["last_rise"] = speed, rise
    tracks["last_turn"], tracks["last_step"] = turn, step
    return np.asarray(np.abs(residuals.T))
