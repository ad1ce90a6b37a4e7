"""A corridor turns down each kind of bad trajectory, and admits the drafts."""

import math

import numpy as np
import pytest
from planning_cases import DEFAULTS, JUNCTION, corridor_of, state

from cav_coordinator.planning.draft import braking_to_a_stop, draft
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.safety.drivability import fault
from cav_coordinator.safety.expiry import life
from cav_coordinator.traffic.cav import PLANNED_JERK

JERK = PLANNED_JERK * DEFAULTS.max_jerk
CRUISING = state("a", "west_straight", 20.0, 10.0)


def drive(*samples):
    return Trajectory.from_speeds(*np.array(samples, float).T)


def verdict(corridor, trajectory):
    cav = corridor.cav
    if found := fault(cav, trajectory, max(corridor.braking, -corridor.opening.acceleration)):
        return found
    return None if corridor.admits(trajectory, cav.times(trajectory)) else "outside"


STEADY = drive((20, 10), (180, 10))


@pytest.mark.parametrize(
    ("samples", "expected"),
    [
        ([(20, 10), (180, 10)], None),
        ([(20, 10), (31, 12), (180, 12)], None),
        ([(20, 10), (32, 4), (180, 4)], None),
        ([(20, 10), (60, math.nan), (180, 10)], "not a motion"),
        ([(20, 10), (100, -1), (180, 10)], "not a motion"),
        ([(19, 10), (180, 10)], "starts elsewhere"),
        ([(20, 11), (180, 11)], "starts elsewhere"),
        ([(20, 10), (30, 12), (180, 12)], "acceleration"),
        ([(20, 10), (31, 4), (180, 4)], "braking"),
        ([(20, 10), (100, 14.1), (180, 10)], "speed"),
    ],
)
def test_a_corridor_names_the_fault(samples, expected):
    assert verdict(corridor_of(CRUISING), drive(*samples)) == expected


def test_a_corridor_holds_the_speed_in_a_bend_between_samples():
    assert verdict(corridor_of(state("a", "west_left", 20.0, 10.0)), STEADY) == "speed"


@pytest.mark.parametrize(("time", "expected"), [(5.9, None), (6.1, "outside")])
def test_a_corridor_holds_a_time_gap(time, expected):
    assert verdict(corridor_of(CRUISING, [(80, time)]), STEADY) == expected


@pytest.mark.parametrize("limit", ["authority", "spacing", "stop_position"])
def test_a_corridor_keeps_a_cav_able_to_stop(limit):
    assert verdict(corridor_of(CRUISING, **{limit: 70.0}), STEADY) is None
    assert verdict(corridor_of(CRUISING, **{limit: 34.5}), STEADY) == "outside"


def test_a_profile_expires_while_the_cav_can_still_hold():
    cav = corridor_of(CRUISING).cav
    assert life(cav, STEADY, [], math.inf, DEFAULTS) == DEFAULTS.validity
    last_moment = (45 - 20 - 10**2 / (2 * 3.5)) / 10
    assert last_moment - 0.1 <= life(cav, STEADY, [], 45.0, DEFAULTS) <= last_moment


def random_corridor(seed):
    rng = np.random.default_rng(seed)
    route = JUNCTION.route(rng.choice(list(JUNCTION.routes)))
    position = rng.uniform(0, 140)
    top = np.interp(position, route.position, route.top_speed(2.0))
    speed = top * rng.choice([0.0, rng.uniform(0, 0.2), rng.uniform(0.2, 1), 1.0])
    gates = [(position + rng.uniform(1, 70), rng.uniform(0, 15)) for _ in range(rng.integers(3))]
    stopped = position + speed**2 / 7
    limits = ("authority", "spacing", "stop_position")
    positions = {name: stopped + rng.uniform(0, 25) for name in limits if rng.random() < 0.3}
    return corridor_of(state("a", route.name, position, speed), gates, **positions)


def test_a_draft_passes_the_check_or_the_cav_can_do_no_better_than_brake():
    rejected = []
    for seed in range(400):
        corridor = random_corridor(seed)
        trajectory = draft(corridor)
        assert (np.diff(trajectory.time) >= 0).all(), seed
        assert (np.diff(trajectory.position) >= 0).all(), seed
        assert trajectory.position[-1] >= corridor.cav.route.length, seed
        if found := verdict(corridor, trajectory):
            rejected += [] if corridor.hopeless else [(seed, found)]
    assert rejected == []


def test_a_free_draft_reaches_the_limit_at_full_acceleration():
    """It moves off after its response, and half of the ramp up to 2 m/s² is lost."""
    trajectory = draft(corridor_of(state("a", "west_straight", 0.0, 0.0)))
    lost = 0.6 + 2.0 / JERK / 2
    assert trajectory.state(3.0)[1:] == pytest.approx((2.0 * (3.0 - lost), 2.0), abs=0.15)
    assert trajectory.speed[-1] == pytest.approx(13.889)


@pytest.mark.parametrize(("time", "stops"), [(8.0, False), (40.0, True)])
def test_a_draft_slows_for_a_short_wait_and_stops_for_a_long_one(time, stops):
    trajectory = draft(corridor_of(CRUISING, [(80, time)]))
    assert trajectory.stops == stops
    assert time - 1e-6 <= trajectory.time_at(np.array([80.0]))[0] <= time + 0.3


def test_the_last_resort_stops_at_the_braking_limit():
    trajectory = braking_to_a_stop(corridor_of(CRUISING))
    ramp = 3.5 / JERK
    stop = 20 + 10**2 / 7 + 10 * ramp / 2 - 3.5 * ramp**2 / 24
    assert trajectory.position[trajectory.speed.argmin()] == pytest.approx(stop)
    assert trajectory.speed.min() == 0
