"""The probability of a human's routes, clue by clue."""

from dataclasses import replace

import pytest
from sightings import JUNCTION, sighted

from cav_coordinator.parameters import Parameters
from cav_coordinator.traffic.intent import Intent
from cav_coordinator.traffic.matching import open_routes
from cav_coordinator.traffic.observations import Indicator
from cav_coordinator.traffic.prediction import predict

LINE = JUNCTION.conflict_area(JUNCTION.route("west_left")).hold
PARAMETERS = Parameters()


def human(on, position, speed, **more):
    seen = sighted(on, position, speed, **more)
    matches = open_routes(JUNCTION, seen, [JUNCTION.route(on)])
    return predict(seen, matches, seen.stamp, seen.stamp, PARAMETERS)


def shares(first, *others, intent=None):
    judged = (intent or Intent(JUNCTION)).judge([first, *others], [])[0]
    return {each.route.turn: each.probability for each in judged.envelopes}


def oncoming():
    return human("east_straight", LINE - 25, 13, id="other", route="east_straight")


def used_to(route, drivers, braking=0.0, intent=None):
    intent = intent or Intent(JUNCTION)
    coming, gone = human(route, 50, 11, acceleration=-braking), human(route, 112, 8, route=route)
    for _ in range(drivers):
        for humans in ([coming], [gone], [gone], []):
            intent.judge(humans, [])
    return intent


EVEN = {"left": 2 / 7, "straight": 3 / 7, "right": 2 / 7}


def test_far_from_the_junction_straight_on_is_slightly_favoured():
    assert shares(human("west_left", 5, 12)) == pytest.approx(EVEN, abs=0.01)


@pytest.mark.parametrize("position", [-30, 40, LINE - 5, LINE + 2, 150])
@pytest.mark.parametrize(("speed", "acceleration"), [(0, 0), (8, -6), (15, 2), (60, 0)])
def test_only_the_probabilities_change_and_none_is_under_one_percent(position, speed, acceleration):
    seen = human("west_left", position, speed, acceleration=acceleration, indicator=Indicator.LEFT)
    (judged,) = Intent(JUNCTION).judge([seen], [])
    assert sum(each.probability for each in judged.envelopes) == pytest.approx(1)
    for before, after in zip(seen.envelopes, judged.envelopes, strict=True):
        assert after.probability >= 0.01
        assert all(v is vars(after)[k] for k, v in vars(before).items() if k != "probability")


def test_one_who_is_too_fast_for_the_bends_goes_straight_on():
    assert shares(human("west_straight", LINE - 8, 13.9))["straight"] > 0.9


@pytest.mark.parametrize(("room", "speed", "braking"), [(18, 10.6, 2.0), (4, 10.2, 4.5)])
def test_early_and_late_braking_both_tell_of_a_turn(room, speed, braking):
    found = shares(human("west_right", LINE - room, speed, acceleration=-braking))
    assert found["straight"] < 0.15


def test_a_leader_explains_braking():
    leader = human("west_straight", LINE - 2, 3, id="other")
    found = shares(human("west_straight", LINE - 18, 8, acceleration=-2), leader)
    assert found == pytest.approx(EVEN, abs=0.03)


def test_one_who_stands_for_oncoming_traffic_turns_left():
    assert shares(human("west_left", LINE - 1, 0), oncoming())["left"] > 0.8


def test_one_who_rolls_on_before_oncoming_traffic_does_not_turn_left():
    rolling = human("west_straight", LINE - 1, 6)
    assert shares(rolling, oncoming())["left"] < 0.6 * shares(rolling)["left"]


def test_a_clue_counts_once_and_then_fades():
    intent, standing = Intent(JUNCTION), human("west_left", LINE - 1, 0)
    first = shares(standing, oncoming(), intent=intent)
    assert shares(standing, oncoming(), intent=intent) == pytest.approx(first)
    soon, late = (
        shares(human("west_left", LINE - 1, 1, acceleration=2, stamp=stamp), intent=intent)
        for stamp in (0.5, 60)
    )
    assert soon["left"] > 0.7
    assert late == pytest.approx(EVEN, abs=0.01)


def test_offset_and_heading_tell_routes_that_have_begun_to_part():
    found = shares(human("west_left", LINE + 3.5, 4, acceleration=1))
    assert len(found) > 1
    assert found["left"] > 0.7


def test_an_indicator_tells_much_and_a_dark_one_a_little_once_it_is_due():
    def showing(indicator, position=LINE - 25):
        return shares(human("west_left", position, 6, indicator=indicator))

    assert showing(Indicator.LEFT)["left"] > 0.9
    assert showing(Indicator.RIGHT)["right"] > 0.9
    assert showing(Indicator.NONE)["straight"] == pytest.approx(6 / (6 + 2 * 4 * 0.25), abs=0.02)
    assert showing(Indicator.NONE, 5) == showing(Indicator.UNKNOWN, 5)


def test_the_routes_taken_from_an_entry_are_its_prior_until_others_replace_them():
    intent, far = used_to("west_left", 10), human("west_left", 5, 12)
    assert shares(far, intent=intent)["left"] == pytest.approx(14 / 24, abs=0.02)
    across = human("south_left", 5, 12, id="other")
    assert shares(across, intent=intent) == pytest.approx(EVEN, abs=0.01)
    used_to("west_right", 200, intent=used_to("west_left", 200, intent=intent))
    assert shares(far, intent=intent)["right"] > 0.75


def test_where_drivers_brake_early_one_who_does_not_goes_straight_on():
    steady = human("west_straight", LINE - 22, 13.5)
    early, late = (shares(steady, intent=used_to("east_right", 50, b)) for b in (2.0, 4.5))
    assert early["straight"] > 0.8
    assert late["straight"] < 0.5


def test_one_who_is_out_of_sight_gives_no_new_clue():
    braking = human("west_right", LINE - 18, 10.6, acceleration=-2)
    assert shares(replace(braking, unseen=True)) == pytest.approx(EVEN, abs=0.01)
