import csv
import json
import os
import resource
import signal
from dataclasses import replace
from pathlib import Path

import pytest
from scripted_runs import Drive, scripted_run

from cav_coordinator.analysis.run_folder import FILES, bag_folder, check_out, write_run
from cav_coordinator.errors import InputError

pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")

OLD = scripted_run([Drive("old", "west_left")], 2, name="old")
NEW = scripted_run([Drive("new", "east_left")], 20, name="new")
MOVES = 2 * len(FILES) + 1  # each file out, the turning point, each file in


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def recorded_bag(folder):
    bag = bag_folder(folder)
    bag.mkdir()
    (bag / "data.mcap").write_bytes(b"recorded")
    return bag


def before_move(number, act, monkeypatch):
    """Call `act` just before a file is renamed for the `number`th time."""
    moves, move = iter(range(1000)), Path.replace

    def counted(source, target):
        if next(moves) == number:
            act()
        return move(source, target)

    monkeypatch.setattr(Path, "replace", counted)


def write_and_be_killed(move, monkeypatch, folder, bag=None):
    if not (child := os.fork()):
        try:
            before_move(move, lambda: os.kill(os.getpid(), signal.SIGKILL), monkeypatch)
            write_run(NEW, folder, bag)
        finally:
            os._exit(0)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGKILL


def test_the_files_and_their_columns(tmp_path):
    out = tmp_path / "deep" / "run"
    check_out(out)
    assert not out.parent.exists()
    summary = write_run(NEW, out)
    assert names(out) == sorted(FILES) == summary["files"]
    assert json.loads((out / "summary.json").read_text()) == summary
    trace = (out / "trace.csv").read_text().splitlines()
    assert trace[0] == "time,id,kind,x,y,yaw,speed,length,width"
    assert trace[1] == '0.0000,"new",cav,89.9778,2.0000,3.141593,10.0000,4.8,1.9'
    assert len(trace) == len(NEW.world.trace) + 1
    assert (out / "cycles.csv").read_text().splitlines()[:2] == [
        "time,cavs,hdvs,cycle_ms,solve_ms,status",
        "0.000,1,0,5.000,2.000,ok",
    ]


def test_ids_stay_text_and_distinct(tmp_path):
    ids = ["007", "7", "=1+1", "'=1+1", "-1", "@a", "\t=b", 'a,"b"', "two\nlines", "车"]
    write_run(scripted_run([Drive(each, "west_left") for each in ids], 0), tmp_path)
    with (tmp_path / "trace.csv").open(newline="", encoding="utf-8") as file:
        cells = [row["id"] for row in csv.DictReader(file)]
    assert not any(cell.lstrip()[0] in "=+-@" for cell in cells)
    assert [cell.removeprefix("'") for cell in cells] == ids


def test_a_second_run_replaces_the_first_with_its_bag_and_nothing_else(tmp_path):
    write_run(OLD, tmp_path, recorded_bag(tmp_path))
    assert names(tmp_path) == sorted([*FILES, "bag"])
    (tmp_path / "notes.txt").write_text("mine")
    write_run(NEW, tmp_path)
    assert names(tmp_path) == sorted([*FILES, "notes.txt"])
    assert '"new"' in (tmp_path / "trace.csv").read_text()


@pytest.mark.parametrize("name", [*FILES, "trace.csv/inner", "bag/data.mcap"])
def test_a_file_that_no_run_wrote_is_never_replaced(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("{}")
    with pytest.raises(InputError, match=f"holds {name}, which no earlier run wrote"):
        check_out(tmp_path, bag=True)
    bag = recorded_bag(tmp_path)
    before = contents(tmp_path)
    with pytest.raises(InputError, match="no earlier run wrote"):
        write_run(NEW, tmp_path, bag)
    assert contents(tmp_path) == before


def test_a_file_added_to_a_run_s_bag_is_not_deleted_with_it(tmp_path):
    write_run(OLD, tmp_path, recorded_bag(tmp_path))
    (tmp_path / "bag" / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match=r"bag/notes\.txt"):
        check_out(tmp_path)


@pytest.mark.parametrize("target", ["file", "file/run", "dangling", "x" * 300])
def test_a_target_that_cannot_be_a_folder_is_refused(tmp_path, target):
    (tmp_path / "file").touch()
    (tmp_path / "dangling").symlink_to(tmp_path / "nowhere")
    with pytest.raises(InputError, match=r"not a folder|too long"):
        check_out(tmp_path / target)


def test_running_out_of_room_keeps_the_earlier_run(tmp_path):
    write_run(OLD, tmp_path)
    before, limits = contents(tmp_path), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, limits[1]))  # the trace fits, not the page
    try:
        with pytest.raises(InputError, match="cannot write"):
            write_run(NEW, tmp_path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("move", range(MOVES))
def test_a_kill_at_any_move_mixes_nothing_and_loses_nothing(tmp_path, move, monkeypatch):
    out = tmp_path / "run"
    write_run(OLD, out)
    write_run(NEW, tmp_path / "new")
    runs = [contents(out), contents(tmp_path / "new")]
    write_and_be_killed(move, monkeypatch, out)
    seen = {name: data for name, data in contents(out).items() if name in FILES}
    assert any(seen.items() <= run.items() for run in runs)
    assert seen in runs or "summary.json" not in seen
    check_out(out)
    assert contents(out) == runs[move > len(FILES)]


def test_a_recording_outlives_a_swap_that_is_undone(tmp_path, monkeypatch):
    write_run(OLD, tmp_path)
    write_and_be_killed(3, monkeypatch, tmp_path, recorded_bag(tmp_path))
    check_out(tmp_path)
    assert [path.read_bytes() for path in tmp_path.glob("recording-*/bag/*")] == [b"recorded"]


def test_ctrl_c_waits_for_the_swap(tmp_path, monkeypatch):
    write_run(OLD, tmp_path)
    before_move(2, lambda: signal.raise_signal(signal.SIGINT), monkeypatch)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            write_run(NEW, tmp_path)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert names(tmp_path) == sorted(FILES)
    assert json.loads((tmp_path / "summary.json").read_text())["scenario"] == "new"


def test_profiles_go_with_their_run_and_never_over_a_users_file(tmp_path):
    plain = scripted_run([Drive("a", "west_left")], 2)
    write_run(replace(plain, profiles=()), tmp_path)
    assert names(tmp_path) == sorted([*FILES, "profiles.csv"])
    write_run(plain, tmp_path)
    assert names(tmp_path) == sorted(FILES)
    (tmp_path / "profiles.csv").write_text("mine")
    write_run(plain, tmp_path)
    with pytest.raises(InputError, match=r"holds profiles\.csv"):
        check_out(tmp_path, profiles=True)
    assert (tmp_path / "profiles.csv").read_text() == "mine"
