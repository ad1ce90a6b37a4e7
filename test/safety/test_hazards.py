"""Situations at the edge of the safety rules, each in closed loop."""

from dataclasses import replace

import pytest
from closed_loop_cases import HOLD, JUNCTION, cav, play, reporting, scripted

from cav_coordinator.coordinator import Coordinator
from cav_coordinator.traffic.observations import (
    CavState,
    Kind,
    Mode,
    Observations,
    PerceivedObject,
    Perception,
)

BLIND = {"outages": [[0, 10]]}


def test_while_perception_is_silent_a_cav_uses_its_own_sensors():
    speeds = [[1.5, 12], [3, 12], [7, 0], [14, 0], [19, 10]]
    unseen = scripted("h", "south_straight", 0, speeds, depart=1.5)
    follower = cav("a", "south_straight", 0, 12, depart=4)
    play(unseen, follower, perception={"outages": [[1, 11]]}).ends_well()


@pytest.mark.parametrize(("position", "speed"), [(42, 13.5), (HOLD + 0.7, 0)])
def test_while_perception_is_silent_a_cav_that_is_late_to_hold_still_does(position, speed):
    late = cav("a", "south_straight", position, speed, limits={"max_braking": 2})
    run = play(late, scripted("h", "west_straight", 46, 13), perception=BLIND)
    run.ends_well()
    assert run.commits("a") >= 10


@pytest.mark.parametrize(("x", "y"), [(-37, -3.8), (-38.5, -4.8)], ids=["in the lane", "on a path"])
def test_a_cav_does_not_turn_across_a_cyclist(x, y):
    bike = {"id": "bike", "kind": "cyclist", "waypoints": [[0, x, y], [12, x + 72, y]]}
    run = play(cav("a", "west_right", 55, 6, reference_speed=6), obstacles=[bike])
    run.ends_well()


def test_a_cav_stops_for_a_bus_that_stands_askew_in_the_next_lane():
    waypoints = [[0, -29.1, 2.43], [1, -30, 2], [30, -30.009, 1.9957]]
    bus = {"id": "bus", "kind": "vehicle", "length": 12, "width": 2.5, "waypoints": waypoints}
    run = play(cav("a", "west_straight", 0, 12), obstacles=[bus], duration=12)
    run.ends_well(stranded={"a"})


def test_a_stalled_shuttle_is_not_waited_for():
    stalled = scripted("s", "west_straight", 71, 0, kind="cav", limits={"max_acceleration": 0.5})
    run = play(stalled, cav("b", "south_straight", 20, 10, depart=2), duration=35)
    run.ends_well(stranded={"s"})
    assert run.listed("disobedient") == {"s"}


def test_past_the_limit_no_cav_is_planned_behind_one_that_is_not():
    paths = {
        "main": {"points": [[-100, 0], [100, 0]]},
        "side": {"points": [[0, -150], [0, 100]]},
        "slip": {"points": [[0, -150], [0, -60], [10, -40], [60, -30]]},
    }
    cavs = cav("lead", "slip", 35, 3, limits={"max_speed": 3}), cav("a", "side", 0, 12)
    run = play(*cavs, junction={"paths": paths}, planner={"max_vehicles": 1}, duration=12)
    assert run.collisions == []


def test_a_cav_that_changes_its_id_does_not_become_its_own_ghost(monkeypatch):
    step = Coordinator.step

    def under_the_old_id(*arguments):
        plan = step(*arguments)
        return replace(plan, profiles=tuple(replace(p, vehicle="a") for p in plan.profiles))

    monkeypatch.setattr(Coordinator, "step", under_the_old_id)
    run = play(cav("a", "south_straight", 10, 12), hear=reporting("a", since=2, id="pseudonym"))
    run.ends_well()
    assert run.listed("silent") == set()
    assert run.motion("a").max_braking < 1


def test_a_commitment_does_not_carry_over_to_another_route():
    coordinator, plan_id, commitments = Coordinator(JUNCTION, first=True), 0, [0]
    for now, route in ((0.0, "south_right"), (0.5, "south_right"), (1.5, "south_left")):
        pose = map(float, JUNCTION.route(route).pose(48 + 8 * now))
        told = {"mode": Mode(plan_id > 0), "plan_id": plan_id, "commitment": commitments[-1]}
        state = CavState("a", now, *pose, 8.0, route, reference_speed=8.0, **told)
        crossing = PerceivedObject("h", -45.0, -2.0, 0.0, 12.0, route="west_straight")
        seen = Perception(now, (crossing,) if now > 1 else ())
        (profile,) = coordinator.step(now, Observations((state,), (seen,))).profiles
        plan_id = profile.plan_id
        commitments.append(profile.commitment)
    assert commitments[2] > 0
    assert commitments[3] == 0


def test_a_crowd_that_cannot_all_be_tracked_is_no_all_clear():
    coordinator = Coordinator(JUNCTION)
    for now in (0.0, 0.6, 1.2):
        side = -1 if now else 1
        crowd = (PerceivedObject("", side * (20 + k % 30), 20 + k // 30, 0, 0) for k in range(900))
        status = coordinator.step(now, Observations((), (Perception(now, tuple(crowd)),))).status
    assert status.dropped["too_many_objects"] > 0
    assert status.perception_silent


def test_a_cav_that_is_held_up_without_a_link_gives_up_its_commitment():
    walker = {"id": "p", "kind": "pedestrian", "waypoints": [[2.5, -22, -2], [9, -22, -2.1]]}
    lone = cav("a", "west_straight", 15, 10, reference_speed=10)
    run = play(lone, obstacles=[walker], link={"outages": [[2.2, 100]]}, duration=25)
    assert run.commits("a") <= 2.0
    run.ends_well(stranded={"a"})
    assert run.position("a", 25) == pytest.approx(HOLD, abs=0.5)


def test_the_track_of_a_cav_that_has_left_does_not_haunt_one_that_enters():
    paths = {
        "out": {"points": [[8, 0], [20, 0]], "speed_limit": 3},
        "in": {"points": [[20, 3], [0, 3]], "speed_limit": 3},
    }
    for depart in (4.6, 5.0, 5.4, 5.8, 6.0):
        cavs = cav("a", "out", 0, 3), cav("b", "in", 0, 3, depart=depart)
        run = play(*cavs, junction={"paths": paths})
        assert run.motion("b").max_braking < 1


def test_a_link_at_the_edge_of_silence_causes_no_collision():
    traffic = {"rate": 1500, "cav_share": 0.7, "until": 60, "seed": 4}
    link = {"loss": 0.2, "delay": 1.1, "jitter": 0.2, "outages": [[30, 40]]}
    perception = {"intent": "hidden", "outages": [[30, 40]]}
    assert play(traffic=traffic, link=link, perception=perception, duration=56).collisions == []


def seeing(objects):
    """A `hear` that adds `objects(time)` to every picture."""

    def hear(_, observations):
        frames = (replace(f, objects=f.objects + objects(f.stamp)) for f in observations.perception)
        return replace(observations, perception=tuple(frames))

    return hear


@pytest.mark.parametrize("kind", [Kind.PEDESTRIAN, Kind.VEHICLE])
def test_an_object_with_a_cavs_id_is_not_that_cav(kind):
    namesake = seeing(lambda _: (PerceivedObject("7", -20, -2, 0, 0, kind=kind),))
    run = play(cav("7", "west_straight", 0, 13), hear=namesake, duration=12)
    assert run.position("7", 12) < 66


def test_a_pedestrian_who_turns_round_is_expected_to_walk_the_new_way():
    def walker(time):
        walks = time > 3
        pose = -20, -4.8 + 1.2 * (time - 3) * walks, 1.57 if walks else -1.57
        return (PerceivedObject("p", *pose, 1.2 * walks, 0.6, 0.6, kind=Kind.PEDESTRIAN),)

    run = play(
        cav("a", "west_straight", 0, 10, reference_speed=10), hear=seeing(walker), duration=8
    )
    assert run.speed("a", 4.8) < 9
    assert run.position("a", 6.5) < 67


def test_perception_in_other_coordinates_is_no_all_clear():
    def elsewhere(_, observations):
        far = (PerceivedObject("h", 900, 0, 0, 10),)
        frames = (replace(frame, objects=far) for frame in observations.perception)
        return replace(observations, perception=tuple(frames))

    run = play(cav("a", "west_straight", 0, 13), hear=elsewhere, duration=12)
    run.ends_well(stranded={"a"})
    assert run.plans[-1].status.dropped["far_away"] > 0


def test_after_a_restart_nobody_commits_before_a_committed_cav_can_be_heard():
    def unheard(now, observations):
        states = (s for s in observations.cavs if s.id != "a" or not 2.4 < now < 3.6)
        return replace(observations, cavs=tuple(states))

    cavs = cav("a", "west_straight", 42, 7), cav("b", "south_straight", HOLD, 0, depart=2.2)
    run = play(*cavs, hear=unheard, restarts=[2.5], perception={"reports_cavs": False})
    run.ends_well()
    assert run.commits("a") < 2.5
    assert run.commits("b") >= 4.5


def test_a_cav_that_is_too_late_for_the_stop_line_holds_past_it_in_comfort():
    late = cav("a", "north_left", 44, 7)
    priority = scripted("h", "east_straight", 0, 13.8, depart=0.8)
    run = play(late, priority)
    run.ends_well()
    assert run.crossing_order("a", "h") == ["h", "a"]
    assert run.motion("a").emergency_brakes == ()


@pytest.mark.parametrize("lag", [0.2, 0.6])
def test_sluggish_brakes_still_stop_a_committed_cav_on_its_fallback(lag):
    stalled = {"id": "s", "kind": "vehicle", "waypoints": [[3, 30, -2], [30, 30.01, -2]]}
    keys = {"link": {"outages": [[1.2, 100]]}, "actuator_lag": lag, "duration": 10}
    play(cav("a", "west_straight", 40, 13), obstacles=[stalled], **keys).ends_well(stranded={"a"})
