"""A real coordinator node joins what a car states of its response to that car's states."""

import json
import math

import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from diagnostic_msgs.msg import DiagnosticStatus

from cav_coordinator import CavState, Coordinator, Limits, cycle_inputs, cycle_parameters, msg
from cav_coordinator.messages import reading
from cav_coordinator.ros import writing
from cav_coordinator.simulation.scenario_file import load_site


def state(bench, name="a", y=-2.0):
    return writing.cav_state(CavState(name, bench.time, -45.0, y, 0.0, 0.0, "west_left"), "map")


def statement(name="a", response_time=1.2, max_jerk=1.5):
    return msg.CavResponse(id=name, response_time=response_time, max_jerk=max_jerk)


def heard(cycle):
    return {each.id: each.limits for each in cycle_inputs(cycle)[1].cavs}


def test_a_response_joins_the_states_whichever_comes_first(bench):
    bench, stated = bench(), Limits(response_time=1.2, max_jerk=1.5)
    assert heard(bench.cycle(statement("a"))) == {}
    assert heard(bench.cycle(state(bench), state(bench, "b", 2.0))) == {"a": stated, "b": Limits()}
    assert heard(bench.cycle(state(bench, "b", 2.0), statement("b"))) == {"b": stated}
    changed = bench.cycle(statement("a", 0.3, math.inf), state(bench))
    assert heard(changed) == {"a": Limits(response_time=0.3, max_jerk=math.inf)}
    assert bench.status("inputs")[2]["dropped"] == "0"


def test_a_restarted_coordinator_learns_it_from_the_next_statement(bench):
    bench = bench()
    bench.cycle(statement(), state(bench))
    bench.coordinator.trigger_deactivate()
    bench.coordinator.trigger_activate()
    bench.connect()
    cycle = bench.cycle(statement(), state(bench))
    assert (cycle.sequence, heard(cycle)["a"].response_time) == (0, 1.2)


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ({"response_time": math.nan}, "response_time must be from 0 to 2 s, not nan"),
        ({"max_jerk": 0.1}, "max_jerk must be 0 or at least 0.5 m/s³, not 0.1"),
    ],
)
def test_a_bad_response_is_named_and_its_car_still_gets_a_profile(bench, capfd, bad, cause):
    bench = bench()
    cycle = bench.cycle(statement(**bad), statement(""), state(bench))
    assert [profile.vehicle for profile in cycle.plan.profiles] == ["a"]
    level, message, values = bench.status("planning")
    assert (level, values["bad_responses"]) == (DiagnosticStatus.ERROR, "a")
    assert f"CAV a is planned as the most sluggish car: its {cause}" in message
    assert cause in capfd.readouterr().err
    counts = bench.status("inputs")[2]
    assert (counts["dropped_bad_response"], counts["dropped_bad_id"]) == ("1", "1")

    (recorded,) = (pair.value for pair in cycle.status if pair.key == "stated_responses")
    assert json.loads(recorded, parse_constant=pytest.fail).keys() == {"a"}
    again = Coordinator(load_site(bench.scenario).junction, cycle_parameters(cycle))
    status = again.step(*cycle_inputs(cycle)).status
    assert status.bad_responses == reading.cycle_status(cycle).bad_responses == {"a": cause}

    bench.cycle(statement(), state(bench))
    assert bench.status("planning")[2]["bad_responses"] == ""
