"""`cav-coordinator compare`: that the controls are real, the terms equal and the figures right."""

import csv

import numpy as np
import pytest
import yaml

from cav_coordinator.cli.main import main
from cav_coordinator.road.right_of_way import RightOfWay
from cav_coordinator.simulation.arrivals import arrivals
from cav_coordinator.simulation.scenario_file import scenario_from_mapping
from cav_coordinator.simulation.sumo import support
from cav_coordinator.simulation.sumo.control import Control
from cav_coordinator.studies.comparison import runs
from cav_coordinator.studies.comparison.outcome import measure
from cav_coordinator.studies.comparison.runs import plan_runs, play
from cav_coordinator.studies.comparison.site import Site, open_site
from cav_coordinator.studies.comparison.trials import plan_trials, varied

pytest.importorskip("libsumo", reason="needs the sumo extra")

SHORT = {"traffic": {"rate": 1800, "until": 8, "seed": 4}, "duration": 60}
ONE_CELL = ["--rates", "1800", "--cav-shares", "0.5"]
CROSSING = {
    "paths": {
        "main": {"points": [[-60, 0], [30, 0]]},
        "side": {"points": [[0, -60], [0, 30]], "yields_to": ["main"]},
    }
}
WALKER = {"id": "o", "waypoints": [[0, 0, 0], [9, 0, 0]]}
RELEASED_COLUMNS = (
    "rate,cav_share,seed,control,vehicles,stranded,mean_delay,mean_cav_delay,mean_hdv_delay,"
    "max_delay,flow,stops,min_time_gap,min_cav_time_gap,collisions,sumo_collisions,"
    "sumo_human_collisions"
)


def in_sumo(mapping):
    return scenario_from_mapping({**mapping, "simulator": "sumo"})


def cavs(*routes, apart=0):
    listed = [
        {"id": f"c{k}", "route": route, "speed": 13.889, "depart": k * apart}
        for k, route in enumerate(routes)
    ]
    return in_sumo({"vehicles": listed})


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
    own = play(in_sumo({"vehicles": [human]}), Control.PRIORITY).trace
    assert np.interp(85, own.position, own.speed) == pytest.approx((2 * 13) ** 0.5, abs=0.2)
    assert np.diff(own.speed).max() / 0.1 < 2.05


def test_the_all_way_stop_stops_the_major_road_too(t_junction):
    vehicles = [{"id": "a", "route": "east_straight"}]
    for junction in ({}, t_junction()):
        scenario = in_sumo({"junction": junction, "vehicles": vehicles})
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
        scenario = in_sumo({"vehicles": [*vehicles, {"id": "s", "route": "south_straight"}]})
        waits += [t.delay for t in play(scenario, Control.SIGNAL).trips if t.id == "s"]
    assert waits[0] + 5 < waits[1] < 25  # the fixed-time green would be 42 s


def test_figures_of_two_humans_in_line():
    human = {"kind": "hdv", "route": "west_straight", "speed": 10, "driver": {"model": "scripted"}}
    vehicles = [{"id": "a", "position": 20, **human}, {"id": "b", **human}]
    scenario = in_sumo({"vehicles": vehicles})
    (outcome,) = measure(scenario, play(scenario, Control.PRIORITY), [set()])
    assert outcome.min_time_gap == pytest.approx((20 - 4.8) / 10, abs=0.1)
    assert outcome.min_cav_time_gap is None
    assert outcome.flow == pytest.approx(2 * 3600 / 18, rel=0.01)


def test_the_default_grid_holds_the_scenario_and_every_trial_gets_the_same_arrivals():
    scenario = in_sumo({"traffic": {"rate": 1000, "cav_share": 0.7}})
    trials = plan_trials(scenario)
    assert {each.rate for each in trials} == {500, 1000, 1500}
    assert {each.cav_share for each in trials} == {0, 0.2, 0.5, 0.7, 0.8, 1}

    def drawn(repeat):
        chosen = [each for each in trials if (each.rate, each.repeat) == (1000, repeat)]
        return {tuple((v.depart, v.route) for v in arrivals(varied(scenario, t))) for t in chosen}

    assert [len(drawn(repeat)) for repeat in range(6)] == [1, 1, 1, 1, 1, 0]
    assert drawn(0) != drawn(1)
    assert len(plan_trials(scenario, [1000], [0.5])) == 4  # given shares get one seed


@pytest.mark.parametrize(("simulator", "others"), [("sumo", 4 * 3), ("builtin", 3)])
def test_runs_that_would_be_identical_are_played_once(simulator, others):
    scenario = scenario_from_mapping({"traffic": {"rate": 1000}, "simulator": simulator})
    trials = plan_trials(scenario, [1000], [0, 0.5, 1], rules=list(RightOfWay))
    planned = plan_runs(Site(scenario), trials)
    answered = [trial for run in planned for trial in run.trials]
    assert sorted(answered, key=trials.index) == trials
    # Under each of three rules the coordinator has two shares with CAVs.
    assert len(planned) == 3 * 2 + others
    for run in planned:
        for trial in run.trials:
            assert trial.regime.rule in (None, run.scenario.junction.right_of_way)


@pytest.mark.parametrize("simulator", ["sumo", "builtin"])
@pytest.mark.parametrize("rule", ["priority", "all_way_stop"])
def test_with_no_cav_the_coordinator_would_change_nothing(simulator, rule):
    """That is what lets the two share a run."""
    vehicles = [
        {"id": arm, "kind": "hdv", "route": f"{arm}_straight", "position": 40}
        for arm in ("west", "south")
    ]
    keys = {"vehicles": vehicles, "junction": {"right_of_way": rule}, "duration": 8}
    scenario = scenario_from_mapping({**keys, "simulator": simulator})
    assert play(scenario, Control.COORDINATOR).trips == play(scenario, Control(rule)).trips


def test_the_command_tables_and_plots_the_same_with_any_number_of_jobs(compare, tmp_path, capsys):
    assert compare(SHORT, "--rates", "1800", "--cav-shares", "0,1") == 0
    alone = rows(tmp_path / "comparison")
    assert [row["control"] for row in alone] == [control.value for control in Control] * 2
    assert len({row["vehicles"] for row in alone}) == 1
    # With no CAV there is nobody to coordinate.
    assert alone[3] == alone[0] | {"control": "coordinator"}
    assert float(alone[7]["mean_delay"]) < float(alone[5]["mean_delay"])
    assert f" {float(alone[5]['mean_delay']):.1f} " in capsys.readouterr().out
    assert ",".join(alone[0]).startswith(RELEASED_COLUMNS)
    for name in ("comparison.png", "comparison_delay.png"):
        assert (tmp_path / "comparison" / name).read_bytes().startswith(b"\x89PNG")
    (tmp_path / "comparison/comparison_delay.png").unlink()  # as an earlier release left it

    assert compare(SHORT, "--rates", "1800", "--cav-shares", "1", "--jobs", "2") == 0
    assert rows(tmp_path / "comparison") == alone[4:]


def test_paths_are_compared_in_sumo_with_its_signal(compare, tmp_path):
    assert compare(SHORT | {"junction": CROSSING}, *ONE_CELL, "--jobs", "1") == 0
    table = {row["control"]: row for row in rows(tmp_path / "comparison")}
    assert list(table) == ["priority", "all_way_stop", "signal", "coordinator"]
    assert {(row["simulator"], row["stranded"]) for row in table.values()} == {("sumo", "0")}
    assert float(table["all_way_stop"]["mean_delay"]) > float(table["priority"]["mean_delay"])


def test_a_bare_junction_of_paths_is_compared_in_the_builtin_simulator(compare, tmp_path, capsys):
    options = ["--rates", "900", "--cav-shares", "0,0.5", "--right-of-way", "priority,all_way_stop"]
    options += ["--simulator", "builtin"]
    assert compare({"junction": CROSSING, "duration": 30, "seed": 3}, *options) == 0
    said = capsys.readouterr().out
    assert "4 runs in the built-in simulator, for 8 results" in said
    assert "the demand is a default: 600 vehicles an hour for 15 s" in said
    assert "signal is left out" in said
    table = rows(tmp_path / "comparison")
    assert [(row["control"], row["right_of_way"]) for row in table[4:]] == [
        ("priority", "priority"),
        ("all_way_stop", "all_way_stop"),
        ("coordinator", "priority"),
        ("coordinator", "all_way_stop"),
    ]
    assert {(row["simulator"], row["sumo_collisions"]) for row in table} == {("builtin", "")}
    humans, stop, mixed = table[0], table[1], table[4]
    assert float(stop["mean_delay"]) > float(humans["mean_delay"]) + 1
    assert int(stop["stops"]) >= int(stop["vehicles"])
    # One run serves both shares, and its delay is split by who is a CAV at each.
    cavs, vehicles = int(mixed["cavs"]), int(mixed["vehicles"])
    assert 0 == int(humans["cavs"]) < cavs < vehicles
    parts = cavs * float(mixed["mean_cav_delay"]) + (vehicles - cavs) * float(
        mixed["mean_hdv_delay"]
    )
    assert parts / vehicles == pytest.approx(float(humans["mean_delay"]), abs=0.002)


def test_without_sumo_the_builtin_simulator_steps_in(monkeypatch):
    assert open_site("sumo_flow").scenario.simulator == "sumo"
    monkeypatch.setitem(support.LIBRARIES, "not_installed", "eclipse-sumo")
    site = open_site("sumo_flow")
    assert site.under(RightOfWay.ALL_WAY_STOP).simulator == site.scenario.simulator == "builtin"
    assert "SUMO needs eclipse-sumo" in site.why_not_sumo


def test_an_obstacle_is_no_vehicle_and_a_listed_cav_gets_a_driver():
    post = {"kind": "unknown", "waypoints": [[0, 20, 20], [30, 20, 20]]}
    obstacles = [{"id": name, **post} for name in "pq"]
    keys = {"junction": CROSSING, "vehicles": [{"id": "a", "route": "main"}]}
    scenario = scenario_from_mapping({**keys, "obstacles": obstacles})
    (outcome,) = measure(scenario, play(scenario, Control.PRIORITY), [{"a"}])
    assert (outcome.vehicles, outcome.cavs, outcome.stranded) == (1, 1, 0)
    assert (outcome.human_collisions, outcome.min_time_gap) == (0, None)
    assert outcome.mean_cav_delay < 1


def test_a_collision_under_the_coordinator_fails_the_command(compare, tmp_path, capsys):
    blind = {"driver": {"model": "scripted"}}
    vehicles = [
        {"id": "a", "route": "west_straight", "position": 62, **blind},
        {"id": "b", "route": "south_straight", "position": 58, **blind},
    ]
    assert compare({"vehicles": vehicles, "duration": 5}) == 1
    assert rows(tmp_path / "comparison")[3]["sumo_collisions"] == "1"
    assert "coordinator: collisions with a CAV: 1; stranded of 2" in capsys.readouterr().out


def test_an_interrupt_keeps_the_arrivals_that_every_control_has_had(compare, tmp_path, monkeypatch):
    def until_ctrl_c(run, outcomes=runs.outcomes):
        if (run.trials[0].repeat, run.control) == (1, Control.ALL_WAY_STOP):
            raise KeyboardInterrupt
        return outcomes(run)

    monkeypatch.setattr(runs, "outcomes", until_ctrl_c)
    assert compare(SHORT | {"duration": 8}, *ONE_CELL, "--seeds", "2") == 130
    assert [row["seed"] for row in rows(tmp_path / "comparison")] == ["4"] * 4


@pytest.mark.parametrize("name", ["comparison.csv", "comparison.png", "comparison_delay.png"])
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
        (SHORT, ["--seeds", "200"], "12,000 runs"),
        (SHORT, ["--right-of-way", "signal"], "must be one or more of priority, all_way_stop"),
        ({"vehicles": [{"id": "a", "route": "west_left"}]}, ONE_CELL, "it has none"),
        (SHORT | {"obstacles": [WALKER]}, ["--simulator", "sumo"], "cannot see them"),
    ],
)
def test_bad_input_is_named_before_any_run(compare, tmp_path, capsys, scenario, options, cause):
    assert compare(scenario, *options) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "comparison").exists()


def test_a_map_alone_is_refused_with_the_way_on(capsys):
    assert main(["compare", "site.osm"]) == 2
    assert "`cav-coordinator junction site.osm` lists the centres" in capsys.readouterr().err


def test_a_junction_with_an_all_way_stop_is_not_set_against_itself():
    document = {"junction": {"right_of_way": "all_way_stop"}, "traffic": {"rate": 600, "until": 60}}
    trials = plan_trials(scenario_from_mapping(document), [600], [0.5])
    assert [each.regime.coordinated for each in trials] == [False, True]
