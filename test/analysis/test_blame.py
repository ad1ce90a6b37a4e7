"""Each excuse, in a made-up trace that earns it and in one that does not.

The CAV drives `west_straight`, on which x is its position less 90 and y is -2.
"""

import copy
from dataclasses import fields, replace

import numpy as np
import pytest
from scripted_runs import JUNCTION, Drive, scripted_run

from cav_coordinator.analysis.audit import audit, audit_run
from cav_coordinator.analysis.blame import Circumstances
from cav_coordinator.analysis.summary import summarise
from cav_coordinator.road.crosswalk import Crosswalk
from cav_coordinator.simulation.actuator import Actuator, Response
from cav_coordinator.simulation.records import Trace

STANDS = ((0, 0),)
BLAMED = None


def cav(position, speeds=((0, 10),), route="west_straight"):
    return Drive("own", route, speeds, position=position)


def human(route, position, speeds=((0, 10),), name="other"):
    return Drive(name, route, speeds, "hdv", position)


def braking(speed, start, rate=6.0):
    return ((0, speed), (start, speed), (start + speed / rate, 0))


def walker(*waypoints, name="other", length=0.6):
    times, xs, ys = np.array(waypoints, float).T
    time = np.arange(round(times[0] * 10), round(times[-1] * 10) + 1) / 10
    x, y = np.interp(time, times, xs), np.interp(time, times, ys)
    step = np.diff(x + 1j * y, append=0)
    step[-1] = step[-2]
    yaw = np.full(len(time), np.angle(step[np.abs(step).argmax()]))
    yaw[np.abs(step) > 0] = np.angle(step[np.abs(step) > 0])
    ids, kinds, routes = (np.array([text] * len(time), object) for text in (name, "hdv", ""))
    length, width, nothing = (np.full(len(time), value) for value in (length, 0.6, np.nan))
    return Trace(
        time, ids, kinds, x, y, yaw, 10 * np.abs(step), length, width, routes, nothing, nothing
    )


def contact(*users, junction=JUNCTION, **circumstances):
    traces = [scripted_run([u for u in users if isinstance(u, Drive)]).world.trace]
    traces += [user for user in users if isinstance(user, Trace)]
    trace = Trace(*(np.concatenate([getattr(t, f.name) for t in traces]) for f in fields(Trace)))
    trace = trace.take(np.argsort(trace.time, kind="stable"))
    found = audit(trace, junction, circumstances=Circumstances(**circumstances)).collisions
    (touch,) = (each for each in found if set(each.vehicles) == {"own", "other"})
    return touch


def verdict(*users, **circumstances):
    touch = contact(*users, **circumstances)
    assert touch.at_fault == (() if touch.excuse else ("own",))
    return touch.excuse


def test_a_follower_runs_into_it_unless_it_cut_in():
    follower = human("west_straight", 60, ((0, 12),))
    assert verdict(cav(91, ((0, 5),)), follower) == "hit_from_behind"
    merging = cav(76, ((0, 4),), "south_right")
    assert verdict(merging, human("west_straight", 38, ((0, 13),))) is BLAMED
    assert verdict(merging, human("west_straight", 15, ((0, 13),))) == "hit_from_behind"


def test_running_into_what_stands_in_plain_sight():
    assert verdict(cav(60), human("west_straight", 120, STANDS)) is BLAMED


def test_standing_in_the_way_with_a_free_path_or_behind_a_queue():
    stops, crossing = cav(85, braking(4, 1, 2)), human("south_straight", 60, ((0, 3),))
    assert verdict(stops, crossing) is BLAMED
    assert verdict(stops, crossing, human("west_straight", 99.5, STANDS, "queue")) == "stood"


def test_stopping_just_before_a_driver_with_priority_is_no_excuse_even_behind_a_queue():
    stops, queue = (
        cav(77, braking(5, 1, 2), "south_straight"),
        human("south_straight", 94.5, STANDS, "q"),
    )
    assert verdict(stops, human("west_straight", 45), queue) is BLAMED


def test_it_need_not_leave_its_hold_point_for_a_walker():
    hold = JUNCTION.conflict_area(JUNCTION.route("west_straight")).hold
    assert verdict(cav(hold, STANDS), walker((1, hold - 90, -12), (11, hold - 90, 2))) == "stood"
    assert verdict(cav(40, STANDS), walker((1, -50, -12), (11, -50, 2))) is BLAMED


@pytest.mark.parametrize(
    ("rate", "reacts", "expected"),
    [(12, 3.4, "broke_assumptions"), (6, 4.4, BLAMED), (12, 9, BLAMED)],
    ids=["harder than assumed", "as assumed", "never brakes"],
)
def test_a_leader_that_brakes(rate, reacts, expected):
    leader = human("west_straight", 20, braking(13, 2.5, rate))
    assert verdict(cav(0, braking(13, reacts)), leader) == expected


@pytest.mark.parametrize(
    ("appears", "speeds", "expected"),
    [(4, braking(10, 4.6), "appeared"), (4, ((0, 10),), BLAMED), (1, braking(10, 4.6), BLAMED)],
    ids=["late, and it brakes", "late, and it drives on", "early"],
)
def test_somebody_appears_in_the_lane(appears, speeds, expected):
    assert verdict(cav(0, speeds), walker((appears, -35, -2), (20, -35, -2.01))) == expected


@pytest.mark.parametrize(
    ("appears", "true", "driven", "expected"),
    [
        (4.0, Response(0.4, 0.8, 1.5), Response(0.4, 0.8, 1.5), "appeared"),
        (4.0, Response(0.2, 0.4), Response(0.4, 0.8, 1.5), BLAMED),
        (4.1, Response(0.2, 0.4), Response(0.2, 0.4), "appeared"),
        (4.1, Response(), Response(0.2, 0.4), BLAMED),
    ],
    ids=["sluggish", "ordinary, but as late", "ordinary", "ideal, but as late"],
)
def test_a_cav_is_allowed_its_true_response_and_no_more(appears, true, driven, expected):
    brakes = Actuator(driven, 3.5)
    speed = np.maximum(10 + np.cumsum([0, *(0.1 * brakes.advance(-6, 0.1) for _ in range(40))]), 0)
    speeds = tuple(zip(appears + 0.1 + np.arange(41) / 10, speed, strict=True))
    in_the_lane = walker((appears, -33, -2), (20, -33, -2.01))
    assert verdict(cav(0, speeds), in_the_lane, response=true) == expected


@pytest.mark.parametrize(("turns", "expected"), [(4.2, "changed_course"), (1.0, BLAMED)])
def test_a_walker_turns_into_the_road(turns, expected):
    path = walker((0, -35 - turns, -4), (turns, -35, -4), (5.2, -35, -2.5), (20, -35, -2.4))
    assert verdict(cav(0, braking(10, 4.8)), path) == expected


def test_a_turn_is_no_excuse_if_the_old_course_led_to_the_cav_too():
    path = walker((0, -35, -9), (4.5, -35, -3.6), (6, -34.2, -2), (20, -34.2, -1.9))
    assert verdict(cav(0, braking(10, 4.9)), path) is BLAMED


def test_a_slow_link_lengthens_the_notice_that_is_needed():
    path = walker((0, -38, -6), (2.4, -35, -6), (5.2, -35, -2.5), (20, -35, -2.4))
    assert verdict(cav(0, braking(10, 4.6)), path) is BLAMED
    assert verdict(cav(0, braking(10, 4.6)), path, round_trip=0.8) == "changed_course"


def test_a_driver_goes_out_of_turn_late_or_early_or_has_priority():
    pulls_out = human("south_straight", 82, ((0, 0), (3, 0), (6, 7.5)))
    assert verdict(cav(41), pulls_out) == "out_of_turn"
    rolls_through = human("south_straight", 82, ((0, 1),))
    assert verdict(cav(20), rolls_through) is BLAMED
    assert verdict(cav(39, route="south_straight"), human("west_straight", 43)) is BLAMED


def test_a_driver_with_priority_sets_off_after_waiting_for_nothing_or_for_a_walker():
    own = cav(22, route="south_straight")
    sets_off = human("west_straight", 85, ((0, 0), (5, 0), (8, 7.5)))
    assert verdict(own, sets_off) == "out_of_turn"
    assert verdict(own, sets_off, walker((0, -1.5, 1), (6, -1.5, -6), name="w")) is BLAMED


@pytest.mark.parametrize(
    ("circumstances", "speeds", "expected"),
    [
        ({"unseen": {"other": ((0, 30),)}}, braking(10, 4.9), "not_known"),
        ({"outages": ((0.5, 30),)}, braking(10, 4.9), "not_known"),
        ({"silent": {"own": ((0.5, 30),)}}, braking(10, 4.9), "not_known"),
        ({"unseen": {"other": ((0, 30),)}}, ((0, 10),), BLAMED),
        ({"unseen": {"other": ((2, 30),)}}, braking(10, 4.9), BLAMED),
        ({"outages": ((4, 30),)}, braking(10, 4.9), BLAMED),
        ({}, braking(10, 4.9), BLAMED),
    ],
    ids=["hidden", "outage", "silent", "no braking", "seen before", "late outage", "in view"],
)
def test_a_walker_that_could_not_be_known_of(circumstances, speeds, expected):
    path = walker((1, -35, -7), (5, -35, -2.3), (20, -35, -2.2))
    assert verdict(cav(0, speeds), path, **circumstances) == expected


def test_its_own_brake_stops_it_in_a_drivers_way():
    stops, crossing = cav(74, braking(10, 1), "west_straight"), human("south_straight", 45)
    assert verdict(stops, crossing, own_brakes={"own": ((1, 5),)}) == "own_brake"
    assert verdict(stops, crossing) is BLAMED


def test_of_two_cavs_the_one_that_runs_into_a_braking_one_is_blamed():
    first, second = cav(40, braking(10, 1)), Drive("other", "west_straight", position=20)
    assert contact(first, second, own_brakes={"own": ((1, 5),)}).at_fault == ("other",)
    assert contact(first, second).at_fault == ("own", "other")


def test_the_summary_names_the_excuse():
    summary = summarise(scripted_run([cav(91, ((0, 5),)), human("west_straight", 60, ((0, 12),))]))
    assert (summary["collisions_at_fault"], summary["collisions_not_at_fault"]) == (0, 1)
    assert summary["collision_list"][0]["excuse"] == "hit_from_behind"


def test_its_own_brake_is_no_emergency_brake():
    run = scripted_run([cav(0, ((0, 13), (1, 13), (2, 7), (5, 13), (6, 7)))])
    trips = (replace(run.world.trips[0], own_brakes=((1, 2),)),)
    motion = audit_run(replace(run, world=replace(run.world, trips=trips))).motions["own"]
    assert (motion.own_brakes, motion.emergency_brakes) == ((1.0,), (5.0,))


def test_one_who_steps_out_at_a_crosswalk_is_no_surprise_unless_the_cav_crept():
    marked = copy.copy(JUNCTION)
    marked.crosswalks = [Crosswalk([[-20, -4], [-20, 4]])]
    steps_out = walker((0, -20, -4.2), (3, -20, -4.2), (8, -20, 4))
    fast, creeping = cav(30), cav(60.5, ((0, 2),))
    assert verdict(fast, steps_out) == "changed_course"
    assert verdict(fast, steps_out, junction=marked) is BLAMED
    assert verdict(creeping, steps_out, junction=marked) == "changed_course"
