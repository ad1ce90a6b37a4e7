"""The reasons that the planner gives name the true cause."""

from cav_coordinator.profiles.reasons import Rule
from cav_coordinator.simulation.loop import simulate
from cav_coordinator.simulation.scenario_file import scenario_from_mapping

DRIVER = {
    "id": "driver",
    "kind": "hdv",
    "route": "west_straight",
    "position": 72,
    "speed": 0,
    "driver": {"model": "scripted", "speeds": [[0, 0]]},
}
CAV = {"id": "cav", "route": "south_straight", "position": 60, "speed": 5}


def reasons(driver):
    run = simulate(scenario_from_mapping({"duration": 6, "vehicles": [CAV, driver]}))
    return [reason for cycle in run.cycles for reason in cycle.details.reasons]


def test_a_cav_that_sets_off_past_a_waiting_driver_holds_for_nobody_else():
    assert {reason.road_user for reason in reasons(DRIVER)} == {"driver"}


def test_a_driver_who_is_only_remembered_is_said_to_be_out_of_sight():
    in_its_lane = {"route": "south_straight", "position": 70, "occluded": [[1.5, 6]]}
    last = reasons(DRIVER | in_its_lane)[-1]
    assert (last.rule, last.road_user) == (Rule.UNSEEN, "driver")
    assert "out of sight" in last.detail
