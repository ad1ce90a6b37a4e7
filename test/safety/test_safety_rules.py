"""The safety rules of docs/safety.md, in closed loop. A test's name starts with its rule."""

import math
from dataclasses import replace

import numpy as np
import pytest
from closed_loop_cases import HOLD, cav, human, play, reporting, scripted, unseen

from cav_coordinator.planning.qp import rti
from cav_coordinator.profiles.reasons import Action, Rule
from cav_coordinator.simulation.scenario_file import load_scenario

UNSEEN = {"reports_cavs": False}


def four_at_once(position=30, speed=12):
    arms = ("west", "south", "east", "north")
    return [cav(arm, f"{arm}_straight", position, speed) for arm in arms]


def two_waves():
    late = [cav(f"{arm}2", f"{arm}_left", 5, 12) for arm in ("west", "south", "east", "north")]
    return four_at_once() + late


@pytest.mark.parametrize(
    "answer",
    [
        lambda problem: problem.samples["top_speed"],
        lambda problem: problem.speed * 1.5,
        lambda problem: problem.speed * np.nan,
        lambda _: None,
    ],
    ids=["ignores the gaps", "ignores the limits", "not a number", "fails"],
)
def test_rule_1_a_wrong_answer_of_the_solver_is_never_published(monkeypatch, answer):
    monkeypatch.setattr(rti, "solver_named", lambda _: lambda problem, _: answer(problem))
    run = play(*four_at_once())
    run.ends_well()
    assert run.least_gap >= 1.1
    assert max(motion.max_acceleration for motion in run.audit.motions.values()) <= 2.05
    assert any(plan.status.repaired or plan.status.solver_failed for plan in run.plans)


@pytest.mark.parametrize("cut", [0.6, 1.6, 2.6, 3.6, 5.1, 7.1])
def test_rule_2_fallbacks_are_safe_together_whenever_the_link_dies(cut):
    run = play(*two_waves(), link={"outages": [[cut, 100]]}, duration=25)
    assert run.collisions == []
    for name in run.stranded:
        assert run.position(name, 25) < HOLD + 0.5
    assert not any(motion.stops_in_conflict_area for motion in run.audit.motions.values())


@pytest.mark.parametrize("seed", range(4))
def test_rule_2_fallbacks_are_safe_together_from_different_plans(seed):
    vehicles = two_waves()
    cuts = np.random.default_rng(seed).uniform(0.5, 7, len(vehicles))
    last = {vehicle["id"]: cut for vehicle, cut in zip(vehicles, cuts, strict=True)}
    run = play(*vehicles, deliver=lambda now, p: not last[p.vehicle] < now < 20, duration=60)
    run.ends_well()


@pytest.mark.parametrize("restart", [1.5, 3.0, 4.5, 6.5])
def test_rule_2_a_restarted_coordinator_picks_up_the_commitments(restart):
    run = play(*two_waves(), scripted("h", "south_right", 55, 6), restarts=[restart], duration=60)
    run.ends_well()


def test_rule_3_a_cav_can_stop_until_it_is_committed():
    run = play(*two_waves())
    run.ends_well()
    for name in run.audit.motions:
        rows = run.world.trace.of(name)
        before = rows.take(rows.time <= run.commits(name))
        assert (before.position + before.speed**2 / (2 * 3.5)).max() <= HOLD + 0.1
        ranks = {profile.commitment for profile in run.profiles(name).values()}
        assert len(ranks - {0}) == 1


def test_rule_3_a_cav_does_not_enter_while_its_exit_is_full():
    stands = scripted("h", "west_straight", 104, [[0, 0], [15, 0], [20, 10]])
    run = play(cav("a", "south_right", 30, 10), stands)
    run.ends_well()
    assert run.commits("a") > 15
    assert run.motion("a").stops_in_conflict_area == ()


def test_rule_3_nothing_commits_while_perception_is_silent():
    run = play(cav("a", "west_straight", 0, 10), perception={"outages": [[0.1, 14]]})
    run.ends_well()
    assert run.commits("a") >= 14
    assert any(plan.status.perception_silent for plan in run.plans)


@pytest.mark.parametrize("at", [1.0, 3.3, 5.6, 9.0])
def test_rule_4_a_cav_stops_behind_a_human_who_brakes_hard(at):
    speeds = [[0, 12], [at, 12], [at + 2, 0], [at + 6, 0], [at + 12, 12]]
    followers = cav("a", "west_straight", 20, 13), cav("b", "west_straight", 0, 13)
    play(scripted("h", "west_straight", 45, speeds), *followers).ends_well()


@pytest.mark.parametrize("position", [20, 35, 50])
def test_rule_5_a_human_who_goes_out_of_turn_is_let_through(position):
    jumper = scripted("h", "south_straight", position, [[0, 9], [1.5, 9], [4, 14]])
    play(cav("a", "west_straight", 10, 13), cav("b", "east_straight", 0, 12), jumper).ends_well()


def test_rule_5_a_human_who_waits_for_ever_is_passed():
    run = play(scripted("h", "west_straight", HOLD - 1, 0), cav("a", "south_straight", 30, 10))
    run.ends_well(stranded={"h"})


def test_rule_6_only_the_cavs_concerned_hold_for_a_stalled_human():
    stalled = scripted("h", "west_straight", 91, 0)
    run = play(stalled, cav("a", "south_straight", 30, 10), cav("b", "east_straight", 10, 10))
    run.ends_well(stranded={"h", "a"})
    assert run.position("a", 45) < HOLD + 0.5
    assert run.motion("a").emergency_brakes == ()


def test_rule_9_a_pedestrian_is_not_hit():
    walker = {"id": "p", "kind": "pedestrian", "waypoints": [[0, -20, -7], [12, -20, 7]]}
    run = play(cav("a", "west_straight", 20, 13), obstacles=[walker])
    run.ends_well()
    assert run.motion("a").max_braking > 1


@pytest.mark.parametrize("broken", [{"x": math.nan}, {"route": "nowhere"}, {"speed": 1e9}])
def test_rule_6_one_broken_cav_does_not_stop_the_others(broken):
    run = play(*four_at_once(), hear=reporting("west", **broken))
    assert run.collisions == []
    assert run.stranded <= {"west"}


def test_rule_6_a_cav_that_ignores_its_profiles_is_met_as_a_human():
    rogue = scripted("r", "south_straight", 10, [[0, 8], [4, 14]], kind="cav", reference_speed=6)
    run = play(rogue, cav("a", "west_straight", 0, 12), cav("b", "east_straight", 0, 11))
    run.ends_well()
    assert run.listed("disobedient") == {"r"}
    assert max(run.profiles("r")) > run.passes("r")


def test_rule_6_a_cav_that_hears_nothing_is_not_waited_for():
    run = play(*four_at_once(), deliver=lambda _, profile: profile.vehicle != "west")
    run.ends_well(stranded={"west"})


def test_rule_7_a_human_who_vanishes_is_still_given_way_to():
    run = play(
        scripted("h", "west_straight", 30, 10),
        cav("a", "south_straight", 25, 10),
        hear=unseen(1, 9),
    )
    run.ends_well()
    assert run.crossing_order("a", "h") == ["h", "a"]


@pytest.mark.parametrize("since", [0.3, 1.3, 2.8, 4.3])
def test_rule_7_a_silent_cav_that_perception_does_not_show_is_not_run_into(since):
    silent = cav("a", "west_straight", 30, 12, silent=[[since, 30]])
    others = cav("b", "west_straight", 5, 12), cav("c", "south_straight", 35, 12)
    play(silent, *others, perception=UNSEEN, duration=70).ends_well()


@pytest.mark.parametrize("since", [0.3, 1.3, 2.8])
def test_rule_7_a_silent_cav_may_brake_for_its_own_leader(since):
    leader = scripted("h", "west_straight", 60, [[0, 12], [3, 12], [5, 0], [25, 0], [30, 10]])
    silent = cav("a", "west_straight", 28, 12, silent=[[since, 35]])
    play(
        leader, silent, cav("b", "west_straight", 5, 12), perception=UNSEEN, duration=80
    ).ends_well()


@pytest.mark.parametrize("area", [30, 44])
def test_rule_7_a_lane_opens_again_once_a_silent_cav_is_shown_to_have_gone(area):
    gone = cav("a", "west_straight", 30, 12, silent=[[1.2, 100]])
    late = cav("b", "west_straight", 0, 12, depart=3)

    def hear(now, observations):  # its last reports are lost, but its last profiles are not
        states = (s for s in observations.cavs if s.id != "a" or now < 0.1)
        return replace(observations, cavs=tuple(states))

    junction = {"four_way": {"central_area": area}}
    run = play(gone, late, hear=hear, perception=UNSEEN, junction=junction, duration=70)
    run.ends_well()
    assert run.passes("a") < 8


def test_rule_7_a_cav_with_a_dead_radio_is_not_run_into_however_long_it_waits():
    dead = cav("a", "west_straight", 0, 10, silent=[[0.3, 100]])
    others = cav("b", "west_left", 0, 12, depart=25), cav("c", "south_straight", 0, 12, depart=25)
    play(dead, *others, perception=UNSEEN, duration=60).ends_well(stranded={"a", "b"})


def test_rule_7_a_human_who_vanishes_ahead_is_not_overtaken():
    leader = scripted("h", "west_straight", 25, [[0, 13], [1, 13], [4, 0], [12, 0], [18, 12]])
    play(leader, cav("a", "west_straight", 0, 13), hear=unseen(1, 8)).ends_well()


def test_rule_8_four_standing_left_turns_all_get_through():
    arms = ("west", "south", "east", "north")
    play(*(cav(arm, f"{arm}_left", HOLD, 0) for arm in arms)).ends_well()


def test_rule_8_humans_and_cavs_who_wait_for_each_other_all_get_through():
    humans = human("g", "south_left", HOLD - 1, 0), human("h", "east_left", HOLD - 1, 0)
    cavs = cav("a", "west_left", HOLD - 1, 0), cav("b", "north_left", HOLD - 1, 0)
    play(*humans, *cavs, duration=70).ends_well()


def test_rule_8_a_stream_of_cavs_does_not_starve_a_lone_one():
    stream = [
        cav(f"{arm}{k}", f"{arm}_straight", 0, 13, depart=1.8 * k + 0.9 * (arm == "east"))
        for arm in ("west", "east")
        for k in range(16)
    ]
    run = play(
        *stream, cav("a", "south_left", 0, 13, depart=2), planner={"max_wait": 8}, duration=90
    )
    run.ends_well()
    assert run.passes("a") < 25


def test_rule_8_a_stream_of_cavs_leaves_a_gap_for_a_human_on_the_minor_road():
    stream = [cav(f"c{k}", "west_straight", 0, 13, depart=2 * k) for k in range(20)]
    minor = human("h", "south_straight", 40, 8)
    run = play(*stream, minor, planner={"max_wait": 8}, duration=90)
    run.ends_well()
    assert run.passes("h") < 38 < run.passes("c19")


def opposing_left_turns(position):
    """Each CAV has a driver behind it who goes straight on, across the other's way."""
    cavs = cav("a", "west_left", position, 0), cav("b", "east_left", position, 0)
    g = scripted("g", "west_straight", position - 7, 0)
    return play(*cavs, g, scripted("h", "east_straight", position - 7, 0), duration=25)


def test_rule_8_a_ring_is_reported_with_its_members_and_broken():
    run = opposing_left_turns(HOLD + 1.5)
    run.ends_well(stranded={"g", "h"})
    assert ("a", "h", "b", "g") in run.listed("locks")
    assert run.reasons("a", Action.HOLD) == {(Rule.HUMANS, "h")}


def test_rule_8_a_cav_goes_before_a_driver_who_is_queued_behind_one_that_holds():
    run = opposing_left_turns(HOLD - 4)
    run.ends_well(stranded={"g", "h"})
    assert (run.commits("a"), run.listed("locks")) == (0.0, set())


def test_rule_3_a_cav_holds_while_another_relies_on_it_to_keep_a_driver_back():
    cavs = cav("a", "west_left", HOLD - 4, 0), cav("b", "east_left", HOLD - 4, 0)
    run = play(*cavs, human("h", "east_straight", HOLD - 11, 0), order=["a", "b"])
    run.ends_well()
    assert run.commits("a") < 1 < run.commits("b")
    assert run.reasons("b", Action.HOLD) == {(Rule.COMMITMENT, "a")}
    assert run.motion("a").max_braking < 1


def test_rule_8_a_driver_with_a_queue_behind_is_offered_a_gap_sooner_and_from_well_back():
    stream = [cav(f"c{k}", "west_straight", 0, 13, depart=2 * k) for k in range(20)]
    queue = [human(f"h{k}", "south_straight", 70 - 7 * k, 0) for k in range(4)]
    run = play(*stream, *queue, duration=90)
    run.ends_well()
    assert run.passes("h0") < 25
    trace = run.world.trace
    stood = trace.position[(trace.kind == "cav") & (trace.speed < 0.5)]
    assert stood.max(initial=0) < HOLD - 20


@pytest.mark.parametrize(("kind", "y", "slowest"), [("pedestrian", -3.7, 5), ("unknown", -3.55, 6)])
def test_rule_9_what_stands_close_beside_the_path_is_passed_slowly(kind, y, slowest):
    size = {"length": 0.6, "width": 0.6}
    thing = {"id": "p", "kind": kind, "waypoints": [[0, -30, y], [40, -30, y]], **size}
    run = play(cav("a", "west_straight", 0, 13), obstacles=[thing])
    run.ends_well()
    assert run.speed("a", run.passes("a", 60)) == pytest.approx(slowest, abs=1.05)
    assert run.motion("a").emergency_brakes == ()


def test_rule_9_a_cyclist_on_the_minor_road_is_not_counted_on_to_give_way():
    bike = {"id": "bike", "kind": "cyclist", "waypoints": [[0, 2, -34], [20, 2, 66]]}
    run = play(cav("a", "west_straight", 0, 13.8), obstacles=[bike])
    run.ends_well()
    assert run.motion("a").emergency_brakes == ()


def test_a_hard_brake_names_its_rule_and_road_user():
    walker = {"id": "p", "waypoints": [[1, -45, -3.5], [11, -45, 6.5]]}
    run = play(cav("a", "west_straight", 0, 13), obstacles=[walker])
    run.ends_well()
    assert run.reasons("a", Action.HARD_BRAKE) == {(Rule.WALKERS_AND_CYCLISTS, "p")}


@pytest.mark.parametrize(("reach", "crosses"), [(50, True), (25, False)])
def test_rule_3_a_cav_crosses_the_major_road_only_with_enough_of_it_in_view(reach, crosses):
    coverage = [[-reach, -95], [95, -95], [95, 95], [-reach, 95]]
    keys = {"junction": {"four_way": {}, "coverage": coverage}, "duration": 25}
    run = play(cav("a", "south_straight", 30, 10), **keys)
    run.ends_well(stranded=() if crosses else {"a"})
    assert {rule for rule, _ in run.reasons("a", Action.HOLD)} == (set() if crosses else {3})


def test_past_the_limit_the_farthest_wait_their_turn():
    run = play(*two_waves(), planner={"max_vehicles": 4}, duration=70)
    run.ends_well()
    assert set(run.plans[0].status.deferred) == {"west2", "south2", "east2", "north2"}


@pytest.mark.parametrize("cost", ["speed_tracking", "travel_time"])
def test_a_cav_brakes_gently_for_a_slack_follower_even_if_its_first_plan_is_lost(cost):
    """The paper's driver, so the paper's unbounded jerk: it leaves no room for a late start."""
    scenario = load_scenario(f"scenario_2_{cost}").source
    keys = {"planner": {"cost": cost, "max_jerk": 0}, "order": scenario["order"]}
    play(*scenario["vehicles"], link={"outages": [[0, 0.4]]}, **keys).ends_well()


@pytest.mark.parametrize("cost", ["speed_tracking", "travel_time"])
@pytest.mark.parametrize("delay", [0.1, 0.3])
def test_a_cav_brakes_early_for_a_slack_follower_over_a_slow_link(cost, delay):
    scenario = load_scenario(f"scenario_2_{cost}").source
    keys = {"planner": {"cost": cost}, "order": scenario["order"]}
    play(*scenario["vehicles"], link={"delay": delay}, **keys).ends_well()
