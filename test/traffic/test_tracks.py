"""Tracks through noise, dropouts, changed ids and flipped headings."""

import math
from dataclasses import replace

import numpy as np
import pytest
from sightings import JUNCTION

from cav_coordinator.traffic.observations import Kind, PerceivedObject, Perception
from cav_coordinator.traffic.tracking.tracker import Tracker
from cav_coordinator.traffic.tracks import STANDING

TIMES = np.arange(31) / 10


def film(objects_at, times=TIMES):
    """The sightings after each scan."""
    tracker, frames = Tracker(JUNCTION), []
    for time in map(float, times):
        tracker.see([Perception(time, tuple(objects_at(time)))], time)
        tracker.report()
        frames.append([track.sighting for track in tracker.tracks])
    return frames


def watch(objects_at, times=TIMES):
    return film(objects_at, times)[-1]


def scans(rate, duration):
    return np.arange(round(duration * rate) + 1) / rate


def blurred(seed, position=0.35, speed=0.5, flips=0.0):
    """Adds a sensor's faults to an object."""
    rng = np.random.default_rng(seed)

    def blur(seen):
        x, y, error = rng.normal(0, (position, position, speed))
        flip = rng.random()
        sign = -1 if flip < flips / 2 else 1
        pose = {"x": seen.x + x, "y": seen.y + y, "yaw": seen.yaw + math.pi * (flip < flips)}
        return replace(seen, speed=sign * (seen.speed + error), **pose)

    return blur


def walker(x, y, yaw=0.0, speed=0.0):
    return PerceivedObject("w", x, y, yaw, speed, 0.5, 0.5, kind=Kind.PEDESTRIAN)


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

    runs = [watch(noisy) for _ in range(20)]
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
    (seen,) = watch(
        lambda t: [] if 1 < t < 1.9 else [car(10 * t, **(before if t < 1.5 else after))]
    )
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
    other = car(1.0, 0.0, "b", kind=Kind.PEDESTRIAN, length=0.0, width=0.0)
    seen = watch(lambda t: [car(0.0, 0.0) if t < 1 else other])
    assert [(each.id, each.length) for each in seen] == [("a", 4.8), ("b", 1.0)]


RATES = pytest.mark.parametrize("rate", [2, 5, 10, 20])


@RATES
def test_hard_braking_shows_in_the_next_scan(rate):
    def truth(time):
        braking = min(max(time - 2, 0), 2)
        return 12 * min(time, 4) - 3 * braking**2, 12 - 6 * braking

    times = scans(rate, 5)
    for time, (seen,) in zip(times, film(lambda t: [car(*truth(t))], times), strict=True):
        assert (seen.point, seen.speed) == pytest.approx(truth(time), abs=1e-3)
        assert seen.acceleration == pytest.approx(-6 * (2 < time < 4), abs=1e-2)
        assert max(seen.position_error, seen.speed_error) < 1e-3


@RATES
def test_a_bend_is_followed_exactly(rate):
    def circling(time):
        return [car(10 * math.sin(0.6 * time), 6, y=-10 * math.cos(0.6 * time), yaw=0.6 * time)]

    (seen,) = watch(circling, scans(rate, 3))
    assert (seen.yaw, seen.speed, seen.acceleration) == pytest.approx((1.8, 6, 0), abs=1e-3)


@RATES
def test_the_errors_bound_the_truth_in_noise(rate):
    def truth(time):
        return -80 + 8 * time - 4 * math.cos(time), 8 + 4 * math.sin(time)

    blur, times = blurred(rate), scans(rate, 20)
    frames = list(zip(times, film(lambda t: [blur(car(*truth(t)))], times), strict=True))[5:]
    assert (
        np.mean([abs(s.point.real - truth(t)[0]) < s.position_error for t, (s,) in frames]) > 0.85
    )
    assert np.mean([abs(s.speed - truth(t)[1]) < s.speed_error for t, (s,) in frames]) > 0.8
    assert np.mean([s.position_error for _, (s,) in frames]) < 0.7
    assert np.mean([s.speed_error for _, (s,) in frames]) < 1.3


@pytest.mark.parametrize("seed", range(6))
def test_what_stands_in_noise_stands_still_until_it_starts(seed):
    blur = blurred(seed, flips=0.4)
    frames = film(lambda t: [blur(car(max(t - 15, 0) ** 2, 2 * max(t - 15, 0)))], scans(10, 17))
    standing = [seen for (seen,) in frames[30:150]]
    assert {seen.speed for seen in standing} == {0}
    assert max(abs(seen.point) for seen in standing) < 0.35
    assert max(seen.position_error for seen in standing) < 0.35
    assert all(seen.speed > STANDING for (seen,) in frames[159:])
    assert all(math.cos(seen.yaw) > 0.9 for (seen,) in frames[162:])


def test_one_noisy_object_among_exact_ones_has_its_own_errors():
    blur = blurred(0)
    *exact, noisy = watch(lambda t: [*(car(5 * t, 5, y=y) for y in (5, 10, 15)), blur(car(0, 0))])
    assert max(seen.position_error for seen in exact) < 1e-3
    assert (noisy.speed, noisy.position_error > 0.05) == (0, True)


@pytest.mark.parametrize(("noise", "within"), [(0.0, 1), (0.1, 5), (0.3, 12)])
@pytest.mark.parametrize("seed", range(3))
def test_a_walker_with_flipped_headings_goes_its_way_and_turns_round(seed, noise, within):
    blur = blurred(seed, noise, noise / 2, flips=0.4)
    frames = film(
        lambda t: [blur(walker(-1.4 * abs(t - 3), 0, math.pi * (t > 3), 1.4))], scans(10, 6)
    )
    assert all(math.cos(seen.yaw) > 0.9 for (seen,) in frames[within + 2 : 31])
    assert all(math.cos(seen.yaw) < -0.9 for (seen,) in frames[30 + within :])


@pytest.mark.parametrize(("speed", "within"), [(0.1, 11), (0.2, 5.5), (0.4, 3.5), (0.75, 2.5)])
def test_a_slow_walker_in_noise_is_within_its_errors_and_soon_has_a_course(speed, within):
    times, placed, paced, on_course = scans(10, within + 4), [], [], []
    for seed in range(6):
        blur = blurred(seed, flips=0.5)
        frames = film(lambda t, blur=blur: [blur(walker(speed * t, 0, 0, speed))], times)
        for time, (seen, *_) in zip(times[5:], frames[5:], strict=True):
            placed.append(abs(seen.point.real - speed * time) < seen.position_error)
            paced.append(speed < seen.speed + seen.speed_error)
            on_course += [not seen.still and math.cos(seen.yaw) > 0.9] * bool(time > within)
    assert min(map(np.mean, (placed, paced, on_course))) > 0.9


@pytest.mark.parametrize("seed", range(4))
def test_a_walker_who_stops_in_noise_is_soon_still(seed):
    blur = blurred(seed, flips=0.4)
    frames = film(lambda t: [blur(walker(1.4 * min(t - 4, 0), 0, 0, 1.4 * (t < 4)))], scans(10, 15))
    standing = [seen for (seen, *_) in frames[60:]]
    assert np.mean([seen.still for seen in standing]) > 0.9
    assert max(abs(seen.point) for seen in standing) < 0.6


@RATES
def test_one_scan_does_not_confirm_a_track(rate):
    frames = film(lambda t: [car(0, 0)] * (t == 0), scans(rate, 2))
    assert [seen.confirmed for seen in frames[0]] == [False]
    assert frames[4] == []


@pytest.mark.parametrize("seed", range(5))
def test_dropouts_neither_delay_nor_break_a_track(seed):
    rng, blur = np.random.default_rng(seed), blurred(seed)
    frames = film(lambda t: [blur(car(10 * t))] * (rng.random() > 0.3), scans(10, 6))
    assert all([seen.confirmed for seen in frame] == [True] for frame in frames[8:])


@pytest.mark.parametrize(("ahead", "aside"), [(0, 0), (0.4, 0), (2.5, 0.3), (0, 1.0)])
def test_a_double_is_one_track_that_covers_both(ahead, aside):
    frames = film(
        lambda t: [car(10 * t), *[car(10 * t + ahead, name="b", y=aside)] * (1 < t < 3)],
        scans(10, 4),
    )
    assert {len(frame) for frame in frames} == {1}
    (both,), (after,) = frames[25], frames[-1]
    assert (both.length, both.width) == pytest.approx((4.8 + ahead, 1.9 + aside))
    assert (after.point, after.length) == pytest.approx((40, 4.8))


@pytest.mark.parametrize("speed", [0, 8])
@pytest.mark.parametrize("split", [lambda t: t < 2, lambda t: t > 1], ids=["at first", "later"])
def test_a_bus_in_two_boxes_is_one_track(split, speed):
    def bus(time):
        halves = [car(speed * time + x, speed, str(x), length=5.8) for x in (-3.1, 3.1)]
        return halves if split(time) else [car(speed * time, speed, length=12)]

    for time, (seen,) in zip(TIMES, film(bus), strict=True):
        assert (seen.point, seen.length) == pytest.approx((speed * time, 12))


def test_a_car_that_draws_up_to_the_bumper_of_another_stays_a_track_of_its_own():
    frames = film(lambda t: [car(3 * min(t, 2), 3 * (t < 2)), car(11.1, 0, "b")])
    assert {len(frame) for frame in frames} == {2}


def test_a_queue_in_noise_is_not_joined():
    blur = blurred(1)
    frames = film(lambda _: [blur(car(6.8 * k, 0, str(k))) for k in range(5)], scans(10, 10))
    assert all(len(frame) == 5 and max(s.length for s in frame) < 5 for frame in frames[10:])


def test_size_outranks_a_label_and_most_labels_outrank_one():
    def labelled(time):
        odd = Kind.VEHICLE if time == 3 else Kind.CYCLIST
        return [car(0, 0, kind=Kind.PEDESTRIAN), car(9, 0, "b", length=1.8, width=0.6, kind=odd)]

    assert [seen.kind for seen in watch(labelled)] == [Kind.VEHICLE, Kind.CYCLIST]


def test_a_jump_of_the_clock_leaves_the_filter_sound():
    (seen,) = watch(lambda _: [car(0, 0)], [*TIMES, *(TIMES + 1e9)])
    assert (seen.point, seen.speed, seen.stamp) == (0, 0, 1e9 + 3)


def test_a_double_that_comes_and_goes_does_not_turn_a_slow_car_round():
    frames = film(lambda t: [car(t / 2, 0.5), *[car(t / 2 - 0.6, 0.5, "b")] * (1 < t < 2)])
    assert {seen.yaw for (seen,) in frames} == {0}


def test_a_false_box_does_not_take_over_a_track_in_a_dropout():
    frames = film(lambda t: [car(10 * t + 1, 0, "false")] if t == 2 else [car(10 * t)])
    assert [frame[0].speed for frame in frames] == pytest.approx([10] * len(frames))
