from dataclasses import replace

import pytest
from scripted_runs import Drive, scripted_run

from cav_coordinator.analysis.summary import summarise
from cav_coordinator.simulation.loop import simulate
from cav_coordinator.simulation.scenario_file import scenario_from_mapping

TWO_BRAKES = ((0, 13), (1, 13), (2, 9), (4, 9), (5, 5.5))


def rides(run):
    return {ride.pop("id"): ride for ride in summarise(run)["rides"]}


def test_each_cav_has_its_ride_and_the_fleet_its_figures():
    run = scripted_run(
        [
            Drive("rough", "west_straight", TWO_BRAKES),
            Drive("steady", "east_straight"),
            Drive("stops", "north_right", ((0, 10), (5, 0))),
            Drive("stands", "south_right", ((0, 0),)),
            Drive("human", "south_left", ((0, 12), (1, 12), (3, 0)), "hdv", position=20),
        ]
    )
    assert {name: tuple(ride.values()) for name, ride in rides(run).items()} == {
        "rough": (8, 4, 2, None),
        "steady": (0, 0, 0, None),
        "stops": (0, 2, 0, None),  # coming to rest is no jerk
        "stands": (None, 0, 0, None),
    }
    fleet = ("peak_jerk", "median_peak_jerk", "firm_brakes", "max_tracking_error")
    assert [summarise(run)[key] for key in fleet] == [8, 0, 2, None]


def test_no_jerk_is_read_across_a_gap_in_the_trace():
    run = scripted_run([Drive("a", "west_straight", ((0, 10), (3, 10), (7, 2)))], duration=6)
    trace = run.world.trace
    broken = replace(run.world, trace=trace.take(abs(trace.time - 3) > 1))
    assert rides(run)["a"]["peak_jerk"] == 4
    assert rides(replace(run, world=broken))["a"]["peak_jerk"] == 0


def test_the_tracking_error_is_against_the_profile_in_force():
    vehicles = [
        {"id": "obeys", "route": "west_straight"},
        {"id": "brakes", "route": "east_straight", "own_brakes": [[1, 2]]},
        {"id": "deaf", "route": "north_right", "silent": [[0, 9]]},
    ]
    found = rides(simulate(scenario_from_mapping({"vehicles": vehicles, "duration": 3})))
    assert found["obeys"]["tracking_error"] == pytest.approx(0, abs=0.2)
    assert found["brakes"]["tracking_error"] > 0.7
    assert found["deaf"]["tracking_error"] is None
