import math
from collections import Counter

import numpy as np
import pytest

from cav_coordinator.profiles.plan import Forecast, Plan, Profile
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.simulation.arrivals import arrivals
from cav_coordinator.simulation.records import DETAILED_CYCLES, Cycle, CycleLog
from cav_coordinator.simulation.scenario_file import scenario_from_mapping
from cav_coordinator.traffic.observations import Kind, Mode

CAV = {"id": "cav", "route": "west_straight", "speed": 10}


def parked(route, position, **more):
    driver = {"model": "scripted"}
    return dict(
        id="parked", kind="hdv", route=route, position=position, speed=0, driver=driver, **more
    )


def profile(expires=60.0, end_speed=10.0):
    trajectory = Trajectory.from_speeds(
        np.array([0.0, 40, 200]), np.array([10, end_speed, end_speed])
    )
    return Profile("cav", "west_straight", 1, 0.0, expires, trajectory, 1, math.inf)


def until(world, time):
    while world.time < time and not world.finished:
        world.advance()
    return world.collect()


def test_vehicles_have_reported_at_time_zero(world_of):
    vehicles = [CAV | {"limits": {"max_braking": 2}}, parked("east_left", 5)]
    world = world_of(vehicles=vehicles, order=["parked"])
    heard = world.collect()
    (state,), (frame,) = heard.cavs, heard.perception
    assert (state.id, state.stamp, state.mode, state.limits.max_braking) == ("cav", 0, 0, 2)
    assert [(each.id, each.route) for each in frame.objects] == [
        ("cav~1", ""),
        ("parked", "east_left"),
    ]
    assert heard.order == ("parked",)
    assert [state.stamp for state in until(world, 0.3).cavs] == [0.1, 0.2, 0.3]


def test_a_cav_with_a_profile_stops_for_what_it_sees(world_of, contacts):
    world = world_of(vehicles=[CAV, parked("west_straight", 60)])
    world.send([profile()])
    state = until(world, 10).cavs[-1]
    assert (state.mode, state.plan_id, state.commitment) == (Mode.TRACKING, 1, 1)
    assert contacts(world.record().trace) == set()
    assert [each.reason.road_user for each in world.record().own_reactions] == ["parked"]


@pytest.mark.parametrize(
    "in_the_way",
    [
        {"vehicles": [CAV, parked("west_right", 60)]},
        {"vehicles": [CAV, parked("south_straight", 88)]},
        {"vehicles": [CAV], "obstacles": [{"waypoints": [[0, -20, -2], [99, -20, -2]]}]},
    ],
)
def test_a_cav_whose_profile_expired_stops_for_what_is_in_its_path(world_of, contacts, in_the_way):
    world = world_of(**in_the_way)
    world.send([profile(expires=1)])
    state = until(world, 20).cavs[-1]
    assert state.mode is Mode.FALLBACK
    assert state.speed < 0.01
    assert world.record().expiries == 1
    assert not contacts(world.record().trace)


def test_cavs_without_profiles_queue_before_the_junction_and_outside(play, contacts):
    record = play(duration=60, traffic={"rate": 5000})
    assert np.hypot(record.trace.x, record.trace.y).min() > 10
    assert not contacts(record.trace)
    assert all(trip.stranded for trip in record.trips)
    outside = [trip for trip in record.trips if trip.entered is None]
    assert outside
    assert [trip.delay for trip in outside] == pytest.approx([60 - t.arrival for t in outside])


def test_the_actuator_lags(world_of):
    def first_acceleration(lag, **keys):
        world = world_of(vehicles=[CAV | keys], actuator_lag=lag)
        world.send([profile(end_speed=3)])
        return until(world, 0.1).cavs[-1].acceleration

    assert first_acceleration(0) == pytest.approx(-91 / 80, abs=0.01)
    # The follower makes up for a lag, so its own brake gives the same command to both.
    lagging, prompt = (first_acceleration(lag, own_brakes=[[0, 1]]) for lag in (0.5, 0))
    assert lagging / prompt == pytest.approx(0.15, abs=0.03)


@pytest.mark.parametrize(("model", "mode"), [("scripted", Mode.TRACKING), ("follow", Mode.MANUAL)])
def test_a_cav_with_a_driver_ignores_its_profile(world_of, model, mode):
    world = world_of(vehicles=[CAV | {"driver": {"model": model}}])
    world.send([profile(end_speed=3)])
    state = until(world, 5).cavs[-1]
    assert state.mode is mode
    assert state.speed >= 10


@pytest.mark.parametrize(
    "fault",
    [
        {"vehicles": [CAV | {"silent": [[0, 2]]}]},
        {"vehicles": [CAV], "link": {"outages": [[0, 2]]}},
    ],
)
def test_silence_cuts_both_ways(world_of, fault):
    world = world_of(**fault)
    world.send([profile()])
    first = until(world, 3).cavs[0]
    assert (first.stamp, first.plan_id) == (2, 0)


def test_the_link_delays_loses_repeats_and_reorders(world_of):
    link = {"delay": 0.5, "jitter": 0.1, "loss": 0.2, "duplicates": 0.25}
    world = world_of(vehicles=[CAV], link=link)
    stamps, ages = [], []
    while world.time < 100:
        for state in until(world, world.time + 0.01).cavs:
            stamps.append(state.stamp)
            ages.append(world.time - state.stamp)
    assert len(set(stamps)) == pytest.approx(800, abs=45)
    assert len(stamps) / len(set(stamps)) == pytest.approx(1.25, abs=0.05)
    assert (np.mean(ages), np.std(ages)) == pytest.approx((0.525, 0.1), abs=0.015)
    assert stamps != sorted(stamps)


def test_perception_has_the_faults_asked_for(world_of):
    faults = {"position_noise": 0.2, "speed_noise": 0.3, "dropout": 0.1, "id_switch_rate": 0.5}
    faults |= {
        "heading_flips": 0.2,
        "intent": "hidden",
        "outages": [[10, 20]],
        "reports_cavs": False,
    }
    world = world_of(vehicles=[CAV, parked("west_left", 40)], perception=faults)
    frames = until(world, 110).perception
    seen = [each for frame in frames for each in frame.objects]
    assert len(frames) == 1001
    assert len(seen) == pytest.approx(900, abs=35)
    assert np.std([(s.y, s.speed) for s in seen], axis=0) == pytest.approx([0.2, 0.3], rel=0.1)
    assert len({each.id for each in seen}) == pytest.approx(50, abs=20)
    assert np.mean([abs(each.yaw) > 3 for each in seen]) == pytest.approx(0.2, abs=0.05)
    assert {each.route for each in seen} == {""}


def test_an_obstacle_is_seen_and_traced_between_its_waypoints(world_of):
    cyclist = {"id": "bike", "kind": "Cyclist", "waypoints": [[1, 0, 0], [3, 0, 8], [4, 0, 8]]}
    world = world_of(vehicles=[CAV], obstacles=[cyclist])
    seen = until(world, 2).perception[-1].objects[-1]
    assert (seen.id, seen.kind, seen.y, seen.speed) == ("bike", Kind.CYCLIST, 4, 4)
    until(world, 6)
    trace = world.record().trace.of("bike")
    assert (trace.time[0], trace.time[-1], set(trace.kind)) == (1, 4, {"hdv"})
    assert trace.yaw == pytest.approx(math.pi / 2)


def test_faults_of_link_and_sensors_leave_the_humans_as_they_were(play):
    scenario = {"duration": 30, "traffic": {"rate": 2000, "cav_share": 0}}
    first = play(**scenario).trace
    second = play(**scenario, perception={"dropout": 0.5, "position_noise": 1}).trace
    assert np.array_equal(first.x, second.x)
    assert not np.array_equal(first.x, play(**scenario, seed=1).trace.x)


def test_arrivals_are_poisson_and_keep_their_times_under_another_share():
    def draw(share):
        traffic = {"rate": 3600, "cav_share": share}
        return arrivals(scenario_from_mapping({"duration": 4000, "traffic": traffic}))

    drawn = draw(0.3)
    gaps = np.diff([spec.depart for spec in drawn])
    assert (gaps.mean(), gaps.std()) == pytest.approx((1, 1), abs=0.06)
    words = Counter(word for spec in drawn for word in (*spec.route.name.split("_"), spec.kind))
    shares = [words[word] / len(drawn) for word in ("west", "north", "left", "straight", "cav")]
    assert shares == pytest.approx([0.25, 0.25, 0.2, 0.6, 0.3], abs=0.025)
    assert [(s.depart, s.route.name) for s in drawn] == [(s.depart, s.route.name) for s in draw(1)]


def test_a_backlog_enters_at_full_speed_a_time_gap_apart(play):
    road = {"paths": {"road": {"points": [[0, 0], [100, 0]], "speed_limit": 14}}}
    record = play(junction=road, duration=30, traffic={"rate": 9000})
    headways = np.diff([trip.entered for trip in record.trips if trip.entered is not None])
    assert 1.1 + 4.8 / 14 < headways.min() <= np.median(headways) < 1.65
    assert record.trace.speed.min() > 13.9
    through = [trip for trip in record.trips if not trip.stranded]
    waits = [trip.entered - trip.arrival for trip in through]
    assert [trip.delay for trip in through] == pytest.approx(waits, abs=0.02)


def test_nobody_enters_on_top_of_another_where_each_is_a_hair_behind(play, contacts):
    paths = {
        "a": {"points": [[0, 0], [100, -0.1]], "speed_limit": 14},
        "b": {"points": [[0, 0.001], [100, 0.1]], "speed_limit": 14},
    }
    vehicles = [parked("a", 0) | {"id": "first"}, parked("b", 0, depart=1)]
    assert not contacts(play(junction={"paths": paths}, duration=3, vehicles=vehicles).trace)


def test_an_arrival_can_stop_before_a_near_junction(play):
    trace = play(junction={"four_way": {"control_radius": 30}}, duration=20, traffic={}).trace
    first = trace.of("v1")
    assert 5 < first.speed[0] < 9
    assert np.diff(first.speed).min() / 0.1 >= -3.5


def test_a_listed_vehicle_waits_for_ground_that_another_is_about_to_cross(play, contacts):
    crossing = parked("west_straight", 60) | {"id": "crossing", "speed": 10}
    record = play(duration=10, vehicles=[crossing, parked("south_straight", 88, depart=1)])
    assert 4.3 < record.trips[1].entered < 5
    assert not contacts(record.trace)


def test_a_record_can_be_taken_before_anybody_has_come(world_of):
    record = world_of(vehicles=[CAV | {"depart": 5}]).record()
    assert (len(record.trace), record.trips) == (0, ())


def test_a_long_run_keeps_the_forecasts_of_evenly_spaced_cycles():
    forecast = Forecast("a", "west_left", *[np.arange(400.0)] * 5)
    cycle = Cycle.of(Plan(1, 0.0, 0.1, forecasts=(forecast,)), 0.0, 1.0)
    assert cycle.forecasts[0].latest[[0, -1]].tolist() == [0, 399]
    assert len(cycle.forecasts[0].latest) < 40
    log = CycleLog()
    for _ in range(5 * DETAILED_CYCLES):
        log.add(cycle)
    kept = [k for k, each in enumerate(log.cycles) if each.forecasts]
    assert kept == list(range(0, 5 * DETAILED_CYCLES, 8))


@pytest.mark.parametrize(("given", "yaw"), [({}, 0.0), ({"yaw": 1.57}, 1.57)])
def test_an_obstacle_faces_its_yaw_until_it_moves(play, given, yaw):
    car = {"id": "p", "kind": "vehicle", "waypoints": [[0, 6, -40], [2, 6, -40], [4, 9, -40]]}
    trace = play(vehicles=[CAV], obstacles=[car | given], duration=4).trace.of("p")
    assert trace.yaw[trace.time < 1.9] == pytest.approx(yaw)
    assert trace.yaw[trace.time > 2.1] == pytest.approx(0.0)
