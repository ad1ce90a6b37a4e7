"""The scores of the `intent` study, on guesses whose scores are known."""

import math

import pytest

from cav_coordinator.studies.benchmark.guesses import Approach
from cav_coordinator.studies.benchmark.intent import scores

SURE, TIED, WRONG = {"a": 0.95, "b": 0.05}, {"a": 0.5, "b": 0.5}, {"a": 0.05, "b": 0.95}
WAVERING = Approach("a", [(-6, WRONG), (-5, SURE), (-2, TIED), (-1, WRONG), (0, SURE), (1, SURE)])


def test_a_guess_holds_until_the_next_and_a_tie_is_shared():
    assert [WAVERING.right_at(time) for time in (-4, -1.5, -1, 3)] == [1, 0.5, 0, 1]
    assert math.isnan(WAVERING.right_at(-7))


def test_a_route_is_settled_after_the_last_doubt():
    assert WAVERING.settled == 0
    assert Approach("a", [(-1, SURE), (0, TIED)]).settled == math.inf


def test_the_scores_count_dropped_routes_near_the_line():
    steady = Approach("a", [(-3, SURE)])
    right, settled, dropped = [100, 250 / 3, 200 / 3, 100, 100, 100], [-3, 0], [5, 20, 100 / 3]
    assert scores([WAVERING, steady, steady]) == pytest.approx(right + settled + dropped)
