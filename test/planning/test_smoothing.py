"""Smoothing bounds the jerk, and never makes a trajectory earlier."""

import math

import numpy as np
import pytest

from cav_coordinator.planning.smoothing import is_rough, smoothed
from cav_coordinator.profiles.ramp import Ramp
from cav_coordinator.profiles.trajectory import JERK_SPAN, Trajectory
from cav_coordinator.road.speed_ceiling import reachable, stoppable

POSITION = np.arange(0.0, 200.0, 0.5)
JERK = 2.5


def bang_bang(seed):
    """At its limits between random speeds, of which the first holds for 40 m."""
    rng = np.random.default_rng(seed)
    squared = np.repeat(rng.uniform(3, 13, 5), 80) ** 2
    squared[:160] = squared[0]
    return Trajectory.compact(POSITION, reachable(POSITION, stoppable(POSITION, squared, 3.5), 2.0))


def peak_jerk(trajectory):
    time = np.arange(0, trajectory.time[-1], JERK_SPAN)
    speed = np.interp(time, trajectory.time, trajectory.speed)
    return np.abs(np.diff(speed, 2)).max() / JERK_SPAN**2


@pytest.mark.parametrize("seed", range(20))
def test_a_smoothed_trajectory_keeps_its_limits_and_is_nowhere_faster(seed):
    rough = bang_bang(seed)
    smooth = smoothed(
        rough.position, rough.speed**2, Ramp(rough.speed[0], 0.0, -3.5, JERK), 2.0, 2.8
    )
    assert peak_jerk(smooth) <= 1.1 * JERK
    assert smooth.acceleration.min() >= -2.81
    assert smooth.acceleration.max() <= 2.01
    assert (smooth.speed_at(POSITION) <= rough.speed_at(POSITION) + 0.01).all()
    assert rough.time[-1] <= smooth.time[-1] <= 1.15 * rough.time[-1]


def test_with_no_limit_a_trajectory_stays_as_it_is():
    rough = bang_bang(0)
    assert peak_jerk(rough) > 2 * JERK
    start = Ramp(rough.speed[0], 0.0, -3.5, math.inf)
    assert smoothed(rough.position, rough.speed**2, start, 2.0, 2.8).time == pytest.approx(
        rough.time
    )


def test_a_jump_from_the_last_plan_is_rough():
    steady = Trajectory.from_speeds(np.array([0.0, 100.0]), np.array([10.0, 10.0]))
    assert not is_rough(steady, 0.5, JERK)
    assert is_rough(steady, 1.0, JERK)


def test_a_stop_at_the_edge_of_what_is_smooth_does_not_end_in_a_jolt():
    position, speed = np.array([5.645639, 6.0, 6.119993]), np.array([1.682702, 0.899661, 0.0])
    start = Ramp(speed[0], -2.571845, -3.5, 2.3)
    smooth = smoothed(position, speed**2, start, 2.0, 2.87)
    assert smooth.hardest_braking() <= 3.5
