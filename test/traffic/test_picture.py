"""What the scene holds of road users who vanish, and of the CAVs' own images."""

import copy
import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from sightings import JUNCTION

from cav_coordinator.parameters import Parameters
from cav_coordinator.traffic.observations import (
    CavState,
    Kind,
    Observations,
    PerceivedObject,
    Perception,
)
from cav_coordinator.traffic.scene import Observer

WALKER = {"length": 0.5, "width": 0.5, "kind": Kind.PEDESTRIAN}


def on(position, speed, name="h", route="west_straight", offset=0.0, **more):
    pose = map(float, JUNCTION.route(route).pose(position, offset))
    return PerceivedObject(name, *pose, speed, **more)


def state(time, position, speed, route="west_straight"):
    return CavState("c", time, *map(float, JUNCTION.route(route).pose(position)), speed, route)


def scenes(objects_at, duration, states_at=lambda _: [], rate=10, clock=0.0, coverage=None):
    """The scene of each cycle, by its time. `clock` is added to the sensor's stamps."""
    junction = copy.copy(JUNCTION)
    junction.coverage = coverage
    observer, times, result = Observer(junction), np.arange(duration * rate + 1) / rate, {}
    for now in (np.arange(2 * duration + 1) / 2).tolist():
        due = times[(times > now - 0.5) & (times <= now)].tolist()
        scans = tuple(Perception(t + clock, tuple(objects_at(t))) for t in due)
        result[now] = observer.scene(now, Observations(tuple(states_at(now)), scans), Parameters())
    return result


def others(scene):
    return [human.sighting for human in scene.humans] + scene.obstacles


@pytest.mark.parametrize("rate", [2, 5, 10, 20])
@pytest.mark.parametrize(("count", "gone"), [(1, 2.0), (3, 6.5)])
def test_a_false_track_does_not_stay(rate, count, gone):
    run = scenes(lambda t: [on(60, 0)] * (0 <= round((t - 1) * rate) < count), 7, rate=rate)
    assert [seen.confirmed for seen in others(run[1.0])] == [False]
    assert others(run[gone]) == []


def test_rule_7_a_waiting_car_that_is_hidden_is_kept_long_but_not_for_good():
    run = scenes(lambda t: [on(72, 0)] * (t < 8), 55, rate=2)
    assert [human.unseen for human in run[45.0].humans] == [True]
    assert others(run[55.0]) == []


@pytest.mark.parametrize(
    "again",
    [
        lambda t: on(40 + 10 * t, 10, "new"),
        lambda _: on(72, 0, "new"),
        lambda t: on(65 + 5 * t, 5, "new", "west_left"),
    ],
    ids=["drove on", "stopped", "turned"],
)
def test_rule_7_a_hidden_car_is_picked_up_wherever_it_could_have_got_to(again):
    run = scenes(lambda t: [on(40 + 10 * t, 10)] if t < 2 else [again(t)] * (t > 6), 7)
    assert [human.unseen for human in run[5.0].humans] == [True]
    assert [(human.id, human.unseen) for human in run[7.0].humans] == [("new", False)]


def test_rule_7_a_car_that_is_picked_up_keeps_its_route():
    def objects(t):
        return (
            [replace(on(10 * t, 10), route="west_left")]
            if t < 1
            else [on(10 * t, 10, "b")] * (t > 3)
        )

    (human,) = scenes(objects, 4)[4.0].humans
    assert (human.id, [each.route.name for each in human.envelopes]) == ("b", ["west_left"])


@pytest.mark.parametrize("stray", [(6.0,), (5.8, 6.0)])
def test_rule_7_false_detections_do_not_carry_a_hidden_car_off(stray):
    def objects(t):
        return [on(60 + 10 * t, 10)] if t < 2 else [on(60 + 10 * t, 10, f"{t}")] * (t in stray)

    run = scenes(objects, 7)
    assert [seen.point for seen in others(run[7.0]) if seen.id == "h"] == [
        others(run[5.0])[0].point
    ]


@pytest.mark.parametrize("route", ["west_straight", "south_straight"])
def test_rule_7_a_newcomer_is_not_taken_for_the_hidden_car(route):
    run = scenes(
        lambda t: [on(72, 0)] if t < 5 else [on(5 * t - 75, 5, route=route)] * (t > 15), 17
    )
    assert sorted(human.unseen for human in run[17.0].humans) == [False, True]


def test_a_ghost_goes_ahead_of_a_car_that_drives_through_its_place():
    run = scenes(lambda t: [on(40, 0)] * (t < 6) + [on(10 * (t - 6), 10, "b")] * (t > 6), 25)
    ghost, car = run[11.0].humans
    assert ghost.unseen
    assert ghost.sighting.point.real > car.sighting.point.real
    assert [seen.id for seen in others(run[25.0])] == ["b"]


def test_a_ghost_goes_when_a_cav_drives_through_its_place():
    run = scenes(lambda t: [on(50, 0)] * (t < 4), 6, lambda t: [state(t, 10 * t, 10)])
    assert (len(others(run[4.5])), len(others(run[6.0]))) == (1, 0)


def test_rule_7_leaving_the_coverage_is_not_vanishing():
    coverage = shapely.box(-95, -95, 40, 95)
    run = scenes(lambda t: [on(110 + 10 * t, 10)] * (t < 2), 10, coverage=coverage)
    (human,) = run[5.0].humans
    assert (human.unseen, human.sighting.point.real) == (False, pytest.approx(70, abs=0.1))
    assert others(run[10.0]) == []


@pytest.mark.parametrize("clock", [-0.5, -0.2, 0.0, 0.3, 0.5])
@pytest.mark.parametrize("delay", [0.0, 0.4])
def test_the_sensors_clock_is_set_by_the_images_of_cavs(clock, delay):
    def objects(time):
        return [on(30 + 7 * time, 7, "image", "west_left"), on(10 * time, 10, route="east_left")]

    def states(time):
        return [state(time - delay, 30 + 7 * (time - delay), 7, "west_left")]

    for now, scene in scenes(objects, 10, states, clock=clock).items():
        assert [seen.id for seen in others(scene)] == ["h"]
        assert others(scene)[0].stamp == pytest.approx(now, abs=0.03)
        assert not scene.perception_silent


@pytest.mark.parametrize("speed", [0, 12])
@pytest.mark.parametrize("seed", range(3))
def test_a_cav_never_meets_its_own_image(seed, speed):
    rng = np.random.default_rng(seed)

    def image(time):
        at, name = 20 + speed * time, str(rng.integers(3))
        forms = (
            [on(at, speed, name)],
            [on(at, speed, name, kind=Kind.PEDESTRIAN)],
            [on(at, speed, name), on(at + 0.8, speed, "twin")],
            [on(at + side, speed, name, length=2.3) for side in (-1.25, 1.25)],
            [],
        )
        return [
            replace(o, x=rng.normal(o.x, 0.3), y=rng.normal(o.y, 0.3), speed=rng.normal(speed, 0.4))
            for o in forms[rng.integers(len(forms))]
        ]

    run = scenes(image, 10, lambda t: [state(t - 0.3, 20 + speed * (t - 0.3), speed)], clock=-0.2)
    assert [now for now, scene in run.items() if others(scene)] == []


@pytest.mark.parametrize("is_cav", [False, True])
@pytest.mark.parametrize(("ahead", "aside"), [(0, -1.3), (2.8, 0)])
def test_a_walker_right_beside_a_vehicle_is_not_swallowed(is_cav, ahead, aside):
    def objects(time):
        return [on(40, 0), *[on(40 + ahead, 0, "w", offset=aside, **WALKER)] * (time > 1)]

    run = scenes(objects, 3, lambda t: [state(t, 40, 0)] * is_cav)
    assert all([seen.id for seen in run[now].obstacles] == ["w"] for now in (1.5, 2.0, 3.0))


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize("ahead", [-1.5, 1.5])
def test_a_walker_who_heads_for_the_side_of_a_cav_is_not_taken_for_its_image(ahead, side):
    def walker(time):
        seen = on(60 + ahead, 1.0, offset=side * (4.5 - time), **WALKER)
        return [replace(seen, yaw=-side * math.pi / 2)]

    run = scenes(walker, 3, lambda now: [state(now, 60, 0)])
    assert [len(others(scene)) for scene in run.values()] == [1] * 7


def test_a_walker_who_has_only_just_been_seen_is_not_swallowed_by_a_cars_box():
    def objects(time):
        seen = on(60, 1.0, "w", offset=time - 3, **WALKER)
        return [on(60, 0), *[replace(seen, yaw=math.pi / 2)] * (time > 0.5)]

    assert [seen.id for seen in scenes(objects, 3)[2.5].obstacles] == ["w"]


def test_a_tailgater_is_not_taken_for_the_image_of_a_cav_that_has_none():
    def tailgater(time):
        return [on(13 * time + min(2 * time, 12), 13 + 2 * (time < 6))]

    run = scenes(tailgater, 8, lambda t: [state(t, 19 + 13 * t, 13)])
    assert all(len(scene.humans) == 1 for scene in run.values())


def test_a_silent_cav_is_followed_by_its_image_and_then_gone_for_good():
    def image(time):
        return [on(100 + 10 * time, 10)] * (time < 8)

    run = scenes(image, 16, lambda t: [state(t, 100 + 10 * t, 10)] * (t < 1))
    assert [(seen.id, seen.point.real) for seen in others(run[5.0])] == [
        ("c", pytest.approx(60, abs=0.1))
    ]
    assert not any(others(scene) or scene.silent for now, scene in run.items() if now > 8.5)


@pytest.mark.parametrize("seed", range(3))
def test_any_mess_of_objects_gives_finite_sightings(seed):
    rng = np.random.default_rng(seed)

    def mess(_):
        for _ in range(rng.integers(12)):
            motion = *rng.normal(0, 4, 3), rng.choice([0, 1, -8, 99, math.nan])
            size = rng.choice([0, 1e-9, 0.5, 2, 9], 2)
            yield PerceivedObject(str(rng.integers(3)), *motion, *size, kind=rng.integers(5))

    run = scenes(mess, 8, lambda t: [state(t, 80 + t, 1)], rate=20)
    sightings = [seen for scene in run.values() for seen in others(scene)]
    values = [(s.point, s.yaw, s.speed, s.acceleration, s.speed_error) for s in sightings]
    assert sightings
    assert np.isfinite(values).all()


def test_rule_7_a_silent_cav_whose_image_vanishes_before_its_hold_point_may_wait_there():
    def report(time):
        return [state(time, 20 + 10 * time, 10)] * (time < 1)

    run = scenes(lambda t: [on(20 + 10 * t, 10)] * (t < 3), 30, report, rate=2)
    assert (others(run[30.0]), run[30.0].silent) == ([], ["c"])
