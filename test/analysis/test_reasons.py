"""The run folder and the report say why a CAV held or braked."""

import csv
import json
from dataclasses import replace

import pytest
from scripted_runs import Drive, scripted_run

from cav_coordinator.analysis import report_data
from cav_coordinator.analysis.audit import audit_run
from cav_coordinator.analysis.run_folder import write_run
from cav_coordinator.cli.console import conclude
from cav_coordinator.cli.main import main
from cav_coordinator.profiles.plan import Status
from cav_coordinator.profiles.reasons import Action, Reason, Rule
from cav_coordinator.simulation.records import Cycle, Episode

HOLDS = Reason("a", Action.HOLD, Rule.COMMITMENT, "h", "may arrive first")
BRAKES = Reason("a", Action.HARD_BRAKE, Rule.HUMANS, "h", "goes first")
OVERRULED = Reason("a", Action.OVERRULED, Rule.STOPPING_DISTANCE, "", "too close")
SAW = Reason("a", Action.INTERVENTION, Rule.OWN_SENSORS, "w", "is in its path")
ALONE = Reason("a", Action.HARD_BRAKE, Rule.FALLBACK, "", "no valid profile")
STEADY, HARD_AT_2 = ((0, 10),), ((0, 10), (2, 10), (3, 4))


def run_of(*statuses, speeds=STEADY, own_reactions=()):
    cycles = [Cycle(k / 2, 1, 0, 1, 1, s.label, details=s) for k, s in enumerate(statuses)]
    run = scripted_run([Drive("a", "west_straight", speeds)], 5, cycles=cycles)
    return replace(run, world=replace(run.world, own_reactions=own_reactions))


def why(*reasons, **more):
    return Status(cavs=1, reasons=reasons, **more)


def rows(folder):
    with (folder / "reasons.csv").open(newline="") as file:
        return list(csv.reader(file))


def events(run):
    return [each["text"] for each in report_data.report_data(run, audit_run(run))["events"]]


def test_cycles_join_into_episodes(tmp_path, capsys):
    run = run_of(
        why(HOLDS),
        why(HOLDS, OVERRULED, locks=(("h", "a"),)),
        why(OVERRULED, locks=(("a", "h"),)),
        why(HOLDS),
        own_reactions=(Episode(3.0, 4.0, SAW), Episode(4.5, 4.55, ALONE)),
    )
    summary = write_run(run, tmp_path)
    assert [",".join(row) for row in rows(tmp_path)] == [
        "start,end,vehicle,action,rule,road_user,detail",
        "0.000,1.000,a,hold,3,h,may arrive first",
        "0.500,1.500,a,overruled,4,,too close",
        "0.500,1.500,a,lock,8,h,waits in a ring",
        "0.500,1.500,h,lock,8,a,waits in a ring",
        "1.500,2.000,a,hold,3,h,may arrive first",
        "3.000,4.000,a,intervention,10,w,is in its path",
    ]
    assert (summary["locks"], summary["overruled"], summary["interventions"]) == (1, 2, 1)
    conclude(summary, tmp_path)
    printed = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert ["interventions", "1"] in printed
    assert ["locks", "1"] in printed
    assert {
        "a holds under rule 3 (commitment): h may arrive first (1.0 s)",
        "a -> h -> a wait for each other: rule 8 (no deadlock) (1.0 s)",
        "a brakes against its profile under rule 10 (own sensors): w is in its path (1.0 s)",
    } < set(events(run))


def test_a_lock_whose_ring_changes_counts_once(tmp_path):
    rings = [(("a", "h"),), (("a", "g"), ("b", "k")), (), (("a", "h"),)]
    assert write_run(run_of(*(why(locks=each) for each in rings)), tmp_path)["locks"] == 3


def test_a_hard_brake_in_the_trace_gets_its_rule():
    def said(*statuses, own=()):
        brakes = tuple(Episode(1.9, 3.0, reason) for reason in own)
        texts = events(run_of(*statuses, speeds=HARD_AT_2, own_reactions=brakes))
        assert not any("Told to brake" in text for text in texts)
        (text,) = (text for text in texts if text.startswith("a brakes past its limit"))
        return text.partition(" under ")[2]

    told = (why(), why(), why(), why(BRAKES, braking_hard=("a",)))
    assert said(*told, own=(SAW,)) == "rule 5 (humans): h goes first"
    assert said(why(HOLDS), own=(ALONE, SAW)) == "rule 10 (own sensors): w is in its path"
    assert said(why(), own=(ALONE,)) == "rule 2 (fallback): no valid profile"
    assert said(why()) == ""


def test_an_own_brake_has_a_row_for_the_time_on_the_road(tmp_path):
    run = run_of(why(), speeds=HARD_AT_2)
    trip = replace(run.world.trips[0], own_brakes=((2, 3), (90, 99)))
    run = replace(run, world=replace(run.world, trips=(trip,)))
    write_run(run, tmp_path)
    assert [row[:6] for row in rows(tmp_path)[1:]] == [
        ["2.000", "3.000", "a", "own_brake", "10", ""]
    ]
    assert any(text.startswith("a brakes by itself") for text in events(run))


def test_the_console_names_who_is_to_blame(tmp_path, capsys):
    crash = {"vehicles": ["a", "w"], "time": 1.0, "at_fault": ["a"], "excuse": None}
    conclude(write_run(run_of(why()), tmp_path) | {"collision_list": [crash]}, tmp_path)
    assert "a and w at 1.0 s; a to blame" in capsys.readouterr().out


def test_a_withheld_plan_neither_begins_nor_ends_an_episode(tmp_path):
    run = run_of(why(HOLDS), why(BRAKES), why(HOLDS))
    first, second, third = run.cycles
    write_run(replace(run, cycles=(first, replace(second, status="withheld"), third)), tmp_path)
    assert [row[:4] for row in rows(tmp_path)[1:]] == [["0.000", "1.500", "a", "hold"]]


def test_holds_do_not_crowd_out_what_is_graver(monkeypatch):
    monkeypatch.setattr(report_data, "MAX_EVENTS", 1)
    (text,) = events(run_of(why(HOLDS), why(BRAKES)))
    assert text.startswith("a must brake hard")


def test_ids_stay_text(tmp_path):
    name = '=1+1,"\n</script><b>'
    write_run(run_of(why(replace(HOLDS, road_user=name))), tmp_path)
    assert rows(tmp_path)[1][5] == "'" + name
    assert "</script><b>" not in (tmp_path / "report.html").read_text()


def test_a_folder_of_the_first_release_is_shown_and_replaced(tmp_path, capsys):
    summary = write_run(run_of(why()), tmp_path)
    (tmp_path / "reasons.csv").unlink()
    summary["files"].remove("reasons.csv")
    old = {k: v for k, v in summary.items() if k not in ("interventions", "locks", "overruled")}
    (tmp_path / "summary.json").write_text(json.dumps(old))
    assert conclude(old, tmp_path) == 0
    assert "interventions" not in capsys.readouterr().out
    assert "reasons.csv" in write_run(run_of(why()), tmp_path)["files"]


def simulated(tmp_path, capsys, text):
    (tmp_path / "s.yaml").write_text(text)
    main(["simulate", str(tmp_path / "s.yaml"), "--out", str(tmp_path / "run")])
    return capsys.readouterr()


def test_a_cav_whose_radio_is_dead_says_why_it_stands(tmp_path, capsys):
    simulated(tmp_path, capsys, "{duration: 20, vehicles: [{id: a, silent: [[0, 14]]}]}")
    ((start, end, *why_),) = rows(tmp_path / "run")[1:]
    assert why_ == ["a", "hold", "2", "", "no valid profile"]
    assert 5 < float(start) < 14 < float(end) < 15.5


def test_an_obstacle_on_top_of_a_vehicle_is_warned_of(tmp_path, capsys):
    parked = "{id: w, kind: vehicle, waypoints: [[0, -90, -2], [9, -90, -2]]}"
    said = simulated(
        tmp_path, capsys, f"{{duration: 1, vehicles: [{{id: a}}], obstacles: [{parked}]}}"
    )
    assert "a and w overlap at the start" in said.err


@pytest.mark.parametrize(
    ("more", "warning"),
    [
        ("obstacles: [{id: w, waypoints: [[0, 3707, 7371], [9, 3709, 7371]]}]", "w keeps far from"),
        ("obstacles: [{id: w, waypoints: [[5, 0, 9], [9, 0, 4]]}]", "w appears at 5 s"),
        ("junction: {coverage: [[-30, -30], [30, -30], [30, 30], [-30, 30]]}", "coverage is too"),
    ],
)
def test_a_scenario_that_cannot_test_what_was_meant_gets_a_warning(tmp_path, capsys, more, warning):
    said = simulated(tmp_path, capsys, f"{{duration: 1, vehicles: [{{id: a}}], {more}}}")
    assert warning in said.err


def test_the_report_gives_the_excuse():
    behind = Drive("h", "west_straight", ((0, 14),), kind="hdv")
    run = scripted_run([Drive("a", "west_straight", ((0, 5),), position=20), behind], 5)
    assert any("no CAV to blame (excuse: hit_from_behind)" in text for text in events(run))
