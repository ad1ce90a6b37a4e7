import json
from random import Random

import numpy as np
import pytest

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.cli.main import main
from cav_coordinator.errors import InputError
from cav_coordinator.simulation.on_board import OnBoard
from cav_coordinator.simulation.scenario import Scripted
from cav_coordinator.simulation.scenario_file import scenario_from_mapping
from cav_coordinator.studies.search import rounds
from cav_coordinator.studies.search.dials import DIALS, Dials
from cav_coordinator.studies.search.families import FAMILIES
from cav_coordinator.studies.search.files import write_search
from cav_coordinator.studies.search.probe import FAR, probe
from cav_coordinator.studies.search.rounds import Round, play_round
from cav_coordinator.studies.search.shrink import shrink


def blind(name, kind, route="west_straight", **more):
    return {"id": name, "kind": kind, "route": route, "driver": {"model": "scripted"}, **more}


@pytest.mark.parametrize("family", FAMILIES)
def test_every_point_is_a_scenario_whose_scripts_keep_to_the_assumptions(family):
    random = Random(0)
    points = [[random.choice((0, 1, random.random())) for _ in range(DIALS)] for _ in range(60)]
    for point in points:
        scenario = scenario_from_mapping(FAMILIES[family](Dials(point)))
        slowest, tightest = (1.2, 1.5) if scenario.reports_response_time else (0.55, 2.5)
        assert scenario.actuator.time <= slowest + 1e-9
        assert (scenario.actuator.jerk or tightest) >= tightest
        for vehicle in scenario.vehicles:
            if isinstance(vehicle.driver, Scripted):
                time, speed = np.array(vehicle.driver.speeds).T
                rates = np.diff(speed) / np.diff(time)
                assert rates.min() >= -ASSUMED.hard_braking - 1e-6
                assert rates.max() <= ASSUMED.full_throttle + 1e-6
                assert time[-1] + vehicle.route.length / 2 / speed[-1] < scenario.duration


def test_the_gap_is_to_whoever_is_ahead_and_an_excused_collision_earns_nothing():
    def played(*vehicles):
        return probe({"duration": 20, "vehicles": list(vehicles)})

    following = played(blind("cav", "cav"), blind("car", "hdv", position=20))
    assert (following.gap, following.between) == (pytest.approx(15.2), ("cav", "car"))
    rammed = played(blind("cav", "cav", position=20), blind("car", "hdv", speed=14))
    assert (rammed.failure, rammed.excused, rammed.gap) == ("", 1, FAR)
    assert played(blind("cav", "cav"), blind("car", "hdv", "east_straight")).gap == FAR


def test_a_collision_shrinks_to_those_in_it():
    vehicles = [
        blind("cav", "cav", speed=12.34),
        blind("far", "hdv", "north_right", depart=1.23),
        blind("slow", "hdv", position=30, speed=4.56),
    ]
    faults = {"link": {"delay": 0.21, "loss": 0.0}, "actuator_lag": 0.33}
    faults |= {"actuator_delay": 0.12, "actuator_jerk": 2.34}
    small, _ = shrink(probe({"duration": 30, "vehicles": vehicles, **faults}))
    assert small.failure == "collision"
    assert small.scenario == {
        "duration": 7,
        "vehicles": [vehicles[0] | {"speed": 12}, vehicles[2] | {"speed": 5}],
    }


def test_a_stall_shrinks_to_its_cause_and_keeps_its_time():
    vehicles = [
        blind("passes", "hdv", "east_straight", position=150),
        blind("stands", "hdv", speed=0),
    ]
    small, _ = shrink(probe({"duration": 6, "vehicles": vehicles}))
    assert (small.failure, small.scenario) == (
        "stranded",
        {"duration": 6, "vehicles": vehicles[1:]},
    )


def test_the_optimiser_narrows_the_gap(monkeypatch):
    def two_blind_cars(dial):
        leader = blind("car", "hdv", position=165 + dial(0, 4) + dial(0, 4) + dial(0, 4))
        return {"duration": 5, "vehicles": [blind("cav", "cav", position=160), leader]}

    monkeypatch.setitem(FAMILIES, "two", two_blind_cars)
    drawn, steered = (play_round(Round("two"), runs) for runs in (rounds.POPULATION, 72))
    assert (steered.runs, steered.failure) == (72, None)
    assert steered.closest.gap < drawn.closest.gap / 2


def test_it_finds_cavs_without_brakes_and_simulate_replays_the_file(monkeypatch, tmp_path):
    monkeypatch.setattr(OnBoard, "acceleration", lambda *_: 0.0)
    outcome = play_round(Round("braking_leader"), runs=12)
    (failure,) = write_search(tmp_path, 0, [outcome])["failures"]
    assert (failure["kind"], len(outcome.failure.scenario["vehicles"])) == ("collision", 2)
    assert main(["simulate", str(tmp_path / failure["file"]), "--out", str(tmp_path / "run")]) == 1
    assert json.loads((tmp_path / "run/summary.json").read_text())["collisions_at_fault"] == 1
    write_search(tmp_path, 0, [])
    assert sorted(file.name for file in tmp_path.iterdir()) == ["run", "search.json"]


def test_the_shortest_search_plays_every_family(tmp_path, capsys):
    status = main(["search", "--minutes", "0.001", "--jobs", "1", "--out", str(tmp_path)])
    figures = json.loads((tmp_path / "search.json").read_text())
    assert list(figures["families"]) == list(FAMILIES)
    assert status == bool(figures["failures"])
    assert f"{figures['runs']} runs" in capsys.readouterr().out


@pytest.mark.parametrize("minutes", ["0", "nan", "soon", "1e9"])
def test_bad_minutes_are_refused(tmp_path, capsys, minutes):
    assert main(["search", "--minutes", minutes, "--out", str(tmp_path)]) == 2
    assert "--minutes: must be above 0" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["search.json", "failure-walker-0.yaml"])
def test_somebody_elses_file_is_left_alone(tmp_path, capsys, name):
    (tmp_path / name).write_text("mine")
    assert main(["search", "--out", str(tmp_path)]) == 2
    assert name in capsys.readouterr().err


def test_an_unknown_family_is_refused():
    with pytest.raises(InputError, match="did you mean 'walker'"):
        play_round(Round("walkers"))
