"""A coverage that is smaller than the control area is told apart from a fault."""

import pytest

from cav_coordinator.analysis.episodes import told
from cav_coordinator.analysis.summary import summarise
from cav_coordinator.cli.main import main
from cav_coordinator.profiles.reasons import Rule
from cav_coordinator.simulation.loop import simulate
from cav_coordinator.simulation.scenario_file import load_scenario


@pytest.fixture
def covered(tmp_path):
    def written(half, more=""):
        corners = [[-half, -half], [half, -half], [half, half], [-half, half]]
        text = f"junction: {{coverage: {corners}}}\nvehicles: [{{route: south_left}}]\n"
        (tmp_path / "case.yaml").write_text(f"{text}duration: 20\n{more}")
        return str(tmp_path / "case.yaml")

    return written


@pytest.mark.parametrize(("half", "routes"), [(45, ["south_left", "north_left"]), (50, [])])
def test_junction_warns_of_the_routes_that_never_commit(covered, capsys, half, routes):
    assert main(["junction", covered(half)]) == 0
    warnings = capsys.readouterr().err.splitlines()
    assert [each.partition("too short for ")[2].partition(":")[0] for each in warnings] == routes


def test_the_hold_says_that_coverage_is_short(covered):
    reason = told(simulate(load_scenario(covered(45))))[-1].reason
    assert reason.rule is Rule.COMMITMENT
    assert reason.road_user.startswith("unseen on ")
    assert "coverage is too short" in reason.detail


def test_driving_on_sight_is_no_fallback(covered):
    summary = summarise(simulate(load_scenario(covered(50))))
    assert [summary[key] for key in ("stranded", "fallbacks", "on_sight")] == [0, 0, 2]


def test_a_link_that_dies_outside_the_coverage_still_shows(covered):
    summary = summarise(simulate(load_scenario(covered(50, "link: {outages: [[1, 99]]}"))))
    assert (summary["expiries"], summary["on_sight"]) == (1, 1)
