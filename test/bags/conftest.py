import re
from types import SimpleNamespace

import pytest
from bag_making import WAVES, record

from cav_coordinator.cli.main import main
from cav_coordinator.simulation.scenario_file import load_scenario


@pytest.fixture(scope="session")
def site_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("site") / "waves.yaml"
    path.write_text(WAVES)
    return path


@pytest.fixture(scope="session")
def waves(site_file):
    """A recorded run of the site's scenario."""
    scenario = load_scenario(site_file)
    rows, trace = record(scenario)
    cycles = [row for row in rows if row[0] == "/gate/cycles"]
    inputs = [row for row in rows if row[0] != "/gate/cycles"]
    return SimpleNamespace(scenario=scenario, rows=rows, cycles=cycles, inputs=inputs, trace=trace)


@pytest.fixture
def replay(site_file, tmp_path, capsys):
    """Runs `cav-coordinator replay`, and gives its status, what it printed and its run folder."""

    def run(bag, *more, scenario=site_file, out=tmp_path / "out"):
        words = ["replay", bag, "--scenario", scenario, "--out", out, *more]
        status = main(list(map(str, words)))
        said, complained = capsys.readouterr()
        return SimpleNamespace(status=status, said=said, complained=complained, out=out)

    return run


@pytest.fixture
def response(capsys):
    """Runs `cav-coordinator response`. `times` holds each estimate, by id."""

    def run(*words):
        status = main(["response", *map(str, words)])
        said, complained = capsys.readouterr()
        times = {k: float(time) for k, time in re.findall(r"(\w+): responds in (\S+)", said)}
        return SimpleNamespace(status=status, said=said, complained=complained, times=times)

    return run
