"""Motion with constant acceleration between samples, and the closed forms for braking."""

import math

import numpy as np
import pytest

from cav_coordinator.profiles.kinematics import safe_acceleration, stopping_point
from cav_coordinator.profiles.trajectory import Trajectory

# Brakes at 2 m/s² for 5 s, waits for 3 s, and pulls away at 1 m/s² for 4 s.
STOP_AND_GO = Trajectory(*np.array([[0.0, 5, 8, 12], [0, 25, 25, 33], [10, 0, 0, 4]]))


def test_times_and_accelerations_are_exact():
    without_a_wait = Trajectory.from_speeds(STOP_AND_GO.position, STOP_AND_GO.speed)
    assert without_a_wait.time == pytest.approx([0, 5, 5, 9])
    assert STOP_AND_GO.acceleration == pytest.approx([-2, 0, 1, 0])
    assert STOP_AND_GO.lethargy == pytest.approx([0.1, math.inf, math.inf, 0.25])
    assert STOP_AND_GO.stops


@pytest.mark.parametrize(
    ("time", "expected"),
    [(-1, (-10, 10, 0)), (2, (16, 6, -2)), (6, (25, 0, 0)), (10, (27, 2, 1)), (13, (37, 4, 0))],
)
def test_the_state_at_a_time(time, expected):
    assert STOP_AND_GO.state(time) == pytest.approx(expected)


def test_a_stop_is_passed_when_the_wait_ends():
    position = np.array([16.0, 25, 27, 37])
    assert STOP_AND_GO.time_at(position) == pytest.approx([2, 8, 10, 13])
    assert STOP_AND_GO.speed_at(position) == pytest.approx([6, 0, 2, 4])


def test_a_standing_start_is_no_stop():
    assert not Trajectory.from_speeds(np.array([0.0, 9]), np.array([0.0, 6])).stops


def test_the_safe_acceleration_uses_up_the_room_exactly():
    cases = np.random.default_rng(0).uniform([0.1, 0, 1, 0.1], [30, 15, 6, 1], (200, 4))
    for room, speed, braking, duration in cases:
        acceleration = safe_acceleration(room, speed, braking, duration)
        moving = min(duration, speed / -acceleration) if acceleration < 0 else duration
        then = speed + acceleration * moving
        assert stopping_point((speed + then) / 2 * moving, then, braking) == pytest.approx(room)


def test_compacting_takes_a_repeated_position_for_one_sample():
    compact = Trajectory.compact(np.array([0.0, 4, 4, 8]), np.array([4.0, 16, 16, 16]))
    assert compact.position.tolist() == [0, 4, 8]
    assert compact.time == pytest.approx([0, 4 / 3, 7 / 3])
