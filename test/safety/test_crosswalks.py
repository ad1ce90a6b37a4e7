"""Rule 9 at a crosswalk. On `west_straight`, x is the position less 90."""

from dataclasses import replace

import numpy as np
import pytest
from closed_loop_cases import HOLD, cav, play, scripted
from crosswalk_cases import crosswalk_at, speed_at, stood_on_it, waits

from cav_coordinator import coordinator
from cav_coordinator.profiles.reasons import Action, Rule
from cav_coordinator.profiles.trajectory import Trajectory

CREEPING = pytest.approx(2, abs=0.3)


def approaching(name="a", position=20, speed=11):
    return cav(name, "west_straight", position, speed)


def details(run, action):
    reasons = (each for plan in run.plans for each in plan.status.reasons)
    return {(r.rule, r.road_user, r.detail) for r in reasons if r.action is action}


@pytest.mark.parametrize(("until", "kind"), [(3, "pedestrian"), (5.5, "cyclist")])
def test_it_stops_in_comfort_and_before_the_crosswalk_for_one_who_steps_out(until, kind):
    person = waits(-20, until, pace=0.8, kind=kind, length=0.8)
    run = play(approaching(), junction=crosswalk_at(-20), obstacles=[person], duration=16)
    assert (run.collisions, run.interventions, run.motion("a").emergency_brakes) == ([], [], ())
    assert until + 5 < run.passes("a", 70) < 16
    assert not stood_on_it(run, "a")
    assert (Rule.WALKERS_AND_CYCLISTS, "walker", "is at the crosswalk") in details(run, Action.HOLD)


def test_it_gives_way_to_one_on_the_far_half_whom_it_could_have_beaten():
    walker = {"id": "walker", "waypoints": [[0, -20, 4], [20, -20, -6]]}
    run = play(approaching(), junction=crosswalk_at(-20), obstacles=[walker], duration=10)
    assert run.position("a", 10) < 66.1


@pytest.mark.parametrize("until", [6, 8, 11, 14])
@pytest.mark.parametrize("faults", [{}, {"id_switch_rate": 0.5, "position_noise": 0.2}], ids=len)
def test_it_waits_for_one_who_waits_to_cross(until, faults):
    keys = {"junction": crosswalk_at(-20), "perception": faults, "duration": until + 2}
    run = play(approaching(), obstacles=[waits(-20, until)], **keys)
    assert run.position("a", until + 2) < 66.1
    assert (run.collisions, run.interventions, run.motion("a").emergency_brakes) == ([], [], ())


@pytest.mark.parametrize("faults", [{}, {"id_switch_rate": 0.5}], ids=len)
def test_one_who_only_stands_there_is_passed_slowly_and_an_empty_crosswalk_at_speed(faults):
    keys = {"junction": crosswalk_at(-20), "perception": faults, "duration": 24}
    run = play(approaching() | {"depart": 14}, obstacles=[waits(-20)], **keys)
    assert (speed_at(run, "a", -22), run.motion("a").stops) == (CREEPING, ())
    assert speed_at(play(approaching(), **keys | {"duration": 5}), "a", -22) > 13


def test_one_who_comes_up_beside_another_does_not_take_over_the_wait():
    second = {"id": "second", "waypoints": [[10, -20.7, -10], [14, -20.7, -4.6], [99, -20.7, -4.6]]}
    people = [waits(-20), second]
    run = play(approaching(), junction=crosswalk_at(-20), obstacles=people, duration=34)
    assert run.position("a", 28) < 66.1 < run.position("a", 34)


def test_it_creeps_where_somebody_could_wait_unseen():
    coverage = [[-95, 95], [-95, -4], [-10, -4], [-10, -95], [95, -95], [95, 95]]
    run = play(approaching(), junction=crosswalk_at(-20, coverage=coverage), duration=12)
    assert speed_at(run, "a", -22) == CREEPING


def test_one_who_waited_and_is_hidden_is_still_there():
    hidden, late = waits(-20, occluded=[[3, 99]]), approaching() | {"depart": 14}
    run = play(late, junction=crosswalk_at(-20), obstacles=[hidden], duration=24)
    assert speed_at(run, "a", -22) == CREEPING


@pytest.mark.parametrize(
    "leader", [scripted("h", "west_straight", 56, 0), None], ids=["car", "hold"]
)
def test_a_queue_leaves_the_crosswalk_free(leader):
    """Behind a car that stands, and behind a CAV that holds for a car in the junction."""
    x = -40 if leader else -25
    ahead = (
        [leader] if leader else [approaching("b", 60, 3), scripted("h", "south_straight", 88, 0)]
    )
    run = play(*ahead, approaching(speed=8), junction=crosswalk_at(x), duration=12)
    assert run.speed("a", 12) == 0
    assert x - 8 < run.position("a", 12) - 90 < x - 3.9


def test_it_waits_before_the_junction_while_the_crosswalk_on_its_exit_is_taken():
    walker = {"id": "walker", "waypoints": [[0, 13, 2], [14, 13, -6]]}
    run = play(approaching(), junction=crosswalk_at(13), obstacles=[walker], duration=18)
    assert run.position("a", 9) < HOLD
    assert run.passes("a") < 18
    assert (run.collisions, run.motion("a").stops_in_conflict_area) == ([], ())


def test_the_monitor_overrules_a_profile_that_does_not_slow(monkeypatch):
    real = coordinator.propose

    def steady(*arguments):
        (profile,) = real(*arguments)
        position, speed = profile.trajectory.position, profile.trajectory.speed[0]
        trajectory = Trajectory.from_speeds(position, np.full(len(position), speed))
        return [replace(profile, trajectory=trajectory)]

    monkeypatch.setattr(coordinator, "propose", steady)
    run = play(approaching(), junction=crosswalk_at(-20), obstacles=[waits(-20)], duration=2)
    reason = Rule.WALKERS_AND_CYCLISTS, "walker", "is at the crosswalk"
    assert reason in details(run, Action.OVERRULED)
