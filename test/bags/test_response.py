"""`response`, and a replay's tracking error.

`first_follower` holds the states and plans of a demo whose cars had the tracking law of release
0.1.0. Never make it anew.
"""

from pathlib import Path

import pytest
from bag_making import drive, summary, write_bag
from rosbags.rosbag2 import Reader

from cav_coordinator.bags.definitions import PLAN, typestore
from cav_coordinator.simulation.scenario_file import load_site

DEMO = Path(__file__).with_name("first_follower")
SITE = DEMO / "scenario.yaml"
RELEASE = Path(__file__).with_name("stored") / "0.1.0"


@pytest.fixture(scope="module")
def rows():
    with Reader(DEMO / "bag") as reader:
        return [(c.topic, c.msgtype, time, bytes(data)) for c, time, data in reader.messages()]


def test_a_stored_demo_gives_the_settings_of_its_cars(response):
    done = response(DEMO / "bag", "--vehicle", "b")
    assert (done.status, done.complained) == (0, "")
    assert done.times == pytest.approx({"b": 0.45}, abs=0.04)
    _, keys, parameters, stated = done.said.splitlines()
    assert "actuator_delay: 0.1" in keys
    times = keys[keys.index("actuator_delay") :]
    assert "actuator_lag: 0." in times
    assert parameters.endswith(f"on_board node  {times}")
    assert stated.endswith(f"response_time: {done.times['b']:.2f}")


def test_two_seconds_are_too_little(response):
    done = response(RELEASE / "bag", "--scenario", RELEASE / "junction.yaml")
    assert done.status == 1
    assert done.said.startswith("a: cannot tell: it tracks profiles undisturbed for only")


def test_another_junction_is_named_as_the_cause(response):
    done = response(DEMO / "bag", "--scenario", RELEASE / "junction.yaml")
    assert done.status == 1
    assert "a: cannot tell: the scenario's junction has no route 'west_left'" in done.said
    done = response(DEMO / "bag", "--scenario", "standing_start", "--vehicle", "b")
    assert "or the junction is another" in done.said


def test_profiles_that_cannot_be_driven_are_left_out(response, rows, tmp_path):
    def spoilt(data):
        plan = store.deserialize_cdr(data, PLAN)
        for profile in plan.profiles:
            profile.speed = profile.speed[:1]
        return bytes(store.serialize_cdr(plan, PLAN))

    store = typestore(PLAN)
    rows = [(*row[:3], spoilt(row[3])) if row[1] == PLAN else row for row in rows]
    done = response(write_bag(tmp_path / "bag", rows), "--scenario", SITE)
    assert done.said.count("cannot tell: it accepted none of the bag's profiles") == 2


def test_bad_input_names_its_cause(response, rows, tmp_path):
    states = write_bag(tmp_path / "states", [row for row in rows if row[1] != PLAN])
    odometry = write_bag(tmp_path / "odometry", drive(load_site(SITE).junction.route("west_left")))
    for words, cause in [
        ((DEMO / "bag", "--vehicle", "c"), "--vehicle: unknown CAV 'c'"),
        ((DEMO / "bag", "--frame", "site"), "no CAV's state that can be used"),
        ((states,), "give --scenario"),
        ((states, "--scenario", SITE), "it holds no profiles"),
        ((odometry, "--scenario", SITE), "it holds no CAV's states"),
        ((tmp_path / "none",), "no such file"),
    ]:
        done = response(*words)
        assert (done.status, done.said) == (2, "")
        assert cause in done.complained


def test_a_replay_knows_the_tracking_error_only_with_the_recorded_plans(replay, rows, tmp_path):
    told = replay(DEMO / "bag", scenario=SITE)
    assert summary(told.out)["max_tracking_error"] == pytest.approx(0.28, abs=0.02)  # the demo's
    states = write_bag(tmp_path / "bag", [row for row in rows[:60] if row[1] != PLAN])
    untold = replay(states, scenario=SITE)
    assert [ride["tracking_error"] for ride in summary(untold.out)["rides"]] == [None, None]
    assert "not known" in untold.said


def test_limits_other_than_the_recorded_ones_get_a_warning(response, waves, site_file, tmp_path):
    bag = write_bag(tmp_path / "bag", waves.cycles[:4])
    assert "check --scenario" not in response(bag, "--scenario", site_file).complained
    other = tmp_path / "other.yaml"
    other.write_text("planner: {max_jerk: 0}")
    said = response(bag, "--scenario", other).complained
    assert "the bag's max_jerk is 2.5, and the scenario's 0; check --scenario" in said
