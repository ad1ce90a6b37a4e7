"""`response` on simulated cars whose true response is known."""

from dataclasses import replace

import numpy as np
import pytest
from bag_making import record, summary, write_bag

from cav_coordinator.bags.definitions import CYCLE, typestore
from cav_coordinator.simulation import on_board
from cav_coordinator.simulation.scenario_file import load_scenario, scenario_from_mapping
from cav_coordinator.vehicle.follower import ProfileFollower

# It waits out the coordinator's roll call, speeds up, slows for the bend and speeds up again.
TURN = "{route: west_left, speed: 6"


@pytest.fixture
def recorded(tmp_path, monkeypatch):
    """A bag beside its scenario. `configured` replaces what the follower is told of its car."""

    def make(keys, vehicle=TURN, configured=None, noise=0.0):
        file = tmp_path / "scenario.yaml"
        file.write_text(f"{{duration: 25, vehicles: [{vehicle}}}], {keys}}}")
        if configured is not None:
            monkeypatch.setattr(
                on_board, "ProfileFollower", lambda *given: ProfileFollower(*given[:3], configured)
            )
        rows = [row for row in record(load_scenario(file))[0] if row[1] == CYCLE]
        return write_bag(tmp_path / "bag", noisy(rows, noise))

    return make


def noisy(rows, noise):
    """Of this many m/s on the speed, with twice as many m on the pose."""
    random, store = np.random.default_rng(0), typestore(CYCLE)
    for *head, data in rows:
        cycle = store.deserialize_cdr(data, CYCLE)
        for state in cycle.cav_states:
            state.speed += random.normal(0, noise)
            state.acceleration += random.normal(0, 10 * noise)
            state.pose.position.x += random.normal(0, 2 * noise)
            state.pose.position.y += random.normal(0, 2 * noise)
        yield (*head, bytes(store.serialize_cdr(cycle, CYCLE)))


@pytest.mark.parametrize(
    ("delay", "lag", "jerk", "configured", "noise"),
    [
        (0.07, 0.13, 0, None, 0.03),
        (0.2, 0.4, 2.5, 0.0, 0.03),
        (0.3, 0.1, 2.5, 0.9, 0.0),
        (0.4, 0.8, 1.5, None, 0.03),
        (0.4, 0.8, 1.5, 0.3, 0.0),
    ],
)
def test_the_estimate_is_near_the_truth(recorded, response, delay, lag, jerk, configured, noise):
    keys = f"actuator_delay: {delay}, actuator_lag: {lag}, actuator_jerk: {jerk}"
    done = response(recorded(keys, configured=configured, noise=noise))
    assert done.status == 0, done.said
    assert done.times["a"] == pytest.approx(delay + lag, abs=0.1 if noise else 0.03)


def test_a_bad_link_and_the_cars_own_brake_do_not_mislead(recorded, response):
    keys = "actuator_delay: 0.2, actuator_lag: 0.4, link: {delay: 0.1, jitter: 0.05, loss: 0.15}"
    done = response(recorded(keys, TURN + ", own_brakes: [[4, 5]]", noise=0.01))
    assert done.times == pytest.approx({"a": 0.6}, abs=0.1), done.said


def test_a_steady_drive_tells_nothing(recorded, response):
    steady = "{route: west_straight, speed: 10, limits: {max_speed: 10}"
    done = response(recorded("actuator_lag: 0.4", steady, noise=0.01))
    assert done.status == 1
    assert "cannot tell: its acceleration changes too little" in done.said


def test_a_replay_of_cycles_finds_the_tracking_error(replay, tmp_path, site_file):
    vehicle = {"route": "west_straight", "speed": 8, "own_brakes": [[3, 3.4]]}
    site = load_scenario(site_file).source
    scenario = scenario_from_mapping({**site, "vehicles": [vehicle], "duration": 5})
    errors = []
    for each in (scenario, replace(scenario, duration=3)):
        bag = write_bag(tmp_path / f"bag{len(errors)}", record(each)[0])
        errors.append(summary(replay(bag).out)["max_tracking_error"])
    assert errors[0] > 0.5
    assert errors[1] < 0.2
