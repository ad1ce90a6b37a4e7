"""What a replay tells of the plans, of a wrong junction, and of the bag's end."""

import numpy as np
import pytest
from bag_making import EPOCH, ODOMETRY, STANDARD, WAVES, drive, stamped, summary, table, write_bag

from cav_coordinator.bags.definitions import CYCLE, typestore
from cav_coordinator.messages import reading

WRONG = "is the scenario's junction the one"
OTHER_ROUTES = "junction: {paths: {lane: {points: [[500, 0], [600, 0]]}}}"


def test_profiles_csv_holds_what_was_planned(waves, replay, tmp_path):
    rows = table(replay(write_bag(tmp_path / "bag", waves.cycles[:4])).out / "profiles.csv")
    record = typestore(CYCLE).deserialize_cdr(waves.cycles[2][3], CYCLE)
    profiles = reading.profiles(record.plan, EPOCH)
    assert {row["id"] for row in rows} == {profile.vehicle for profile in profiles} == {"a", "b"}
    for profile in profiles:
        own = [row for row in rows if (row["cycle"], row["id"]) == ("1.000", profile.vehicle)]
        time, motion = [float(row["time"]) for row in own], profile.trajectory
        assert float(own[0]["expires"]) == pytest.approx(profile.expires, abs=1e-3)
        for key, tolerance in (("speed", 0.04), ("position", 0.26)):
            kept = np.interp(profile.start + motion.time, time, [float(row[key]) for row in own])
            assert kept == pytest.approx(getattr(motion, key), abs=tolerance)


def test_a_car_is_unrouted_only_on_its_passage_and_each_pass_has_its_id(waves, replay, tmp_path):
    route = waves.scenario.junction.routes["west_left"]
    bag = write_bag(tmp_path / "bag", drive(route, speed=10) + drive(route, 100, 10))
    done = replay(bag, "--odometry", "/odom")
    assert summary(done.out)["flagged"] == {}
    passes = {(row["id"], float(row["cycle"]) > 90) for row in table(done.out / "profiles.csv")}
    assert passes == {("/odom", False), ("/odom (2)", True)}
    done = replay(bag, "--odometry", "/odom", "--route", "west_right")
    assert summary(done.out)["flagged"]["unrouted"] == ["/odom"]


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (WAVES.replace("radius: 45", "radius: 90"), "but here it is 45 m along it"),
        (WAVES.replace("radius: 45", "radius: 45, lane_width: 3.5"), "not even the first profile"),
        (OTHER_ROUTES, "which is no route here"),
    ],
    ids=["larger", "narrower", "other routes"],
)
def test_a_check_on_the_wrong_junction_says_so(waves, replay, tmp_path, text, told):
    (tmp_path / "wrong.yaml").write_text(text)
    bag = write_bag(tmp_path / "bag", waves.cycles[:4])
    done = replay(bag, "--check", scenario=tmp_path / "wrong.yaml")
    assert done.status == 1
    assert told in done.complained
    assert WRONG in done.complained


def test_inputs_on_the_wrong_junction_say_so(waves, replay, tmp_path):
    (tmp_path / "wrong.yaml").write_text(OTHER_ROUTES)
    bag = write_bag(tmp_path / "bag", waves.inputs[:40])
    assert WRONG in replay(bag, scenario=tmp_path / "wrong.yaml").complained
    assert WRONG not in replay(bag).complained


def test_who_drives_when_the_bag_ends_is_not_stranded(waves, replay, tmp_path):
    done = replay(write_bag(tmp_path / "bag", waves.cycles[:6]))
    assert (summary(done.out)["stranded"], summary(done.out)["under_way"]) == (0, 3)
    assert "3 still under way" in (done.out / "report.html").read_text()


def test_who_has_long_stood_when_the_bag_ends_is_stranded(waves, replay, tmp_path):
    rows = drive(waves.scenario.junction.routes["west_left"], speed=10)[:35]
    topic, kind, last, data = rows[-1]
    message = STANDARD.deserialize_cdr(data, ODOMETRY)
    message.twist.twist.linear.x = 0.0
    for time in range(last + 10**9 // 2, last + 32 * 10**9, 10**9 // 2):
        standing = STANDARD.serialize_cdr(stamped(message, time, "map"), ODOMETRY)
        rows.append((topic, kind, time, bytes(standing)))
    done = replay(write_bag(tmp_path / "bag", rows), "--odometry", "/odom")
    assert (summary(done.out)["stranded"], summary(done.out)["under_way"]) == (1, 0)
