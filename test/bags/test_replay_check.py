import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest
from bag_making import WAVES, record, summary, table, write_bag

from cav_coordinator.bags.definitions import CYCLE, typestore
from cav_coordinator.bags.regression import check_bag
from cav_coordinator.coordinator import Coordinator
from cav_coordinator.errors import InputError


@pytest.fixture
def other_cost(tmp_path):
    path = tmp_path / "other.yaml"
    path.write_text(WAVES + "planner: {cost: travel_time}\n")
    return path


def changed(rows, index, change):
    store = typestore(CYCLE)
    cycle = store.deserialize_cdr(rows[index][3], CYCLE)
    change(cycle)
    return [
        *rows[:index],
        (*rows[index][:3], store.serialize_cdr(cycle, CYCLE)),
        *rows[index + 1 :],
    ]


def test_a_recording_repeats_and_its_trace_is_what_happened(waves, replay, tmp_path):
    done = replay(write_bag(tmp_path / "bag", waves.rows), "--check")
    assert (done.status, done.complained) == (0, "")
    assert f"in {len(waves.cycles)} cycles repeat exactly" in done.said
    figures = summary(done.out)
    assert [figures[key] for key in ("cavs", "hdvs", "collisions", "stranded")] == [3, 1, 0, 0]
    assert "Replay of /gate/cycles" in (done.out / "report.html").read_text()
    for name in "abch":
        truth = waves.trace.of(name)
        rows = [row for row in table(done.out / "trace.csv") if row["id"] == name]
        time, x, y = ([float(row[key]) for row in rows] for key in ("time", "x", "y"))
        assert len(rows) >= len(truth) - 6
        assert x == pytest.approx(np.interp(time, truth.time, truth.x), abs=0.01)
        assert y == pytest.approx(np.interp(time, truth.time, truth.y), abs=0.01)


def test_the_other_cost_fails_and_is_named(waves, replay, other_cost, tmp_path):
    bag = write_bag(tmp_path / "bag", waves.cycles[:4])
    done = replay(bag, "--check", scenario=other_cost)
    assert done.status == 1
    assert "check failed: at 0.0 s" in done.said
    assert "cost is travel_time, not speed_tracking" in done.complained
    assert replay(bag, scenario=other_cost).status == 0
    assert replay(bag, "--check", "--recorded-parameters", scenario=other_cost).status == 0


def test_the_first_difference_is_given_with_vehicle_time_and_size(waves, site_file, tmp_path):
    def nudge(cycle):
        profile = next(each for each in cycle.plan.profiles if each.vehicle == "b")
        profile.position = profile.position + 1e-6

    bag = write_bag(tmp_path / "bag", changed(changed(waves.cycles[:6], 3, nudge), 5, nudge))
    with pytest.raises(
        AssertionError, match=r"at 1\.5 s .* vehicle 'b' .* by up to 1e-06 m; that is rounding"
    ):
        check_bag(bag, site_file)
    check_bag(bag, site_file, tolerance=1e-5)


@pytest.mark.parametrize(("apart", "rounding"), [(1e-8, True), (0.1, False)])
def test_rounding_in_the_first_plan_is_not_put_down_to_the_junction(
    waves, replay, tmp_path, apart, rounding
):
    def nudge(cycle):
        cycle.plan.profiles[0].position = cycle.plan.profiles[0].position + apart

    done = replay(write_bag(tmp_path / "bag", changed(waves.cycles[:2], 0, nudge)), "--check")
    assert done.status == 1
    assert ("--tolerance" in done.said, "junction" in done.complained) == (rounding, not rounding)


@pytest.mark.parametrize(
    ("change", "told"),
    [
        (lambda cycle: cycle.plan.profiles.pop(), "has a profile only in the replay"),
        (lambda cycle: setattr(cycle.plan.profiles[0], "commitment", 7), "commitment"),
        (lambda cycle: setattr(cycle.plan.profiles[0], "stop_position", 1.0), "stop position"),
        (lambda cycle: setattr(cycle.plan.profiles[0].expires, "nanosec", 1000), "expiry by"),
        (lambda cycle: setattr(cycle.plan.profiles[0], "speed", np.zeros(0)), "malformed"),
        (lambda cycle: cycle.plan.order.reverse(), "crossing order"),
    ],
)
def test_every_part_of_a_plan_is_checked(waves, site_file, tmp_path, change, told):
    with pytest.raises(AssertionError, match=told):
        check_bag(write_bag(tmp_path / "bag", changed(waves.cycles[:2], 1, change)), site_file)


def test_a_plan_that_no_vehicle_got_shows_as_withheld(waves, replay, tmp_path):
    rows = changed(waves.cycles[:3], 1, lambda cycle: setattr(cycle, "published", False))
    done = replay(write_bag(tmp_path / "bag", rows), "--check")
    assert [row["status"] for row in table(done.out / "cycles.csv")] == ["ok", "withheld", "ok"]
    assert (done.status, summary(done.out)["fallbacks"]) == (0, 1)


def test_a_cycle_that_raises_fails_the_check(waves, site_file, tmp_path, monkeypatch):
    monkeypatch.setattr(Coordinator, "step", lambda *_: 1 / 0)
    with pytest.raises(AssertionError, match="raised ZeroDivisionError"):
        check_bag(write_bag(tmp_path / "bag", waves.cycles[:2]), site_file)


def test_a_restart_and_a_live_change_of_parameters_repeat(waves, replay, tmp_path):
    rows, _ = record(waves.scenario, until=5.9, change_at=2, restart_at=4)
    done = replay(write_bag(tmp_path / "bag", rows), "--check")
    assert (done.status, done.complained) == (0, "")
    assert "in 12 cycles" in done.said


def test_a_clock_that_jumps_back_gives_a_second_lap(waves, replay, tmp_path):
    lap = waves.cycles[:5]
    again = [(topic, kind, time + 10**10, data) for topic, kind, time, data in lap]
    done = replay(write_bag(tmp_path / "bag", lap + again), "--check")
    assert done.status == 0
    assert "jumps back" in done.complained
    assert {"a", "a (2)"} <= {row["id"] for row in table(done.out / "trace.csv")}
    assert summary(done.out)["collisions"] == 0


def test_a_bag_from_mid_run_is_checked_from_an_empty_junction_on(
    waves, replay, other_cost, tmp_path
):
    bag = write_bag(tmp_path / "bag", waves.cycles[4:42])
    done = replay(bag, "--check")
    assert done.status == 0
    assert "not checked: the bag lacks the coordinator's cycles 0 to 3" in done.complained
    done = replay(bag, "--check", scenario=other_cost)
    assert done.status == 1
    assert "vehicle 'c'" in done.said


def test_a_bag_from_mid_run_repeats_with_ids_ahead_of_the_clock(waves, replay, tmp_path):
    rows, _ = record(waves.scenario, until=25, after_plan=2 * 10**12)
    cycles = [row for row in rows if row[0] == "/gate/cycles"]
    done = replay(write_bag(tmp_path / "bag", cycles[4:]), "--check")
    assert done.status == 0


def test_a_bag_that_can_prove_nothing_says_why(waves, replay, site_file, tmp_path):
    done = replay(write_bag(tmp_path / "late", waves.cycles[4:8]), "--check")
    assert done.status == 2
    assert "cannot check: the bag lacks" in done.complained
    with pytest.raises(InputError, match="nothing to check"):
        check_bag(write_bag(tmp_path / "idle", waves.cycles[34:37]), site_file)
    with pytest.raises(InputError, match="records of a `cycles` topic"):
        check_bag(write_bag(tmp_path / "inputs", waves.inputs[:9]), site_file)


def test_a_bag_cut_short_is_checked_as_far_as_it_goes(waves, replay, tmp_path):
    file = write_bag(tmp_path / "bag", waves.cycles[:8]) / "bag.mcap"
    file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])
    done = replay(file, "--check")
    assert done.status == 0
    assert "cut short" in done.complained
    assert 2 <= summary(done.out)["cycles"] < 8


def test_two_junctions_in_one_bag_need_a_choice(waves, replay, tmp_path):
    other = [("/yard/log", *row[1:]) for row in waves.cycles[:3]]
    bag = write_bag(tmp_path / "bag", waves.cycles[:2] + other)
    done = replay(bag)
    assert done.status == 2
    assert all(word in done.complained for word in ("--topic", "/gate/cycles", "/yard/log"))
    assert "in 3 cycles" in replay(bag, "--check", "--topic", "yard").said
    assert "in 2 cycles" in replay(bag, "--check", "--topic", "/gate/cycles").said


def test_the_folder_that_holds_the_bag_is_refused_as_out(waves, replay, tmp_path):
    bag = write_bag(tmp_path / "run" / "bag", waves.cycles[:2])
    (tmp_path / "link").symlink_to(bag)
    for given, out in [(bag, bag.parent), (bag, bag), (tmp_path / "link/bag.mcap", bag.parent)]:
        done = replay(given, out=out)
        assert done.status == 2
        assert "holds the bag" in done.complained
    assert f"did you mean {bag}?" in replay(bag.parent).complained
    assert sorted(path.name for path in bag.parent.rglob("*")) == [
        "bag",
        "bag.mcap",
        "metadata.yaml",
    ]


def test_an_old_bag_with_no_definitions_is_checked_with_no_ros(waves, site_file, tmp_path):
    file = write_bag(tmp_path / "bag", waves.cycles[:2], "sqlite3") / "bag.db3"
    with closing(sqlite3.connect(file)) as database:
        database.executescript(
            "DROP TABLE message_definitions;"
            "INSERT INTO topics VALUES (9, '/lidar', 'odd_msgs/msg/Scan', 'other', '}{', '');"
            "INSERT INTO messages VALUES (99, 9, 0, x'ffff');"
        )
    absent = ["rclpy", "cav_coordinator.msg", "std_msgs", "builtin_interfaces", "diagnostic_msgs"]
    code = f"import sys; sys.modules.update(dict.fromkeys({absent}))\n"
    code += "import cav_coordinator.cli.__main__"
    words = ["replay", file, "--scenario", site_file, "--out", tmp_path / "out", "--check"]
    done = subprocess.run([sys.executable, "-c", code, *words], capture_output=True, check=False)
    assert (done.returncode, done.stderr) == (0, b"")
