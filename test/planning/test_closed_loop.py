"""The paper's scenarios in closed loop, judged from the true footprints."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import closed_loop_cases
import pytest
import yaml

from cav_coordinator.analysis.summary import summarise
from cav_coordinator.coordinator import Coordinator
from cav_coordinator.simulation.loop import simulate
from cav_coordinator.simulation.scenario_file import load_scenario
from cav_coordinator.simulation.world import open_world
from cav_coordinator.studies.benchmark.paper_scenarios import time_gaps, with_human_path

PAPER_SETTINGS = Path(__file__).parents[2] / "config" / "paper.yaml"

bundled = cache(load_scenario)


def play(name, **settings):
    scenario = bundled(name)
    return summarise(simulate(replace(scenario, parameters=scenario.parameters.updated(settings))))


@cache
def played(name):
    return play(name)


@cache
def unbounded(name):
    return play(name, max_jerk=0)


def assert_sound(summary):
    assert summary["collisions"] == summary["stranded"] == summary["fallbacks"] == 0
    assert summary["min_cav_time_gap"] >= 1.1
    assert summary["max_acceleration"] <= 2.05
    assert summary["max_braking"] <= 3.55


@pytest.mark.parametrize("case", range(1, 5))
def test_scenario_1_keeps_every_time_gap_on_any_human_path(case):
    run = simulate(with_human_path(bundled("scenario_1"), case))
    assert_sound(summarise(run))
    gaps = time_gaps(run.world.trace, "1234")
    assert set(gaps) == {("1", "2"), ("1", "3"), ("2", "4"), ("3", "4")}, "those of Table II"
    assert min(gaps.values()) >= 1.1


@pytest.mark.parametrize(
    ("name", "travel_time_sum", "end"),
    [("scenario_2_speed_tracking", 141.5, 35.3), ("scenario_2_travel_time", 137.2, 34.1)],
)
def test_scenario_2_is_no_slower_than_in_the_paper(name, travel_time_sum, end):
    """The paper does not bound the jerk. Doing so may cost 3 % more."""
    for summary, share in ((unbounded(name), 1.0), (played(name), 1.03)):
        assert_sound(summary)
        assert summary["travel_time_sum"] <= share * travel_time_sum
        assert summary["end_time"] <= share * end


def test_the_travel_time_cost_is_the_faster_one():
    fast, smooth = played("scenario_2_travel_time"), played("scenario_2_speed_tracking")
    assert fast["travel_time_sum"] < smooth["travel_time_sum"]


@pytest.mark.parametrize(("solver", "library"), [("osqp", "osqp"), ("ipopt", "casadi")])
def test_every_solver_drives_scenario_1_alike(solver, library):
    pytest.importorskip(library)
    summary = play("scenario_1", solver=solver)
    assert_sound(summary)
    expected = played("scenario_1")["travel_time_sum"]
    assert summary["travel_time_sum"] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("solver", "library"), [("piqp", "piqp"), ("osqp", "osqp"), ("ipopt", "casadi")]
)
def test_a_solvers_own_results_pass_the_check(solver, library):
    """Drafts alone would get the CAVs through, so a sound run does not show this."""
    pytest.importorskip(library)
    source = bundled("scenario_1").source
    keys = {"order": source["order"], "planner": {"solver": solver}, "duration": 10}
    statuses = [plan.status for plan in closed_loop_cases.play(*source["vehicles"], **keys).plans]
    assert all(status.solve_ms > 0 and not status.solver_failed for status in statuses)
    assert sum(len(s.repaired) for s in statuses) <= 0.1 * sum(s.cavs for s in statuses)


@pytest.mark.parametrize(
    "name", ["scenario_1", "scenario_2_speed_tracking", "scenario_2_travel_time"]
)
def test_the_papers_settings_work(name):
    settings = yaml.safe_load(PAPER_SETTINGS.read_text("utf-8"))["/**"]["ros__parameters"]
    summary = play(name, **settings)
    for label, each in (("defaults", played(name)), ("paper.yaml", summary)):
        print(f"{name}, {label}: {each['travel_time_sum']:.1f} s, end {each['end_time']:.1f} s")
    assert_sound(summary)
    assert unbounded(name)["travel_time_sum"] < summary["travel_time_sum"], "ours are faster"


def contents(plan):
    profiles = [
        (replace(p, trajectory=None), p.trajectory.time.tolist(), p.trajectory.speed.tolist())
        for p in plan.profiles
    ]
    return plan.id, plan.order, plan.zones, replace(plan.status, solve_ms=0.0), profiles


def test_the_same_calls_give_the_same_plans():
    scenario = bundled("bad_link_and_sensors")
    first, world = Coordinator(scenario.junction, scenario.parameters), open_world(scenario)
    calls, plans = [], []
    for _ in range(24):
        calls.append((world.time, world.collect()))
        plans.append(first.step(*calls[-1]))
        world.send(plans[-1].profiles)
        for _ in range(10):
            world.advance()
    assert any(plan.profiles for plan in plans)
    again, fresh = (Coordinator(scenario.junction, scenario.parameters) for _ in range(2))
    assert [contents(again.step(*call)) for call in calls] == list(map(contents, plans))
    # The first one's clock jumps back here. It forgets all but how far its plan ids have come.
    fresh.outgrow(plans[-1].id)
    assert all(contents(first.step(*call)) == contents(fresh.step(*call)) for call in calls)
