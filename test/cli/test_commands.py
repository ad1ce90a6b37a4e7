import json
import os
import pty
import signal
import subprocess
import sys

import pytest

from cav_coordinator import __version__
from cav_coordinator.cli.main import main
from cav_coordinator.simulation.scenario_file import bundled_scenarios

COMMAND = [sys.executable, "-m", "cav_coordinator.cli"]
ONE_CAV = "vehicles: [{id: a, kind: cav, route: west_straight, speed: 13}]"
REAR_ENDED = """
duration: 6
vehicles:
  - {id: a, kind: cav, route: west_straight, position: 12, speed: 2}
  - {id: h, kind: hdv, route: west_straight, speed: 25,
     driver: {model: scripted, speeds: [[0, 25]]}}
"""


@pytest.fixture
def scenario(tmp_path):
    def written(text):
        (tmp_path / "case.yaml").write_text(text, encoding="utf-8")
        return str(tmp_path / "case.yaml")

    return written


def summary_in(folder):
    return json.loads((folder / "summary.json").read_text())


def test_version_and_help(capsys):
    assert main(["--version"]) == 0
    assert capsys.readouterr().out == f"cav-coordinator {__version__}\n"
    assert main(["simulate", "--help"]) == 0
    listed = capsys.readouterr().out.split("Bundled scenarios:")[1].replace(",", " ").rstrip(".\n")
    assert listed.split() == bundled_scenarios()


@pytest.mark.parametrize("command", ["simulate", "demo", "junction"])
def test_help_loads_no_heavy_library(command):
    code = (
        "import sys; from cav_coordinator.cli.main import main;"
        f"main(['{command}', '--help']); sys.exit('numpy' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, check=False)
    assert done.returncode == 0
    assert b"usage" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["simulat"], "did you mean 'simulate'"),
        (["simulate", "scenario_1"], "--out"),
        (["simulate", "scenario_1", "--out", ""], "empty"),
        (["simulate", "missing.yaml", "--out", "run"], "missing.yaml"),
        (["simulate", "scenario_1", "--out", "case.yaml"], "not a folder"),
        (["simulate", "case.yaml", "--out", "run"], "did you mean 'duration'"),
        (["junction", "scenario_1", "--plot", "drawing.txt"], ".png"),
        (["junction", "scenario_1", "--plot", "case.yaml/drawing.svg"], "cannot write"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(
    arguments, cause, scenario, tmp_path, capsys, monkeypatch
):
    scenario(ONE_CAV + "\nduraton: 5")
    monkeypatch.chdir(tmp_path)
    assert main(arguments) == 2
    out, err = capsys.readouterr()
    assert not out
    assert err.count("\n") == 1
    assert cause in err
    assert [path.name for path in tmp_path.iterdir()] == ["case.yaml"]


def test_a_run_folder_s_scenario_gives_the_same_trace(scenario, tmp_path, capsys):
    first, second = tmp_path / "first", tmp_path / "second"
    assert main(["simulate", scenario(ONE_CAV), "--out", str(first)]) == 0
    out, err = capsys.readouterr()
    assert str(first / "report.html") in out
    assert not err
    assert summary_in(first)["served"] == 1
    assert main(["simulate", str(first / "scenario.yaml"), "--out", str(second)]) == 0
    assert (first / "trace.csv").read_bytes() == (second / "trace.csv").read_bytes()


def test_a_collision_gives_status_1_and_is_named(scenario, tmp_path, capsys):
    assert main(["simulate", scenario(REAR_ENDED), "--out", str(tmp_path / "run")]) == 1
    printed = capsys.readouterr().out
    assert "a and h at" in printed
    assert "no CAV to blame (excuse: hit_from_behind)" in printed
    assert summary_in(tmp_path / "run")["collisions"] == 1


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM], ids=["Ctrl-C", "terminated"])
def test_progress_on_a_terminal_and_an_interrupt_keeps_the_run(ending, scenario, tmp_path):
    endless = scenario(ONE_CAV + "\nduration: 3600\ntraffic: {rate: 600}")
    screen, terminal = pty.openpty()
    command = [*COMMAND, "simulate", endless, "--out", tmp_path / "run"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        try:
            shown = b""
            while shown.count(b"of at most 3600 s") < 3:
                shown += os.read(screen, 1000)
            process.send_signal(ending)
            out, _ = process.communicate(timeout=120)
        finally:
            process.kill()
            os.close(screen)
    assert process.returncode == 130
    assert b"interrupted after" in out
    assert not summary_in(tmp_path / "run")["completed"]
    assert '"a"' in (tmp_path / "run" / "trace.csv").read_text()


@pytest.mark.parametrize("arguments", [["--help"], ["junction", "scenario_1"]])
def test_a_reader_that_has_gone_is_no_error(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [*COMMAND, *arguments], stdout=writer, stderr=subprocess.PIPE, check=False
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


def test_junction_lists_routes_and_who_yields(capsys):
    assert main(["junction", "scenario_1"]) == 0
    out, err = capsys.readouterr()
    assert "12 routes from 4 entries" in out
    row = next(line for line in out.splitlines() if line.startswith("west_left"))
    assert row.split()[:4] == ["west_left", "176.7", "13.9", "5.8"]
    assert "west_left\n  yields to     east_straight, east_right\n" in out
    assert not err


def test_junction_warns_of_a_short_approach_and_draws_names_as_text(scenario, tmp_path, capsys):
    paths = "{'$main{$': {points: [[-80, 0], [80, 0]]}, side: {points: [[0, -25], [0, 80]]}}"
    site, plot = scenario(f"junction: {{paths: {paths}}}"), tmp_path / "site.svg"
    assert main(["junction", site, "--plot", str(plot)]) == 0
    (warning,) = capsys.readouterr().err.splitlines()
    assert "approach of side is too short" in warning
    assert "$main{$" in plot.read_text()


def test_simulate_warns_of_a_short_approach_too(scenario, tmp_path, capsys):
    paths = "{main: {points: [[-80, 0], [80, 0]]}, side: {points: [[0, -25], [0, 80]]}}"
    site = scenario(f"junction: {{paths: {paths}}}\nvehicles: [{{route: main}}]")
    assert main(["simulate", site, "--out", str(tmp_path / "run")]) == 0
    assert "approach of side is too short" in capsys.readouterr().err


def test_a_run_does_not_replace_its_own_scenario_and_warns_of_kilometres_an_hour(tmp_path, capsys):
    file = tmp_path / "fast.yaml"
    file.write_text("duration: 1\nvehicles: [{id: a, speed: 50}]\n")
    assert main(["simulate", str(file), "--out", str(tmp_path / "run")]) == 0
    assert "speeds are in m/s" in capsys.readouterr().err
    assert (
        main(["simulate", str(tmp_path / "run/scenario.yaml"), "--out", str(tmp_path / "run")]) == 2
    )
    assert "its own scenario" in capsys.readouterr().err
