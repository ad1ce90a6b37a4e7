"""Each rule has a scenario that ends well with it, and badly when a test switches it off.

The car's last resort would hide a fault of the roadside, so it is off where a crash is expected.
"""

import math
from dataclasses import replace

import pytest
from closed_loop_cases import HOLD, cav, play, reckless, scripted, unseen
from crosswalk_cases import crosswalk_at, waits

from cav_coordinator import coordinator
from cav_coordinator.planning import agenda, decisions, schedule
from cav_coordinator.profiles.reasons import Rule
from cav_coordinator.safety import commitment, crosswalks, giving_way, monitor, reservations
from cav_coordinator.safety.occupancy.off_route import OffRoute
from cav_coordinator.traffic import locks
from cav_coordinator.traffic.kerbs import Kerbs
from cav_coordinator.traffic.tracking.presence import Presence
from cav_coordinator.vehicle import last_resort


def a_planner_that_sends_everyone_through(patch):
    patch.setattr(coordinator, "propose", reckless(coordinator.propose))
    cavs = cav("a", "west_straight", 30, 12), cav("b", "south_straight", 28, 12)
    return play(*cavs, duration=12)


def the_link_dies_and_a_human_comes_late(_):
    late = scripted("h", "west_straight", 30, [[0, 12], [1.5, 12], [3.5, 6.5]])
    return play(cav("a", "south_straight", 15, 11), late, link={"outages": [[1, 99]]}, duration=16)


def a_car_with_priority_comes_out_of_a_blind_spot(_):
    coverage = [[-22, -95], [95, -95], [95, 95], [-22, 95]]
    fast = scripted("h", "west_straight", 0, 15.5, depart=0.1)
    minor = cav("a", "south_straight", 10, 12)
    return play(minor, fast, junction={"four_way": {}, "coverage": coverage}, duration=12)


def the_brake_of_a_cav_fires_in_the_junction(_):
    first = cav("a", "south_straight", 85, 5.5, limits={"max_speed": 5.5}, own_brakes=[[5.9, 11]])
    keys = {"junction": {"four_way": {"control_radius": 120}}, "order": ["a", "b"]}
    return play(first, cav("b", "west_straight", 8, 13.8), actuator_lag=0.3, duration=11, **keys)


def a_human_does_not_give_way(_):
    jumper = scripted("h", "south_straight", 38, [[0, 7], [2, 7], [4.5, 13]])
    return play(cav("a", "west_straight", 12, 13.8), jumper, duration=12)


def a_cav_hears_nothing(_):
    cavs = cav("deaf", "west_straight", 40, 12), cav("a", "south_straight", 10, 12)
    return play(*cavs, deliver=lambda _, profile: profile.vehicle != "deaf", duration=30)


def a_human_with_priority_is_hidden(_):
    cars = scripted("h", "west_straight", 30, 10), cav("a", "south_straight", 33, 10)
    return play(*cars, hear=unseen(1, 9), duration=14)


def each_waits_for_the_other(_):
    """Two CAVs have begun to turn left, each across the way of a human behind the other."""
    cavs = cav("a", "west_left", HOLD + 1.5, 0), cav("b", "east_left", HOLD + 1.5, 0)
    humans = (scripted(arm, f"{arm}_straight", HOLD - 5.5, 0) for arm in ("west", "east"))
    return play(*cavs, *humans, duration=25)


def a_right_turn_across_a_cycle_track(_):
    bike = {"id": "bike", "kind": "cyclist", "waypoints": [[0, -47, -6.5], [20, 73, -6.5]]}
    return play(cav("a", "west_right", 38, 9), obstacles=[bike], duration=16)


def a_walker_steps_onto_a_crosswalk(_):
    keys = {"junction": crosswalk_at(-20), "obstacles": [waits(-20, 3.7)]}
    return play(cav("a", "west_straight", 0, 13.8), duration=8, **keys)


def perception_never_shows_a_standing_car(_):
    cars = scripted("h", "west_straight", 60, 0), cav("a", "west_straight", 0, 13)
    return play(*cars, hear=unseen(-1, 99), duration=10)


def without_the_monitor(patch):
    patch.setattr(monitor, "violation", lambda *_: None)


def without_a_stop_in_the_fallback(patch):
    patch.setattr(decisions, "_stop_position", lambda *_: math.inf)
    patch.setattr(monitor, "_cannot_hold", lambda *_: None)


def without_conditions_for_a_commitment(patch):
    patch.setattr(commitment, "refusal", lambda *_: None)


def without_a_stopping_distance(patch):
    patch.setattr(reservations, "stopping_limits", lambda *_: [])
    patch.setattr(agenda.Agenda, "stopping_gaps", lambda *_: None)


def without_giving_way_to_humans(patch):
    patch.setattr(giving_way, "must_let_pass", lambda *_, **__: False)


def without_giving_way_to_cyclists(patch):
    patch.setattr(OffRoute, "yields", lambda *_, **__: True)


def without_slowing_at_crosswalks(patch):
    patch.setattr(crosswalks, "_coming_to", lambda *_: ())
    patch.setattr(Kerbs, "waiters", lambda *_: [])


def without_passing_the_stuck(patch, real=schedule.crossing_order):
    def crossing_order(cavs, *arguments):
        return real([replace(each, stuck=False) for each in cavs], *arguments)

    patch.setattr(schedule, "crossing_order", crossing_order)


def without_memory(patch):
    patch.setattr(Presence, "still_there", lambda *_: False)


def without_noticing_rings(patch):
    patch.setattr(locks, "rings", lambda _: ())


def without_the_last_resort(patch):
    patch.setattr(last_resort, "must_brake", lambda *_: False)


CASES = {
    Rule.CHECKED: (a_planner_that_sends_everyone_through, without_the_monitor),
    Rule.FALLBACK: (the_link_dies_and_a_human_comes_late, without_a_stop_in_the_fallback),
    Rule.COMMITMENT: (
        a_car_with_priority_comes_out_of_a_blind_spot,
        without_conditions_for_a_commitment,
    ),
    Rule.STOPPING_DISTANCE: (the_brake_of_a_cav_fires_in_the_junction, without_a_stopping_distance),
    Rule.HUMANS: (a_human_does_not_give_way, without_giving_way_to_humans),
    Rule.LOCAL_TROUBLE: (a_cav_hears_nothing, without_passing_the_stuck),
    Rule.UNSEEN: (a_human_with_priority_is_hidden, without_memory),
    Rule.NO_DEADLOCK: (each_waits_for_the_other, without_noticing_rings),
    Rule.WALKERS_AND_CYCLISTS: (
        a_right_turn_across_a_cycle_track,
        without_giving_way_to_cyclists,
    ),
    Rule.OWN_SENSORS: (perception_never_shows_a_standing_car, without_the_last_resort),
}


def crashes(run):
    return any(at_fault for _, _, at_fault in run.collisions)


def enters(run):
    return bool(run.motion("a").stops_in_conflict_area) or run.passes("a") < math.inf


def waits_for_good(run):
    return "a" in run.stranded


# What the column "Without it" of docs/safety.md says; for all other rules, a crash
HARM = {Rule.FALLBACK: enters, Rule.LOCAL_TROUBLE: waits_for_good, Rule.NO_DEADLOCK: waits_for_good}


AT_A_CROSSWALK = a_walker_steps_onto_a_crosswalk, without_slowing_at_crosswalks


@pytest.mark.parametrize(
    ("rule", "scenario", "switch_off"),
    [
        *(pytest.param(rule, *CASES[rule], id=f"rule_{rule.value}") for rule in Rule),
        pytest.param(Rule.WALKERS_AND_CYCLISTS, *AT_A_CROSSWALK, id="rule_9_crosswalk"),
    ],
)
def test_a_scenario_fails_without_the_rule(rule, scenario, switch_off, monkeypatch):
    harm = HARM.get(rule, crashes)

    def played(*switches):
        with monkeypatch.context() as patch:
            for switch in switches:
                switch(patch)
            return scenario(patch)

    whole = played()
    assert not whole.collisions
    assert not harm(whole)
    unaided = []
    if harm is crashes and rule is not Rule.OWN_SENSORS:
        unaided = [without_the_last_resort]
        assert not whole.interventions
        assert not played(*unaided).collisions
    assert harm(played(switch_off, *unaided))
