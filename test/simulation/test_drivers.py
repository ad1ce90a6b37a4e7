import numpy as np
import pytest

from cav_coordinator.road.four_way import four_way
from cav_coordinator.road.off_tracking import axles


def human(name, route, position=0, speed=12, **traits):
    driver = {"model": "human", **traits}
    return {
        "id": name,
        "kind": "hdv",
        "route": route,
        "position": position,
        "speed": speed,
        "driver": driver,
    }


def scripted(name, route, position, *speeds, **more):
    return human(name, route, position, speeds[0][1], model="scripted", speeds=speeds, **more)


def delays(record):
    return {trip.id: trip.delay for trip in record.trips}


def test_a_script_is_integrated_exactly(play):
    trace = play(duration=9, vehicles=[scripted("a", "west_straight", 0, (0, 10), (4, 0))]).trace
    assert trace.speed == pytest.approx(np.maximum(10 - 2.5 * trace.time, 0))
    assert (trace.position[-1], trace.speed[-1]) == (pytest.approx(20), 0)


def test_scripted_offsets_are_to_the_left(play):
    driver = scripted("a", "west_straight", 0, (0, 10), offsets=[[20, 0], [60, 1]])
    trace = play(vehicles=[driver]).trace
    assert trace.y + 2 == pytest.approx(np.interp(trace.position, [20, 60], [0, 1]))


@pytest.mark.parametrize("name", ["south_left", "south_right"])
def test_a_bus_keeps_its_front_axle_on_the_route_and_covers_ground_at_its_speed(play, name):
    bus = {**scripted("a", name, 60, (0, 4)), "length": 12, "width": 2.55}
    trace = play(junction={"four_way": {"central_area": 16}}, duration=14, vehicles=[bus]).trace
    route, centre = four_way(central_area=16).route(name), trace.x + 1j * trace.y
    front = centre + (6 - axles(12).overhang) * np.exp(1j * trace.yaw)
    assert max(abs(route.project(each.real, each.imag)[1]) for each in front) < 0.03
    position, offset, _ = np.array([route.project(each.real, each.imag) for each in centre]).T
    assert position == pytest.approx(trace.position, abs=0.06)
    assert np.abs(offset).max() > 1
    assert np.abs(np.diff(centre)) / 0.1 == pytest.approx(4, abs=0.02)


def test_follow_is_the_papers_law(play):
    leader = scripted("a", "west_straight", 15, (0, 6))
    record = play(vehicles=[leader, human("b", "west_straight", speed=8, model="follow")])
    first, second = record.trace.of("a"), record.trace.of("b")
    law = 0.23 * (10.2 - 2 - 1.4 * 8) + 0.07 * (6 - 8)
    assert (second.speed[1] - 8) / 0.1 == pytest.approx(law, abs=0.02)
    assert first.x[250] - second.x[250] - 4.8 == pytest.approx(2 + 1.4 * 6, abs=0.1)
    assert second.speed.max() <= 13.889 + 1e-9


def test_a_human_alone_slows_for_the_bend_and_wanders_true_to_its_yaw(play):
    record = play(vehicles=[human("a", "south_right", lateral_acceleration=2.5, wander=1)])
    trace = record.trace
    step = np.diff(trace.x + 1j * trace.y)
    yaw, speed = np.unwrap(trace.yaw), (trace.speed[1:] + trace.speed[:-1]) / 2
    wheelbase, overhang = axles(4.8)
    rear = step - (wheelbase + overhang - 2.4) * np.diff(np.exp(1j * yaw))
    assert np.abs(np.angle(rear / np.exp(0.5j * (yaw[1:] + yaw[:-1])))).max() < 0.01
    assert np.abs(step) / 0.1 == pytest.approx(speed, abs=0.15)
    assert 2.2 < np.abs(speed * np.diff(yaw) / 0.1).max() < 2.9
    assert 0.1 < np.abs(trace.x[trace.position < 70] - 2).max() <= 0.35
    assert delays(record)["a"] < 0.3


def test_a_human_can_be_made_to_speed(play):
    trace = play(vehicles=[human("a", "west_straight", speed_factor=1.5)]).trace
    assert trace.speed.max() == pytest.approx(1.5 * 13.889, abs=0.05)


@pytest.mark.parametrize(
    ("major", "minor"),
    [
        ("west_straight", "south_straight"),
        ("west_straight", "south_right"),
        ("east_straight", "west_left"),
    ],
)
def test_a_human_gives_way(play, contacts, major, minor):
    record = play(vehicles=[human("minor", minor, 28), human("major", major)])
    assert delays(record)["major"] < 0.3
    assert delays(record)["minor"] > 1
    assert not contacts(record.trace)


@pytest.mark.parametrize(("lag", "goes"), [(4.5, False), (6.5, True)])
def test_a_waiting_human_takes_a_gap_above_its_critical_gap(play, lag, goes):
    major = scripted("major", "west_straight", 88 - 13.889 * lag + 5, (0, 13.889))
    minor = human("minor", "south_straight", 75, 0, critical_gap=5, acceleration=2.6)
    trace = play(vehicles=[major, minor]).trace
    crossed = trace.of("minor").time[trace.of("minor").y > -2][0]
    assert (crossed < trace.of("major").time[trace.of("major").x > 2][0]) == goes


def test_one_who_ignores_priority_makes_the_other_brake(play, contacts):
    record = play(
        vehicles=[
            human("rude", "south_straight", 20, yields=False),
            human("b", "west_straight", 10),
        ]
    )
    assert delays(record)["rude"] < 0.3 < delays(record)["b"]
    assert not contacts(record.trace)


@pytest.mark.parametrize(("patience", "stranded"), [(3, False), (1e6, True)])
def test_patience_with_one_who_stands(play, patience, stranded):
    vehicles = [
        scripted("parked", "west_straight", 74, (0, 0)),
        human("waits", "south_straight", 40, 8, patience=patience, critical_gap=6),
    ]
    trips = {trip.id: trip for trip in play(duration=45, vehicles=vehicles).trips}
    assert trips["waits"].stranded == stranded
    assert trips["waits"].delay > 3


@pytest.mark.parametrize(
    "blocker",
    [scripted("a", "west_straight", 92, (0, 0)), scripted("a", "south_straight", 106, (0, 0))],
    ids=["across its path", "in its exit"],
)
def test_a_human_keeps_out_of_a_blocked_junction(play, blocker):
    trace = play(duration=30, vehicles=[blocker, human("b", "south_straight")]).trace.of("b")
    assert trace.speed[-1] == 0
    assert -16 < trace.y[-1] < -8


def test_a_human_stops_behind_an_emergency_stop(play, contacts):
    leader = scripted("a", "west_straight", 21, (0, 13.8), (1, 13.8), (3.3, 0))
    follower = human("b", "west_straight", speed=13.8, headway=1, reaction_time=1, braking=1.8)
    trace = play(duration=12, vehicles=[leader, follower]).trace
    braking = -np.diff(trace.of("b").speed) / 0.1
    assert not contacts(trace)
    assert braking[:20].max() <= 1.8 + 1e-6 < braking.max() <= 6 + 1e-6


@pytest.mark.parametrize(("reaction_time", "hit"), [(0.8, False), (4, True)])
def test_a_human_brakes_for_a_pedestrian_after_its_reaction(play, contacts, reaction_time, hit):
    driver = human("a", "west_straight", speed=13.889, speed_factor=1, reaction_time=reaction_time)
    walker = {"id": "walker", "waypoints": [[0, -45, -6], [8, -45, 3]]}
    record = play(vehicles=[driver], obstacles=[walker])
    assert bool(contacts(record.trace)) == hit
    assert not record.trips[0].stranded


def roundabout():
    def path(arm, exits):
        ring = 16 * np.exp(1j * np.radians(np.arange(30, exits * 90 - 29, 10)))
        leaving = np.array([26 - 3j, 70 - 3j]) * 1j**exits
        points = np.concatenate([[70 + 3j, 26 + 3j], ring, leaving]) * 1j**arm
        return {"points": [[p.real, p.imag] for p in points], "speed_limit": 10}

    return {"paths": {f"{arm}_{n}": path(arm, n) for arm in range(4) for n in (1, 3)}}


def two_lane_crossroads():
    ends = [
        np.array([-70, 70]) * 1j**arm - side * 1j ** (arm + 1)
        for arm in range(4)
        for side in (1.7, 5.1)
    ]
    paths = [{"points": [[p.real, p.imag] for p in line], "lane_width": 3.4} for line in ends]
    return {"paths": dict(enumerate(paths))}


RAMP = [[-245, -50], [-150, -22], [-100, -10], [-50, -3.5], [-20, -1], [0, 0], [150, 0]]
JUNCTIONS = {
    "four-way": {"four_way": {}},
    "short approaches": {"four_way": {"lane_width": 3, "central_area": 12, "control_radius": 25}},
    "roundabout": roundabout(),
    "two lanes": two_lane_crossroads(),
    "ramp": {
        "paths": {
            "main": {"points": [[-250, 0], [150, 0]], "speed_limit": 25},
            "ramp": {"points": RAMP, "speed_limit": 25},
        }
    },
}


@pytest.mark.parametrize("name", JUNCTIONS)
def test_dense_human_traffic_gets_through_untouched(play, contacts, name):
    traffic = {"rate": 2200, "cav_share": 0, "until": 90, "seed": 7}
    record = play(junction=JUNCTIONS[name], duration=400, traffic=traffic)
    assert len(record.trips) > 40
    assert not [trip.id for trip in record.trips if trip.stranded]
    assert not contacts(record.trace)


def test_human_traffic_is_delayed_as_under_priority_rules(play, contacts):
    record = play(duration=500, traffic={"rate": 1200, "cav_share": 0, "until": 360, "seed": 1})
    assert 4 < np.mean(list(delays(record).values())) < 20
    assert not contacts(record.trace)


def test_a_human_slows_in_good_time_for_a_slower_one_that_merges_ahead(play):
    traffic = {"rate": 1200, "cav_share": 0, "seed": 3}
    trace = play(junction={"four_way": {"central_area": 29}}, duration=20, traffic=traffic).trace
    assert (trace.of("v1").route[0], trace.of("v3").route[0]) == ("east_left", "north_straight")
    assert np.diff(trace.of("v3").speed).min() / 0.1 > -4
