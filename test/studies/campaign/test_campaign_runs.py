import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from cav_coordinator.cli.main import main
from cav_coordinator.simulation.random_scenarios import random_scenario
from cav_coordinator.studies.campaign import runs
from cav_coordinator.studies.campaign.results import FIGURES

JOURNAL = Path("out/campaign.jsonl")


def test_a_failing_run_is_kept_and_simulate_repeats_it(campaign, rows, capsys):
    sweeps = ("--sweep", "duration=1.5,20", "--sweep", "vehicles.a.position=55")
    noise = ("--sweep", "link={loss: 0.7, jitter: 0.2}")
    assert campaign(*sweeps, *noise, "--seeds", "2", "--jobs", "2") == 1
    table, printed = rows(), capsys.readouterr().out
    assert [(row["sweep.duration"], row["seed"], row["outcome"]) for row in table] == [
        *(("1.5", "0", "stranded"), ("1.5", "1", "stranded")),
        *(("20", "0", "passed"), ("20", "1", "passed")),
    ]
    assert table[2]["mean_delay"] != table[3]["mean_delay"]
    total = next(line for line in printed.splitlines() if line.startswith("total"))
    assert total.split()[1:7] == ["4", "2", "4", "0", "0", "2"]
    assert len(list(Path("out/failures").iterdir())) == 2
    main(["simulate", f"out/{table[1]['scenario_file']}", "--out", "again"])
    summary = json.loads(Path("again/summary.json").read_text())
    for name in set(FIGURES) - {"cycle_ms_p50", "cycle_ms_p99"}:
        assert table[1][name] == ("" if summary.get(name) is None else str(summary[name]))


def test_random_scenarios_need_no_file(campaign, rows):
    assert campaign("--first-seed", "3", "--sweep", "duration=8", scenario="--random") == 1
    [row] = rows()
    assert (row["seed"], row["outcome"]) == ("3", "stranded")
    assert (
        f"rate: {random_scenario(3)['traffic']['rate']}"
        in Path("out", row["scenario_file"]).read_text()
    )


def test_a_drawn_map_is_played_by_a_worker_and_repeated_from_its_file(campaign, rows):
    pytest.importorskip("libsumo", reason="needs the sumo extra")
    assert random_scenario(7)["junction"]["layout"] == "skewed"
    assert campaign("--first-seed", "7", "--sweep", "duration=9", scenario="--random") == 1
    [row] = rows()
    main(["simulate", f"out/{row['scenario_file']}", "--out", "again"])
    summary = json.loads(Path("again/summary.json").read_text())
    assert (row["mean_delay"], row["sumo_collisions"]) == (str(summary["mean_delay"]), "0")


@pytest.mark.usefixtures("struck")
def test_it_outlives_runs_that_raise_or_die_and_tries_them_again(campaign, rows, monkeypatch):
    sweep = ("--sweep", "description=raise,die,die once,fine")
    assert campaign(*sweep) == 1
    assert [row["outcome"] for row in rows()] == ["error", "error", "passed", "passed"]
    assert rows()[0]["error"] == "ZeroDivisionError: =no luck"
    assert "signal 9" in rows()[1]["error"]
    assert len(list(Path("out/failures").iterdir())) == 2
    monkeypatch.delenv("PYTHONPATH")
    assert campaign(*sweep) == 0
    assert not list(Path("out/failures").iterdir())


@pytest.mark.parametrize("blow", [signal.SIGINT, signal.SIGKILL])
def test_it_resumes_after_a_signal_and_leaves_no_process(campaign, rows, struck, capsys, blow):
    sweep = ("--sweep", "description=fine,hang once")
    command = [sys.executable, "-m", "cav_coordinator.cli", "campaign", "short.yaml", *sweep]
    with subprocess.Popen(
        [*command, "--out", "out", "--jobs", "1"],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # noqa: PLW1509
    ) as process:
        try:
            while not (struck.exists() and JOURNAL.read_bytes().count(b"\n") == 2):
                assert process.poll() is None
                time.sleep(0.05)
            assert campaign(*sweep) == 2
            assert "another campaign is running" in capsys.readouterr().err
        finally:
            process.send_signal(blow)
        # The worker shares this pipe, which therefore ends only when both have.
        _, complaints = process.communicate(timeout=60)
    assert process.returncode == (130 if blow == signal.SIGINT else -blow)
    assert b"Traceback" not in complaints
    before = JOURNAL.read_bytes()
    assert campaign(*sweep) == 0
    assert JOURNAL.read_bytes().startswith(before)
    assert JOURNAL.read_bytes().count(b"\n") == 3
    assert len(rows()) == 2


def test_only_torn_lines_and_new_seeds_are_run(campaign, rows, capsys):
    Path("out").mkdir()
    JOURNAL.write_text('{"generator": "cav-coordinator", "for')
    assert campaign("--seeds", "3") == 0
    header, first, second, third = JOURNAL.read_bytes().splitlines(keepends=True)
    JOURNAL.write_bytes(header + b"\0" * 20 + first[20:] + second + third[:-9])
    assert campaign("--seeds", "4") == 0
    assert "4 runs, 1 of them done earlier" in capsys.readouterr().out
    assert [row["seed"] for row in rows()] == ["0", "1", "2", "3"]
    assert campaign("--seeds", "4") == 0
    assert "4 of them done earlier" in capsys.readouterr().out


def test_another_campaign_is_refused_and_nothing_changes(campaign, capsys, monkeypatch):
    def refusal(*options, **where):
        assert campaign(*options, **where) == 2
        assert {file: file.read_bytes() for file in Path("out").iterdir()} == before
        return capsys.readouterr().err

    assert campaign("--seeds", "2") == 0
    before = {file: file.read_bytes() for file in Path("out").iterdir()}
    assert "holds 2 seeds" in refusal()
    assert "other sweeps" in refusal("--sweep", "link.loss=0")
    assert "another first seed" in refusal("--first-seed", "9")
    assert "another scenario" in refusal(scenario="--random")
    monkeypatch.setattr(runs, "code_digest", lambda: "changed")
    assert "other code" in refusal("--seeds", "2")
    Path("short.yaml").write_text(Path("short.yaml").read_text().replace("13", "12"))
    assert "another scenario" in refusal("--seeds", "2")
    assert campaign(out="new") == 2
    assert "a worker has other code" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["results.csv", "campaign.jsonl", "failures"])
def test_somebody_elses_file_is_left_alone(campaign, capsys, name):
    Path("out").mkdir()
    Path("out", name).write_text("mine")
    assert campaign() == 2
    assert name in capsys.readouterr().err
    assert [file.read_text() for file in Path("out").iterdir()] == ["mine"]
