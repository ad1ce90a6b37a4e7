"""`cav-coordinator compare`: that the controls are real, the terms equal and the figures right."""

import csv
from dataclasses import replace

import numpy as np
import pytest
import yaml

from cav_coordinator.cli.main import main
from cav_coordinator.simulation.arrivals import arrivals
from cav_coordinator.simulation.scenario_file import scenario_from_mapping
from cav_coordinator.simulation.sumo.network import Control
from cav_coordinator.studies.comparison import trials as trials_module
from cav_coordinator.studies.comparison.results import Pooled, against_the_best
from cav_coordinator.studies.comparison.trials import (
    Outcome,
    Trial,
    measure,
    plan_trials,
    play,
    varied,
)

pytest.importorskip("libsumo", reason="needs the sumo extra")

SHORT = {"traffic": {"rate": 1800, "until": 8, "seed": 4}, "duration": 60}
ONE_CELL = ["--rates", "1800", "--cav-shares", "0.5"]


def cavs(*routes, apart=0):
    listed = [
        {"id": f"c{k}", "route": route, "speed": 13.889, "depart": k * apart}
        for k, route in enumerate(routes)
    ]
    return scenario_from_mapping({"vehicles": listed})


def rows(folder):
    with (folder / "comparison.csv").open(newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def compare(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(scenario, *options):
        (tmp_path / "site.yaml").write_text(yaml.safe_dump(scenario))
        return main(["compare", "site.yaml", "--jobs", "1", *options])

    return run


@pytest.mark.parametrize(("control", "most"), [(Control.PRIORITY, 0.5), (Control.COORDINATOR, 0.8)])
def test_alone_on_the_major_road_a_cav_loses_little_time_whoever_drives_it(control, most):
    """Delay counts against unbounded jerk, so a smooth turn has some."""
    record = play(cavs("west_straight", "west_right", "east_left", apart=20), control)
    assert max(trip.delay for trip in record.trips) < most
    for name, radius in (("c1", 13), ("c2", 17)):
        own = record.trace.of(name)
        acceleration = np.diff(own.speed) / 0.1
        assert -3.55 < acceleration.min() < acceleration.max() < 2.05
        assert np.interp(85, own.position, own.speed) == pytest.approx((2 * radius) ** 0.5, abs=0.2)


def test_humans_get_the_limits_and_turn_speeds_of_a_cav():
    human = {"id": "h", "kind": "hdv", "route": "west_right", "driver": {"speed_factor": 1}}
    own = play(scenario_from_mapping({"vehicles": [human]}), Control.PRIORITY).trace
    assert np.interp(85, own.position, own.speed) == pytest.approx((2 * 13) ** 0.5, abs=0.2)
    assert np.diff(own.speed).max() / 0.1 < 2.05


def test_the_all_way_stop_stops_the_major_road_too(t_junction):
    vehicles = [{"id": "a", "route": "east_straight"}]
    for junction in ({}, t_junction()):
        scenario = scenario_from_mapping({"junction": junction, "vehicles": vehicles})
        stopped = play(scenario, Control.ALL_WAY_STOP).trace
        assert stopped.speed.min() < 0.5
        assert play(scenario, Control.PRIORITY).trace.speed.min() > 9


def test_the_signal_is_actuated():
    """Green stays with a stream of cars, and goes to one that waits as soon as they have passed."""
    waits = []
    for stream in (0, 8):
        vehicles = [
            {"id": f"w{k}", "route": "west_straight", "depart": 2 * k} for k in range(stream)
        ]
        vehicles = [{**each, "position": 35, "speed": 13} for each in vehicles]
        scenario = scenario_from_mapping(
            {"vehicles": [*vehicles, {"id": "s", "route": "south_straight"}]}
        )
        waits += [t.delay for t in play(scenario, Control.SIGNAL).trips if t.id == "s"]
    assert waits[0] + 5 < waits[1] < 25  # the fixed-time green would be 42 s


def test_figures_of_two_humans_in_line():
    human = {"kind": "hdv", "route": "west_straight", "speed": 10, "driver": {"model": "scripted"}}
    vehicles = [{"id": "a", "position": 20, **human}, {"id": "b", **human}]
    scenario = scenario_from_mapping({"vehicles": vehicles})
    outcome = measure(scenario, play(scenario, Control.PRIORITY))
    assert outcome.min_time_gap == pytest.approx((20 - 4.8) / 10, abs=0.1)
    assert outcome.min_cav_time_gap is None
    assert outcome.flow == pytest.approx(2 * 3600 / 18, rel=0.01)


def test_the_default_grid_holds_the_scenario_and_every_control_gets_the_same_arrivals():
    scenario = scenario_from_mapping({"traffic": {"rate": 1000, "cav_share": 0.7}})
    trials = plan_trials(scenario, seeds=2)
    assert {each.rate for each in trials} == {500, 1000, 1500}
    assert {each.cav_share for each in trials} == {0, 0.5, 0.7, 1}

    def drawn(*trial):
        return [(v.depart, v.route) for v in arrivals(varied(scenario, Trial(*trial)))]

    assert drawn(1000, 0, 0, Control.SIGNAL) == drawn(1000, 1, 0, Control.COORDINATOR)
    assert drawn(1000, 0, 0, Control.SIGNAL) != drawn(1000, 0, 1, Control.SIGNAL)


def test_delay_is_pooled_by_vehicle_and_a_loss_is_shown_as_one():
    run = Outcome(10, 0, 1.0, None, None, None, 0.0, 0, None, None, 0, 0, 0)
    controls = {control: Pooled([replace(run, mean_delay=9.0)]) for control in Control}
    controls[Control.SIGNAL] = Pooled([replace(run, mean_delay=2.0)])
    controls[Control.COORDINATOR] = Pooled([run, replace(run, vehicles=30, mean_delay=5.0)])
    assert against_the_best(controls) == (2.0, Control.SIGNAL)


def test_the_command_tables_and_plots_the_same_with_any_number_of_jobs(compare, tmp_path, capsys):
    assert compare(SHORT, "--rates", "1800", "--cav-shares", "0,1") == 0
    alone = rows(tmp_path / "comparison")
    assert [row["control"] for row in alone] == [control.value for control in Control] * 2
    assert len({row["vehicles"] for row in alone}) == 1
    # With no CAV there is nobody to coordinate.
    assert alone[3] == alone[0] | {"control": "coordinator"}
    assert float(alone[7]["mean_delay"]) < float(alone[5]["mean_delay"])
    assert f" {float(alone[5]['mean_delay']):.1f} " in capsys.readouterr().out
    assert (tmp_path / "comparison/comparison.png").read_bytes().startswith(b"\x89PNG")

    assert compare(SHORT, "--rates", "1800", "--cav-shares", "1", "--jobs", "2") == 0
    assert rows(tmp_path / "comparison") == alone[4:]


def test_a_collision_under_the_coordinator_fails_the_command(compare, tmp_path):
    blind = {"driver": {"model": "scripted"}}
    vehicles = [
        {"id": "a", "route": "west_straight", "position": 62, **blind},
        {"id": "b", "route": "south_straight", "position": 58, **blind},
    ]
    assert compare({"vehicles": vehicles, "duration": 5}) == 1
    assert rows(tmp_path / "comparison")[3]["sumo_collisions"] == "1"


def test_an_interrupt_keeps_the_arrivals_that_every_control_has_had(compare, tmp_path, monkeypatch):
    def until_ctrl_c(scenario, trial, run_trial=trials_module.run_trial):
        if (trial.repeat, trial.control) == (1, Control.ALL_WAY_STOP):
            raise KeyboardInterrupt
        return run_trial(scenario, trial)

    monkeypatch.setattr(trials_module, "run_trial", until_ctrl_c)
    assert compare(SHORT | {"duration": 8}, *ONE_CELL, "--seeds", "2") == 130
    assert [row["seed"] for row in rows(tmp_path / "comparison")] == ["4"] * 4


@pytest.mark.parametrize("name", ["comparison.csv", "comparison.png"])
def test_somebody_elses_file_is_not_replaced(compare, tmp_path, capsys, name):
    (tmp_path / name).write_text("mine")
    assert compare(SHORT, "--out", ".") == 2
    assert f"it holds {name}" in capsys.readouterr().err
    assert (tmp_path / name).read_text() == "mine"


@pytest.mark.parametrize(
    ("scenario", "options", "cause"),
    [
        (SHORT, ["--rates", "nan"], "--rates: must be numbers from 1 to 20000"),
        (SHORT, ["--cav-shares", "50"], "--cav-shares: must be numbers from 0 to 1"),
        (SHORT, ["--seeds", "0"], "--seeds: must be a whole number"),
        (SHORT, ["--seeds", "200"], "7,200 runs"),
        ({"vehicles": [{"id": "a", "route": "west_left"}]}, ONE_CELL, "it has none"),
        (SHORT | {"junction": {"paths": {"a": {"points": [[0, 0], [90, 0]]}}}}, [], "builtin"),
    ],
)
def test_bad_input_is_named_before_any_run(compare, tmp_path, capsys, scenario, options, cause):
    assert compare(scenario, *options) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "comparison").exists()
