"""The jerk limit in closed loop: within each profile, and from one to the next."""

import numpy as np
import pytest
from closed_loop_cases import cav, play, scripted

from cav_coordinator.profiles.trajectory import JERK_SPAN

ARMS = ("west", "south", "east", "north")
WITHIN = 1.1  # a profile has steps of acceleration; the follower keeps the limit exactly


def peak_planned_jerk(run, name):
    """Of the speeds that a CAV is told, each profile counting until the next one starts."""
    profiles = [p for p in run.profiles(name).values() if p.trajectory.time[-1] > JERK_SPAN]
    speed = np.array([[p.trajectory.state(t)[1] for t in (0, JERK_SPAN)] for p in profiles])
    return np.abs(np.diff(np.diff(speed).ravel())).max() / JERK_SPAN**2


@pytest.mark.parametrize("limit", [1.5, 2.5])
def test_four_turning_cavs_keep_the_limit_from_one_plan_to_the_next(limit):
    cavs = (cav(arm, f"{arm}_left", 5, 12) for arm in ARMS)
    run = play(*cavs, planner={"max_jerk": limit})
    run.ends_well()
    assert max(peak_planned_jerk(run, arm) for arm in ARMS) <= WITHIN * limit


def test_a_cars_own_limit_holds_where_the_coordinator_has_none():
    own = cav("a", "west_right", 5, 13, limits={"max_jerk": 1.0})
    run = play(own, cav("b", "east_right", 5, 13), planner={"max_jerk": 0})
    assert peak_planned_jerk(run, "a") <= 1.0
    assert peak_planned_jerk(run, "b") > 2.5


def test_noise_on_the_car_in_front_does_not_reach_the_passengers():
    leader = scripted("h", "west_straight", 40, [[0, 9], [4, 9], [8, 4], [12, 9]])
    noise = {"position_noise": 0.3, "speed_noise": 0.4}
    run = play(leader, cav("a", "west_straight", 10, 9), perception=noise)
    run.ends_well()
    assert peak_planned_jerk(run, "a") <= 2.5


def test_an_emergency_passes_the_limit():
    walker = {"id": "p", "waypoints": [[1, -45, -3.5], [11, -45, 6.5]]}
    run = play(cav("a", "west_straight", 0, 13), obstacles=[walker], duration=6)
    assert not run.collisions
    assert peak_planned_jerk(run, "a") > 6
