"""The command, with every study at its quick size. No test looks at how long anything took."""

import base64
import json
import re
import signal
import subprocess
import sys
from dataclasses import replace

import pytest

from cav_coordinator.cli.main import main
from cav_coordinator.studies.benchmark import cycle_time, studies
from cav_coordinator.studies.benchmark.results import Chart, Result, Table, Target
from cav_coordinator.studies.benchmark.studies import STUDIES


def benchmark(folder, *arguments):
    return main(["benchmark", *arguments, "--out", str(folder)])


def stored(folder):
    return json.loads((folder / "benchmark.json").read_text("utf-8"))["studies"]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def instant(monkeypatch):
    """Makes `cycles` and `sampling` return this figure at once, against a bound of 1."""

    def returning(figure):
        result = Result(
            [Table("Figures", ("Name", "Value"), [("<b>", figure)])],
            [Chart("lines", "x", "y", {"line": ([1, 2], [1, figure])})],
            [Target("Figure", figure, 1.0)],
        )
        for name in ("cycles", "sampling"):
            monkeypatch.setattr(cycle_time, name, lambda _: result)

    return returning


@pytest.mark.parametrize("name", STUDIES)
def test_each_study_runs_alone_and_fills_the_folder(name, tmp_path):
    if STUDIES[name].needs:
        pytest.importorskip(STUDIES[name].needs)
    assert benchmark(tmp_path, name, "--quick") == 0
    files = contents(tmp_path)
    assert set(files) == {"benchmark.json", "benchmark.md", "benchmark.html", f"{name}.png"}
    record = stored(tmp_path)[name]
    assert record["command"] == f"cav-coordinator benchmark {name} --quick"
    assert {"processor", "cores", "python", "numpy"} <= set(record["machine"])
    for table in record["tables"]:
        assert {len(row) for row in table["rows"]} == {len(table["headings"])}
        assert f"| {' | '.join(table['headings'])} |" in files["benchmark.md"].decode()
    if sys.platform == "linux":  # memory is measured only there
        assert None not in record["tables"][0]["rows"][0]
    (source,) = re.findall(r'src="([^"]*)"', files["benchmark.html"].decode())
    assert base64.b64decode(source.removeprefix("data:image/png;base64,")) == files[f"{name}.png"]


def test_a_study_replaces_its_own_result_and_keeps_the_rest(tmp_path, instant):
    (tmp_path / "notes.txt").write_text("mine")
    instant(0.25)
    assert benchmark(tmp_path, "sampling", "cycles") == 0
    instant(0.75)
    assert benchmark(tmp_path, "sampling") == 0
    figures = {name: each["targets"][0]["measured"] for name, each in stored(tmp_path).items()}
    assert figures == {"cycles": 0.25, "sampling": 0.75}
    page = (tmp_path / "benchmark.html").read_text("utf-8")
    assert page.count("<img") == 2
    assert "<b>" not in page
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_a_missed_target_fails_unless_the_run_is_quick(tmp_path, instant, capsys):
    instant(1.5)
    assert benchmark(tmp_path, "cycles", "--quick") == 0
    assert benchmark(tmp_path, "cycles") == 1
    assert "missed in cycles" in capsys.readouterr().err
    assert "| Figure | 1.50 | at most 1 | MISSED |" in (tmp_path / "benchmark.md").read_text(
        "utf-8"
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["cycle"], "did you mean 'cycles'"),
        (["--effort", "0"], "whole number from 1"),
        (["--effort", "2", "--quick"], "not allowed with"),
    ],
)
def test_bad_arguments_are_named(arguments, message, tmp_path, capsys):
    assert benchmark(tmp_path / "out", *arguments) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("benchmark.md", "# My notes"),
        ("cycles.png", "a picture"),
        ("benchmark.json", '{"generator": "cav-coordinator", "format": 1, "stu'),
        ("benchmark.json", '{"generator": "cav-coordinator", "format": 2, "studies": {}}'),
        (
            "benchmark.json",
            '{"generator": "cav-coordinator", "format": 1, "studies": {"soak": {}}}',
        ),
    ],
)
def test_a_file_that_would_be_lost_is_refused_before_the_run(name, text, tmp_path, capsys):
    (tmp_path / name).write_text(text)
    assert benchmark(tmp_path, "cycles") == 2
    printed = capsys.readouterr()
    assert name in printed.err
    assert not printed.out
    assert contents(tmp_path) == {name: text.encode()}


def test_a_missing_library_refuses_a_named_study_and_skips_another(
    tmp_path, instant, monkeypatch, capsys
):
    instant(0.5)
    lacking = replace(STUDIES["temporal"], needs="a_library_that_is_absent")
    monkeypatch.setattr(studies, "STUDIES", {"temporal": lacking, "cycles": STUDIES["cycles"]})
    assert benchmark(tmp_path, "temporal") == 2
    assert ".[benchmark]" in capsys.readouterr().err
    assert benchmark(tmp_path) == 0
    assert "temporal is left out" in capsys.readouterr().err
    assert list(stored(tmp_path)) == ["cycles"]


@pytest.mark.skipif(sys.platform == "win32", reason="it has no SIGTERM to catch")
def test_an_interruption_keeps_the_finished_studies(tmp_path):
    command = [sys.executable, "-m", "cav_coordinator.cli", "benchmark", "--out", str(tmp_path)]
    with subprocess.Popen(
        [*command, "--quick", "saturation", "human_paths", "soak"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        next(line for line in process.stdout if line.startswith("human_paths:"))
        process.send_signal(signal.SIGTERM)
        _, errors = process.communicate(timeout=60)
    assert (process.returncode, errors) == (130, "cav-coordinator: interrupted\n")
    assert list(stored(tmp_path)) == ["saturation"]
