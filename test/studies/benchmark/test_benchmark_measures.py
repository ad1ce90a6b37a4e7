"""The cases are what they claim to be, and each measure gives the known answer."""

import sys
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
import yaml

from cav_coordinator.parameters import Parameters
from cav_coordinator.planning.qp.solvers import solver_named
from cav_coordinator.profiles.plan import Profile
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.road.four_way import four_way
from cav_coordinator.simulation.scenario_file import scenario_from_mapping
from cav_coordinator.studies.benchmark import cases, load
from cav_coordinator.studies.benchmark.laps import Lap, resident_mb
from cav_coordinator.studies.benchmark.paper_scenarios import time_gaps, with_human_path
from cav_coordinator.studies.benchmark.results import Size, Target, shown
from cav_coordinator.studies.benchmark.snapshots import one_iteration, snapshots
from cav_coordinator.studies.benchmark.timing import timed
from cav_coordinator.studies.benchmark.trip_cost import driven_cost
from cav_coordinator.traffic.cav import squared_ceiling


def scripted(name, route, position, speeds):
    driver = {"model": "scripted", "speeds": speeds}
    return {"id": name, "route": route, "position": position, "speed": speeds[0][1]} | {
        "kind": "cav",
        "driver": driver,
    }


def test_the_papers_settings_are_those_of_its_file():
    file = Path(__file__).parents[3] / "config" / "paper.yaml"
    settings = yaml.safe_load(file.read_text("utf-8"))["/**"]["ros__parameters"]
    assert Parameters().updated(cases.PAPER) == Parameters().updated(settings)


def test_the_multi_lane_junction_is_smooth_and_its_lanes_keep_apart():
    junction = cases.multi_lane()
    assert len(junction.entries) == 16
    for route in junction.routes.values():
        step = np.diff(route.x + 1j * route.y) / np.diff(route.position)
        assert abs(step - np.exp(1j * route.yaw[1:])).max() < 0.02
    west = [route for name, route in junction.routes.items() if name.startswith("west")]
    assert not any(junction.in_conflict(*pair) for pair in combinations(west, 2))
    assert junction.in_conflict(junction.route("west_left_1"), junction.route("east_straight_2"))


@pytest.mark.parametrize("count", [5, 10, 15, 32, 60, 150])
def test_a_fleet_starts_a_time_gap_apart_and_able_to_stop(count):
    junction = cases.junction_for(count)[1]
    vehicles = cases.fleet(junction, count, 1).vehicles
    assert len({spec.id for spec in vehicles}) == count
    for entry in junction.entries:
        lane = sorted((v for v in vehicles if v.route in entry), key=lambda v: v.position)
        assert lane[-1].position + lane[-1].speed ** 2 / 7 < lane[-1].route.stop_line - 3
        assert all(np.diff([v.position for v in lane]) - 4.8 > 1.1 * lane[0].speed)


def test_human_paths_differ_and_stay_in_the_uncertainty_set():
    scenario = cases.bundled("scenario_1")
    paths = [with_human_path(scenario, case).vehicles[-1].driver.offsets for case in range(100)]
    assert len(set(paths)) == 100
    assert [path[-1][1] for path in paths[:3]] == pytest.approx([0, 1.05, -1.05])
    for position, offset in (np.array(path).T for path in paths):
        assert abs(offset).max() <= 1.05 + 1e-9
        assert abs(np.diff(offset) / np.diff(position)).max() <= np.tan(0.1) + 1e-9


def test_cost_and_gap_of_a_run_worked_out_by_hand():
    vehicles = [
        scripted("steady", "west_straight", 0, [[0, 10]]),
        scripted("ahead", "west_straight", 24.8, [[0, 10], [2, 10], [4, 12]]),
    ]
    run = cases.played(scenario_from_mapping({"vehicles": vehicles}))
    assert time_gaps(run.world.trace, ["steady", "ahead"])["steady", "ahead"] == pytest.approx(
        2.0 - 0.04, abs=0.03
    )
    length, comfort = run.scenario.vehicles[0].route.length, 1**2 * 2 + 2 * 0.5 / 0.5
    cruise = (length - 24.8 - 42) / 12
    error = 3.889**2 * (length / 10 + 2) + (3.889**3 - 1.889**3) / 3 + 1.889**2 * cruise
    assert driven_cost(run) == pytest.approx(error + comfort, abs=2)
    hurried = replace(run, scenario=cases.with_settings(run.scenario, cost="travel_time"))
    assert driven_cost(hurried) == pytest.approx(
        500 * (length / 10 + 4 + cruise) + comfort, abs=0.5
    )


@pytest.mark.parametrize(
    ("places", "pairs"),
    [
        ({"west_straight": [0, 20, 40]}, 3),
        ({"west_straight": [0], "east_straight": [0]}, 0),
        ({"west_straight": [0, 20], "south_straight": [0]}, 3),
        ({"west_straight": [0, 120], "south_straight": [0]}, 2),
        ({"south_straight": [0], "west_straight": [120]}, 0),
        ({"west_left": [120], "west_right": [0]}, 0),
    ],
)
def test_conflicting_pairs(places, pairs):
    profiles = [
        Profile("", route, 1, 0, 1, Trajectory(*np.array([[0.0], [position], [1.0]])), 0, 0)
        for route, positions in places.items()
        for position in positions
    ]
    assert load.conflicting_pairs(four_way(), profiles) == pairs


def test_growth_and_drift_are_told_from_load():
    time = np.linspace(0, 3600, 500)
    assert load.growth_exponent(time[1:], 3 * time[1:] ** 1.5) == pytest.approx(1.5)
    vehicles = np.random.default_rng(0).poisson(5 + time / 400)
    assert load.drift(time, vehicles, 2.0 + 3 * vehicles) == pytest.approx(0, abs=1e-6)
    slower = 3 * vehicles + time / 360
    assert load.drift(time, vehicles, slower) == pytest.approx(100 * 10 / slower.mean())


def test_the_stage_that_loses_the_period_is_named():
    def lap(vehicles, **stages):
        return Lap(0, vehicles, sum(stages.values()), 0, 0, stages, "ok", 0, 0)

    laps = [lap(50, check=300, solve=10), lap(90, check=200, solve=600)]
    assert "held the period, up to 50 vehicles" in load.where_the_period_is_lost(laps[:1])
    assert "90 vehicles. The stage 'solve' took 75 %" in load.where_the_period_is_lost(laps)


def test_verdicts_and_cells():
    assert Target.no_collisions(1).verdict(Size(quick=True)) == "MISSED"
    assert Target("", 1.0, 1.1, at_least=True).verdict(Size()) == "MISSED"
    assert Target("", np.nan, 1.1).verdict(Size()) == "not judged"
    cells = [1234.5, 141.54, 1.234, 0.0421, -1e-9, 7, np.inf, None]
    assert list(map(shown, cells)) == ["1234", "141.5", "1.23", "0.042", "0.000", "7", "-", "-"]


@pytest.mark.skipif(sys.platform != "linux", reason="memory is read from /proc")
def test_a_timed_run_finds_collisions_and_counts_only_the_coordinators_memory():
    ballast = np.ones(25_000_000)
    vehicles = [
        {"id": "a", "route": "west_straight", "position": 12, "speed": 2},
        scripted("h", "west_straight", 0, [[0, 25]]) | {"kind": "hdv"},
    ]
    run = timed(scenario_from_mapping({"vehicles": vehicles, "duration": 2}))
    assert run.collisions == 1
    assert 10 < run.peak_mb < resident_mb()[0] - ballast.nbytes / 2e6


def test_the_temporal_baseline_keeps_the_same_limits_and_drives_alike():
    pytest.importorskip("pyscipopt")
    from cav_coordinator.studies.benchmark.miqp import solve_temporal
    from cav_coordinator.studies.benchmark.temporal import least_gap, mean_delay

    (snapshot,) = snapshots("speed_tracking", [500], max_jerk=0.0)  # the baseline has no such bound
    problem, found = snapshot.problem, solve_temporal(snapshot, 300)
    ours = problem.trajectories(solver_named("piqp")(problem, problem.speed))
    assert found.gap <= 0.01
    assert least_gap(snapshot, ours) < 1.3, "or no gap is put to the test"
    assert least_gap(snapshot, found.trajectories) > 1.0
    delays = [mean_delay(snapshot, each) for each in (ours, found.trajectories)]
    assert delays[0] == pytest.approx(delays[1], abs=0.4)
    for draft, each in zip(snapshot.planned, found.trajectories, strict=True):
        assert -3.501 < each.acceleration.min() <= each.acceleration.max() < 2.001
        cav = draft.cav
        top = squared_ceiling(cav.ceiling.squared, cav.braking_ramp, cav.ahead)
        assert all(each.speed_at(cav.ahead) ** 2 < 1.02 * top)


def test_one_step_gains_on_its_guess_where_a_followed_cav_crawls():
    pytest.importorskip("casadi")
    from cav_coordinator.planning.qp import nlp

    for each in snapshots("travel_time", range(500, 900, 20)):
        problem = each.problem
        speed, _ = one_iteration(problem, 1)
        assert nlp.cost(problem, speed) <= 1.01 * nlp.cost(problem, problem.speed)
