import numpy as np
import pytest

from cav_coordinator.simulation.loop import simulate
from cav_coordinator.simulation.scenario_file import scenario_from_mapping


def test_the_coordinator_steps_every_period_from_time_zero():
    run = simulate(scenario_from_mapping({"vehicles": [{}], "planner": {"period": 0.4}}))
    assert [cycle.time for cycle in run.cycles] == pytest.approx(0.4 * np.arange(len(run.cycles)))
    assert run.cycles[0].cavs == 1
    assert run.completed
    assert not run.world.trips[0].stranded


def test_the_same_scenario_gives_the_same_trace():
    mapping = {
        "duration": 15,
        "traffic": {"rate": 2000, "cav_share": 0.5},
        "link": {"jitter": 0.05, "loss": 0.1},
        "perception": {"position_noise": 0.1},
    }
    first, second = (simulate(scenario_from_mapping(mapping)).world.trace for _ in range(2))
    assert set(first.kind) == {"cav", "hdv"}
    assert np.array_equal(first.x, second.x)


def test_an_interrupted_run_is_returned_as_far_as_it_got():
    def interrupt(time):
        if time >= 2:
            raise KeyboardInterrupt

    run = simulate(scenario_from_mapping({"vehicles": [{}]}), interrupt)
    assert not run.completed
    assert (len(run.cycles), run.world.trace.time[-1]) == (5, 2)
