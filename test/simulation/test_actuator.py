"""The actuator against SciPy's solvers, and in a simulated car."""

import numpy as np
import pytest
from scipy import integrate, signal

from cav_coordinator.errors import InputError
from cav_coordinator.simulation.actuator import Actuator, Response
from cav_coordinator.simulation.loop import simulate
from cav_coordinator.simulation.scenario_file import scenario_from_mapping

STEP, FINE = 0.05, 0.001
COMMANDS = np.random.default_rng(0).uniform(-3, 2, 20).repeat(4)


def speeds(response, commands=COMMANDS):
    actuator = Actuator(response, braking_limit=3.5)
    return STEP * np.cumsum([actuator.advance(command, STEP) for command in commands])


@pytest.mark.parametrize("delay", [0, 0.013, 0.2, 0.377])
@pytest.mark.parametrize("lag", [0, 0.02, 0.8])
def test_dead_time_and_lag_match_scipy_signal(delay, lag):
    fine = round(STEP / FINE)
    delayed = np.concatenate([np.zeros(round(delay / FINE)), COMMANDS.repeat(fine), [0]])
    to_speed = signal.lti([1], [lag, 1, 0] if lag else [1, 0])
    expected = signal.lsim(to_speed, delayed, FINE * np.arange(len(delayed)), interp=False)[1]
    assert speeds(Response(delay, lag)) == pytest.approx(expected[fine::fine][:80], abs=1e-9)


def test_the_jerk_limit_matches_a_numerical_solution():
    def rates(time, state):
        command = COMMANDS[int((time - 0.13) / STEP)] if time > 0.13 else 0.0
        return state[1], np.clip((command - state[1]) / 0.3, -4, 4)

    times = STEP * np.arange(1, 81)
    expected = integrate.solve_ivp(rates, (0, 4), [0, 0], t_eval=times, max_step=0.002, rtol=1e-6)
    assert speeds(Response(0.13, 0.3, 4)) == pytest.approx(expected.y[0], abs=2e-3)


@pytest.mark.parametrize(
    ("limit", "command", "jerk"), [(1.5, -3.5, 1.5), (1.5, -6, 10), (15, -6, 15)]
)
def test_braking_past_the_limit_raises_the_jerk_limit(limit, command, jerk):
    actuator = Actuator(Response(jerk=limit), braking_limit=3.5)
    actuator.advance(command, 0.2)
    assert actuator.acceleration == pytest.approx(-0.2 * jerk)


def test_hard_braking_is_let_go_quickly_down_to_the_limit_and_at_once_at_a_standstill():
    actuator = Actuator(Response(jerk=1), braking_limit=3.5, acceleration=-6)
    for _ in range(10):
        actuator.advance(0, STEP)
    assert actuator.acceleration == pytest.approx(-3.25)
    actuator.advance(2, STEP, standing=True)
    assert actuator.acceleration == pytest.approx(0.05)


@pytest.mark.parametrize(
    ("response", "expected"),
    [(Response(), 0), (Response(0.4, 0.8), 1.2), (Response(0.1, 0, 2), 0.4)],
)
def test_the_time_to_brake(response, expected):
    assert response.time_to_brake == pytest.approx(expected, abs=1e-6)


def test_a_simulated_car_brakes_through_its_actuator():
    # Slow enough to be steady until then: a faster one eases off while it is not committed.
    steady = {"speed": 10, "limits": {"max_speed": 10}}
    vehicle = {"route": "west_straight", "own_brakes": [[1, 4]], **steady}
    keys = {"actuator_delay": 0.33, "actuator_lag": 0.1, "actuator_jerk": 2, "duration": 2.5}
    speed = simulate(scenario_from_mapping({"vehicles": [vehicle], **keys})).world.trace.speed
    expected = speeds(Response(0.33, 0.1, 2), [-6] * 24)[1::2]
    assert speed[11:23] - speed[10] == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(
    ("limits", "reports", "stated"),
    [({}, True, (0.65, 1.5)), ({}, False, (0, 0)), ({"max_jerk": 1}, True, (0.65, 1))],
)
def test_a_car_states_its_true_response(world_of, limits, reports, stated):
    keys = {"actuator_delay": 0.2, "actuator_lag": 0.4, "actuator_jerk": 1.5}
    world = world_of(vehicles=[{"limits": limits}], reports_response_time=reports, **keys)
    told = world.collect().cavs[0].limits
    assert (told.response_time, told.max_jerk) == pytest.approx(stated)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"actuator_delay": -0.1}, "actuator_delay: must be from 0 to 2"),
        ({"actuator_delay": 1.5, "actuator_lag": 1.5}, "add up to 3 s; the most is 1.95 s"),
        ({"actuator_jerk": 0.01}, "actuator_jerk: must be 0, for no limit, or at least 0.5"),
        ({"vehicles": [{"limits": {"max_jerk": 99}}]}, "max_jerk: must be from 0.5 to 20"),
    ],
)
def test_a_bad_response_is_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        scenario_from_mapping({"vehicles": [{}], **keys})
