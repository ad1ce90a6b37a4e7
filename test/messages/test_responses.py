"""Statements are kept for as long as they can be trusted, in bounded memory."""

from types import SimpleNamespace

import pytest

from cav_coordinator.messages.responses import MAX_KEPT, Responses


def statement(name, response_time=1.2):
    return SimpleNamespace(id=name, response_time=response_time, max_jerk=1.5)


@pytest.mark.parametrize(("stated", "later"), [(0.2, 0.6), (1.2, 1.2), (-1.0, -1.0), (0.0, 0.0)])
def test_of_a_statement_that_is_not_repeated_only_the_caution_stays(stated, later):
    responses = Responses()
    responses.add(statement("a", stated), 0.0)
    assert responses.of(["a", "b"], 4.0) == {"a": (stated, 1.5)}
    for now in range(6, 200, 30):
        assert responses.of(["a"], now) == {"a": (later, 1.5)}


def test_an_id_that_has_long_been_silent_is_another_car():
    responses = Responses()
    responses.add(statement("a"), 0.0)
    assert responses.of(["a"], 61.0) == {}


def test_a_flood_of_ids_pushes_out_the_oldest_but_no_planned_car():
    responses, flood = Responses(), [str(k) for k in range(2 * MAX_KEPT)]
    pushed_out = [responses.add(statement(name), 0.0, {"a"}) for name in ["a", "b", *flood]]
    kept = responses.of(["a", "b", *flood], 0.0)
    assert kept.keys() == {"a", *flood[1 - MAX_KEPT :]}
    assert sum(pushed_out) == MAX_KEPT + 2
