"""Tracks through noise, dropouts, changed ids and flipped headings."""

import math

import numpy as np
import pytest

from cav_coordinator.traffic.observations import Kind, PerceivedObject, Perception
from cav_coordinator.traffic.tracker import Tracker
from cav_coordinator.traffic.tracks import STANDING

TIMES = np.arange(31) / 10


def watch(objects_at, times=TIMES):
    tracker = Tracker()
    for time in times:
        tracker.update(Perception(time, tuple(objects_at(time))))
    return [track.sighting() for track in tracker.tracks]


def car(x, speed=10.0, name="a", y=0.0, yaw=0.0, **more):
    return PerceivedObject(name, x, y, yaw, speed, **more)


def test_clean_data_gives_the_exact_motion():
    (seen,) = watch(lambda t: [car(12 * t - t * t, 12 - 2 * t)])
    assert (seen.point, seen.speed, seen.acceleration) == pytest.approx((27, 6, -2))
    assert (seen.position_error, seen.speed_error) == pytest.approx((0, 0), abs=1e-6)


@pytest.mark.parametrize("speed", [0.0, 10.0])
def test_noise_is_smoothed_and_reported(speed):
    rng = np.random.default_rng(0)

    def noisy(time):
        x, y, error = rng.normal(0, 0.3, 3)
        return [car(speed * time + x, speed + error, y=y)]

    runs = [watch(noisy) for _ in range(50)]
    assert all(len(run) == 1 for run in runs)
    seen = [run[0] for run in runs]
    assert np.mean([abs(s.point - 3 * speed) ** 2 for s in seen]) < 0.3**2  # half the raw error
    assert np.mean([abs(s.speed - speed) for s in seen]) < STANDING / 2
    assert np.mean([abs(s.acceleration) for s in seen]) < 0.3
    assert 0.1 < np.mean([s.speed_error for s in seen]) < 0.5


@pytest.mark.parametrize("name", [lambda t, k: f"{k} {t}", lambda *_: "", lambda *_: "same"])
def test_changing_missing_or_shared_ids_leave_one_track_each(name):
    seen = watch(lambda t: [car(10 * t - 12 * k, name=name(t, k)) for k in range(3)])
    assert sorted(each.point.real for each in seen) == pytest.approx([6, 18, 30])


def test_a_track_survives_a_dropout_with_a_new_id_and_keeps_its_route():
    before, after = {"route": "west_left"}, {"name": "b"}
    (seen,) = watch(lambda t: [] if 1 < t < 2.5 else [car(10 * t, **(before if t < 2 else after))])
    assert (seen.id, seen.route, seen.point) == ("b", "west_left", pytest.approx(30))


@pytest.mark.parametrize("flipped", [lambda t: t > 2, lambda t: t < 1, lambda t: t >= 0])
def test_travel_settles_a_flipped_heading(flipped):
    (seen,) = watch(lambda t: [car(10 * t, yaw=math.pi * flipped(t))])
    assert seen.point_at(4.0) == pytest.approx(40, abs=0.01)


def test_a_reversing_car_faces_the_way_that_it_moves():
    (seen,) = watch(lambda t: [car(-2 * t, -2.0)])
    assert seen.point_at(4.0) == pytest.approx(-8)


def test_late_and_repeated_messages_change_nothing():
    assert watch(lambda t: [car(10 * t)], [*TIMES, 3.0, 2.5]) == watch(lambda t: [car(10 * t)])


def test_a_pedestrian_does_not_take_over_a_cars_track():
    walker = car(1.0, 0.0, "b", kind=Kind.PEDESTRIAN, length=0.0, width=0.0)
    seen = watch(lambda t: [car(0.0, 0.0) if t < 1 else walker])
    assert [(each.id, each.length) for each in seen] == [("a", 4.8), ("b", 1.0)]
