"""Turns, gaps and the order among human drivers."""

import pytest
from closed_loop_cases import HOLD, cav, human, play, scripted

from cav_coordinator.profiles.reasons import Action, Rule

ALL_WAY_STOP = {"four_way": {}, "right_of_way": "all_way_stop"}
RIGHT_BEFORE_LEFT = {"four_way": {}, "right_of_way": "right_before_left"}


def test_a_cav_does_not_stop_at_an_empty_all_way_stop():
    run = play(cav("a", "south_straight", 0, 13.8), junction=ALL_WAY_STOP)
    run.ends_well()
    assert run.world.trace.of("a").speed.min() > 13


@pytest.mark.parametrize(
    ("position", "speed", "order"),
    [(70, 2, ["h", "a"]), (50, 9, ["h", "a"]), (0, 8, ["a", "h"])],
    ids=["at its line", "stopping", "far off"],
)
def test_at_an_all_way_stop_a_cav_leaves_its_turn_to_a_driver_who_stops_first(
    position, speed, order
):
    driver = human("h", "south_straight", position, speed)
    run = play(cav("a", "west_straight", 5, 13), driver, junction=ALL_WAY_STOP)
    run.ends_well()
    assert run.crossing_order("a", "h") == order
    assert not run.motion("a").emergency_brakes


def test_at_an_all_way_stop_a_cav_that_has_waited_longer_keeps_its_turn():
    run = play(
        human("first", "east_straight", 70, 2),
        cav("a", "south_straight", 60, 6),
        human("last", "west_straight", 25, 11),
        junction=ALL_WAY_STOP,
    )
    run.ends_well()
    assert run.crossing_order("first", "a", "last") == ["first", "a", "last"]


@pytest.mark.parametrize(("route", "order"), [("south", ["h", "a"]), ("north", ["a", "h"])])
def test_a_cav_gives_way_to_the_right_and_not_to_the_left(route, order):
    driver = human("h", f"{route}_straight", 5, 13)
    run = play(cav("a", "west_straight", 5, 13), driver, junction=RIGHT_BEFORE_LEFT)
    run.ends_well()
    assert run.crossing_order("a", "h") == order


def test_a_cav_goes_first_where_it_would_wait_for_all_the_drivers_behind_another():
    """The two CAVs do not meet, but the drivers behind `b` have priority over `a` and its queue."""
    oncoming = [human(f"h{k}", "east_straight", 64 - 7 * k, 0) for k in range(2)]
    queue = [human(f"q{k}", "west_left", 63 - 7 * k, 0) for k in range(3)]
    run = play(cav("b", "east_left", 71, 0), cav("a", "west_left", 70, 0), *oncoming, *queue)
    run.ends_well()
    assert run.passes("a") < run.passes("h0")


def test_a_cav_with_priority_stays_back_for_one_that_a_stream_of_drivers_starves():
    stream = [scripted(f"h{k}", "west_straight", 0, 13, depart=4 * k) for k in range(4)]
    cavs = (
        cav("minor", "south_straight", HOLD - 3, 0, depart=1),
        cav("major", "east_straight", 0, 13, depart=10),
    )
    run = play(*stream, *cavs, planner={"max_wait": 12})
    run.ends_well()
    assert (Rule.NO_DEADLOCK, "minor") in run.reasons("major", Action.HOLD)
    assert run.crossing_order("minor", "major") == ["minor", "major"]


def test_a_cav_gives_up_a_gap_that_the_other_direction_keeps_closed():
    stream = [scripted(f"h{k}", "west_straight", 0, 13, depart=4 * k) for k in range(14)]
    cavs = (
        cav("minor", "south_straight", HOLD - 3, 0, depart=1),
        cav("major", "east_straight", 0, 13, depart=16),
    )
    run = play(*stream, *cavs, planner={"max_wait": 25}, duration=78)
    run.ends_well()
    assert (Rule.NO_DEADLOCK, "minor") in run.reasons("major", Action.HOLD)
    assert run.motion("major").longest_standstill < 16
    assert run.passes("major") < run.passes("h13")


def test_a_cav_that_is_too_near_to_be_believed_leaves_no_gap():
    """The driver has waited long, but for this very CAV, which stands at its line opposite."""
    stream = [scripted(f"m{k}", "west_straight", 0, 13, depart=3 * k) for k in range(4)]
    waiting = (
        cav("a", "south_straight", HOLD - 3, 0, depart=1),
        human("h", "north_left", HOLD - 1, 0, patience=60, critical_gap=7),
    )
    run = play(*stream, *waiting, planner={"max_wait": 6})
    run.ends_well()
    assert run.commits("a") < run.passes("m3") + 1


@pytest.mark.parametrize(
    ("own", "position", "speed"),
    [
        (("east_right", 30, 11), 40, 7),
        (("west_straight", 66, 0), 44, 9),
        (("west_straight", 66, 0), 36, 9),
    ],
)
def test_a_cav_with_room_to_stop_lets_a_driver_go_out_of_turn_in_comfort(own, position, speed):
    run = play(cav("a", *own), scripted("h", "south_straight", position, speed))
    run.ends_well()
    assert run.passes("h") < run.passes("a", HOLD + 15)
    assert not run.motion("a").emergency_brakes


def test_at_an_all_way_stop_a_stop_between_two_cycles_gives_a_driver_its_turn():
    speeds = [[0, 9], [2.25, 9], [4.25, 0], [9, 12]]
    run = play(
        scripted("h", "south_straight", 43, speeds),
        cav("a", "west_straight", 72.4, 0, depart=4.3),
        junction=ALL_WAY_STOP,
    )
    run.ends_well()
    assert run.commits("a") > run.passes("h", HOLD + 8)


def test_a_cav_in_a_merge_does_not_stop_for_a_driver_who_pulls_out_behind_it():
    driver = scripted("h", "south_straight", 72.4, [[0, 0], [2, 0], [6, 7]])
    run = play(cav("a", "east_right", 52, 8), driver)
    run.ends_well()
    assert not run.motion("a").emergency_brakes
    assert not run.motion("a").stops


def test_a_cav_past_its_line_rolls_on_while_an_oncoming_driver_may_yet_turn():
    driver = scripted("h", "east_straight", 72.4, [[0, 0], [0.5, 0], [4.5, 10]])
    run = play(cav("a", "west_straight", 72.4, 0), driver, perception={"intent": "hidden"})
    run.ends_well()
    assert not run.motion("a").emergency_brakes
    assert run.passes("a") < 5.6
