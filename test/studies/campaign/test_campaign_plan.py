import io
from pathlib import Path

import pytest
import yaml

from cav_coordinator.cli.main import main
from cav_coordinator.simulation.random_scenarios import random_scenario
from cav_coordinator.simulation.scenario_file import scenario_from_mapping
from cav_coordinator.studies.campaign.folder import open_folder
from cav_coordinator.studies.campaign.plan import Key, plan_campaign
from cav_coordinator.studies.campaign.results import FIGURES, Result, evidence, judge, write_table

CARS = [{"id": "7", "route": "west_left"}, {"id": "0", "route": "south_left"}]


def planned(source, *sweeps, seeds=1, first_seed=None):
    return plan_campaign(source and scenario_from_mapping(source), sweeps, seeds, first_seed)


def played(plan, point=0, repeat=0):
    return scenario_from_mapping(plan.document(Key(point, repeat)))


def test_any_key_takes_any_value():
    plan = planned(
        {"vehicles": CARS},
        "vehicles[0].speed=3,4",
        "vehicles.0.id=007",
        "link.outages=[],[[1, 2]]",
        "junction.four_way={lane_width: 3.5}",
        "planner.cost=travel_time",
    )
    last = played(plan, 3)
    assert len(plan.runs) == 4
    assert [(car.id, car.speed) for car in last.vehicles] == [("7", 4), ("007", 10)]
    assert (last.link.outages, played(plan).link.outages) == (((1, 2),), ())
    assert last.source["junction"] == {"four_way": {"lane_width": 3.5}}
    assert last.parameters.cost == "travel_time"


@pytest.mark.parametrize(
    ("source", "sweeps", "first", "seeds"),
    [
        ({"traffic": {}}, [], None, (2, 2)),
        ({"traffic": {"seed": 10}, "seed": 20}, [], None, (12, 22)),
        ({"traffic": {"seed": 10}, "seed": 20}, [], 100, (102, 102)),
        ({"traffic": {}}, ["traffic.seed=50"], None, (52, 52)),
        ({"vehicles": CARS, "seed": 5}, [], None, (7, 7)),
        (None, [], 40, (42, 42)),
    ],
)
def test_the_third_run_has_the_third_seeds(source, sweeps, first, seeds):
    plan = planned(source, *sweeps, seeds=3, first_seed=first)
    third = played(plan, repeat=2)
    assert ((third.traffic or third).seed, third.seed) == seeds
    assert plan.seed(Key(0, 2)) == seeds[0]


def test_a_random_campaign_plays_the_drawn_scenarios():
    plan = planned(None, seeds=3)
    assert [plan.document(key) for key in plan.runs] == [random_scenario(k) for k in range(3)]


def test_a_sweep_of_the_junction_gets_a_four_way_with_nothing_placed_on_it():
    plan = planned(None, "junction.four_way.lane_width=3.5", seeds=12)
    for scenario in (played(plan, repeat=k) for k in range(12)):
        assert (scenario.obstacles, scenario.sumo_net) == ((), None)


def test_the_totals_keep_runs_with_sound_inputs_apart():
    runs = [
        {"cavs": 30, "emergency_brakes": 1, "interventions": 2, "input_faults": 0},
        {"cavs": 10, "interventions": 5, "input_faults": 3, "collisions_not_at_fault": 1},
        {"cavs": 10, "interventions": None, "input_faults": 0},
    ]
    totals = dict(evidence([Result("passed", run) for run in runs]))
    assert totals["interventions"].startswith("7 among 50 CAVs: 14 in 100")
    # A count of 2 has the textbook interval 0.242 to 7.22, and none has 0 to 3.69.
    sound = "2 among 40 CAVs in 2 runs: 5 in 100 (0.606 to 18.1)"
    assert totals["interventions with sound inputs"] == sound
    assert totals["collisions that a CAV is to blame for"].endswith("0 in 100 (0 to 7.38)")


def numbers(count):
    return ",".join(str(k / 10_000) for k in range(count))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--sweep", "link.los=0"], "did you mean 'loss'"),
        (["--sweep", "link.loss=0,0.5,2"], "link.loss=2: link.loss: must be from 0 to 1"),
        (["--sweep", "link.loss=nan"], "finite"),
        (["--sweep", "link.loss"], "KEY=VALUE"),
        (["--sweep", "link.loss=0,,1"], "not valid YAML"),
        (["--sweep", "link.loss=0,0.0"], "given twice"),
        (["--sweep", "link..loss=0"], "must look like"),
        (["--sweep", "duration.x=0"], "has no key 'x'"),
        (["--sweep", "traffic=5", "--seeds", "2"], "must be a mapping"),
        (["--sweep", "seed=x", "--seeds", "2"], "must be a number"),
        (["--sweep", "seed=1e15", "--seeds", "2"], "seed: must be from"),
        (["--sweep", "vehicles[1].speed=1"], "no item [1]"),
        (["--sweep", "vehicles.b.speed=1"], "unknown id 'b'"),
        (["--sweep", "vehicles.a.route=west_straight,up"], "route=up"),
        (["--sweep", "vehicles.a.depart=0,9", "--sweep", "duration=20,5"], "depart=9, duration=5"),
        (["--sweep", "vehicles.a.speed=1", "--sweep", "vehicles[0]={}"], "the same key"),
        (["--sweep", "link.loss=" + numbers(1001)], "the most is 1,000"),
        ([f"--sweep=link.{k}={numbers(900)}" for k in ("loss", "delay")], "810,000 points"),
        (["--seeds", "50001", "--sweep", "link.loss=0,0.1"], "the most is 100,000"),
        (["--seeds", "0"], "whole number from 1 to 100,000,"),
        (["--random"], "either SCENARIO or --random"),
        (["--dask", " "], "the address is empty"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(campaign, capsys, options, cause):
    assert campaign(*options) == 2
    assert cause in capsys.readouterr().err
    assert not Path("out").exists()


def test_it_needs_a_scenario_or_random(tmp_path, capsys):
    assert main(["campaign", "--out", str(tmp_path)]) == 2
    assert "either SCENARIO or --random" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("figures", "own", "drawn"),
    [
        ({"emergency_brakes": 3, "human_contacts": 1}, "passed", "passed"),
        ({"collisions": 1}, "collision", "passed"),
        ({"collisions": 1, "collisions_at_fault": 1, "stranded": 1}, "collision", "collision"),
        ({"sumo_collisions": 1}, "collision", "collision"),
        ({"stranded": 1}, "stranded", "stranded"),
    ],
)
def test_what_fails_a_run(figures, own, drawn):
    reply = {"summary": dict.fromkeys(FIGURES, 0) | figures}
    assert judge(planned({"vehicles": CARS}), reply).outcome == own
    assert judge(planned(None), reply).outcome == drawn


def test_a_run_with_an_excused_collision_is_kept_apart(tmp_path):
    with open_folder(tmp_path, planned(None, seeds=2), "code") as folder:
        folder.add(Key(0, 0), Result("passed", {"collisions": 0}))
        folder.add(Key(0, 1), Result("passed", {"collisions": 1}))
        folder.finish()
    assert '"excused/point-0-seed-1.yaml"' in (tmp_path / "results.csv").read_text()
    (file,) = tmp_path.rglob("*.yaml")
    assert file == tmp_path / "excused" / "point-0-seed-1.yaml"
    assert yaml.safe_load(file.read_text()) == random_scenario(1)


def test_text_stays_text_in_the_table():
    plan, table = planned({"vehicles": CARS}, """vehicles[0].id='=1+1,"x"'"""), io.StringIO()
    write_table(plan, {Key(0, 0): Result("error", {}, "@oops")}, table)
    row = table.getvalue().splitlines()[1]
    assert row.startswith('1,0,0,"error","\'=1+1,""x""",')
    assert row.endswith(',"\'@oops"')
