"""What each CAV's passengers felt, from the trace, and how well it kept to its profiles."""

import math
from dataclasses import dataclass

import numpy as np

from cav_coordinator.analysis.audit import SAME_EMERGENCY, Audit
from cav_coordinator.analysis.what_if import SAMPLE
from cav_coordinator.arrays import Floats
from cav_coordinator.profiles.trajectory import JERK_SPAN
from cav_coordinator.simulation.records import Run

ROLLING = 0.5  # m/s; the jolt of coming to rest is no part of a profile
FIRM = 3.0  # m/s²


@dataclass(frozen=True)
class Ride:
    """One CAV's. A figure that is not known is NaN."""

    id: str
    peak_jerk: float
    max_braking: float
    firm_brakes: int
    tracking_error: float


def rides(run: Run, audit: Audit) -> list[Ride]:
    """In order of appearance."""
    trace, found = run.world.trace, []
    errors = {trip.id: trip.tracking_error for trip in run.world.trips}
    for name, motion in audit.motions.items():
        if motion.cav:
            time, speed = trace.time[motion.rows], np.abs(trace.speed[motion.rows])
            jerk, brakes = _peak_jerk(time, speed), _firm_brakes(time, speed)
            found.append(Ride(name, jerk, motion.max_braking, brakes, errors.get(name, math.nan)))
    return found


def _peak_jerk(time: Floats, speed: Floats) -> float:
    span = round(JERK_SPAN / SAMPLE)
    acceleration = np.diff(speed) / np.diff(time)
    jerk = np.abs(acceleration[span:] - acceleration[:-span]) / JERK_SPAN
    rolling = np.minimum(speed[span + 1 :], speed[: -span - 1]) > ROLLING
    unbroken = time[span + 1 :] - time[: -span - 1] < JERK_SPAN + 1.5 * SAMPLE
    return float(max(jerk[rolling & unbroken], default=math.nan))


def _firm_brakes(time: Floats, speed: Floats) -> int:
    firm = time[:-1][np.diff(speed) / np.diff(time) < -FIRM]
    return int((np.diff(firm, prepend=-np.inf) > SAME_EMERGENCY).sum())
