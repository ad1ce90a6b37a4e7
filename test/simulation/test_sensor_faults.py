"""Faults of the sensors and of a CAV, in a world with no coordinator."""

import math
from collections import Counter

import numpy as np
import pytest

from cav_coordinator.analysis.summary import summarise
from cav_coordinator.cli.main import main
from cav_coordinator.errors import InputError
from cav_coordinator.simulation.arrivals import arrivals
from cav_coordinator.simulation.loop import simulate
from cav_coordinator.simulation.scenario_file import load_site, scenario_from_mapping
from cav_coordinator.traffic.observations import Kind
from cav_coordinator.traffic.validation import object_fault

SQUARE = [[-50, -50], [50, -50], [50, 50], [-50, 50]]


def scripted(name="car", speed=0, **more):
    driver = {"model": "scripted"}
    return {
        "id": name,
        "kind": "hdv",
        "route": "west_straight",
        "speed": speed,
        "driver": driver,
        **more,
    }


@pytest.fixture
def scans(world_of):
    def run(perception, vehicles=None, **more):
        vehicles = vehicles or [scripted(position=50)]
        world, frames = world_of(duration=20, perception=perception, vehicles=vehicles, **more), []
        while not world.finished:
            frames += world.collect().perception
            world.advance()
        unseen = world.record().unseen
        world.close()
        return frames, unseen

    return run


def test_a_false_detection_shows_in_one_scan(scans):
    frames, _ = scans({"false_detection_rate": 2})
    ghosts = Counter(seen.id for frame in frames for seen in frame.objects if seen.id != "car")
    assert 20 < len(ghosts) < 60
    assert set(ghosts.values()) == {1}


def test_malformed_objects_are_those_that_the_coordinator_drops(scans):
    frames, _ = scans({"malformed_rate": 5})
    faults = {object_fault(seen) for frame in frames for seen in frame.objects if seen.id != "car"}
    assert faults == {"not_finite", "out_of_range", "bad_id"}


def test_a_double_lies_beside_its_object(scans):
    pairs = [frame.objects for frame in scans({"double_rate": 0.5})[0] if len(frame.objects) > 1]
    assert 10 < len(pairs) < 120
    for one, twin in pairs:
        assert one.id != twin.id
        assert math.hypot(one.x - twin.x, one.y - twin.y) == pytest.approx(0.4)


def test_only_a_long_vehicle_splits_and_its_boxes_span_it(scans):
    frames, _ = scans({"split_rate": 1}, [scripted("bus", position=50, length=12), scripted()])
    assert {len(frame.objects) for frame in frames} == {2, 3}
    whole = next(frame.objects[0] for frame in frames if len(frame.objects) == 2)
    front, rear, _ = next(frame.objects for frame in frames if len(frame.objects) == 3)
    ends = rear.x - rear.length / 2, front.x + front.length / 2
    assert ends == pytest.approx((whole.x - 6, whole.x + 6))


def test_labels_go_wrong_and_the_clock_is_off(scans):
    frames, _ = scans({"wrong_label_rate": 2, "clock_offset": -0.2})
    assert {frame.objects[0].kind for frame in frames} == set(Kind)
    assert [frame.stamp for frame in frames[:3]] == pytest.approx([-0.2, -0.1, 0])


def test_a_hidden_car_comes_back_under_a_new_id(scans):
    frames, unseen = scans({}, [scripted(occluded=[[1, 1.5], [3, 6]])])
    assert unseen == {"car": ((1, 1.5), (3, 6))}
    ids = [[seen.id for seen in frames[k].objects] for k in (9, 10, 15, 59, 60)]
    assert ids == [["car"], [], ["car"], [], ["car~1"]]
    frames, unseen = scans({"occlusion_rate": 0.3})
    hidden = sum(end - start for start, end in unseen["car"])
    assert 0 < sum(not frame.objects for frame in frames) == pytest.approx(10 * hidden, abs=1.5)


@pytest.mark.parametrize(("mast", "hidden"), [([-40, 15], {"car"}), ([-40, -15], set())])
def test_a_bus_hides_what_is_behind_it_from_the_mast(scans, mast, hidden):
    bus = scripted("bus", route="east_straight", position=130, length=12, width=2.5)
    assert set(scans({"mast": mast}, [bus, scripted(position=50)])[1]) == hidden


def test_a_new_fault_leaves_the_noise_as_it_was(scans):
    noise = {"position_noise": 0.2, "dropout": 0.2}
    more = {"false_detection_rate": 1, "double_rate": 1, "malformed_rate": 1}
    before, after = (
        [seen for frame in scans(faults)[0] for seen in frame.objects if seen.id == "car"]
        for faults in (noise, noise | more)
    )
    assert before == after


@pytest.mark.parametrize("simulator", ["builtin", "sumo"])
def test_the_sensors_see_only_the_coverage(scans, simulator):
    if simulator == "sumo":
        pytest.importorskip("libsumo", reason="needs the sumo extra")
    frames, _ = scans({}, [scripted(speed=10)], junction={"coverage": SQUARE}, simulator=simulator)
    xs = [seen.x for frame in frames for seen in frame.objects]
    assert (min(xs), max(xs)) == pytest.approx((-49.5, 49.5), abs=0.6)
    assert scenario_from_mapping({"traffic": {}}).junction.coverage is None


@pytest.mark.parametrize("roads", ["four_way: {}", "paths: {a: {points: [[-90, 0], [90, 0]]}}"])
def test_the_coverage_is_saved_and_drawn(tmp_path, roads):
    site, saved, plot = (tmp_path / name for name in ("site.yaml", "saved.yaml", "plot.svg"))
    site.write_text(f"junction: {{{roads}, coverage: {SQUARE}}}")
    assert main(["junction", str(site), "--save", str(saved), "--plot", str(plot)]) == 0
    assert load_site(saved).junction.covers([49, 51], [0, 0]).tolist() == [True, False]
    assert "what perception covers" in plot.read_text()


@pytest.mark.parametrize(
    ("scenario", "cause"),
    [
        ({"junction": {"coverage": SQUARE[:2]}}, "coverage: needs at least three"),
        ({"junction": {"coverage": []}}, "coverage: needs at least three"),
        ({"junction": {"coverage": [[0, 0], [9, 9], [9, 0], [0, 9]]}}, "crosses itself"),
        ({"junction": {"coverage": [[500, 0], [509, 9], [509, 0]]}}, "covers no route"),
        ({"junction": {"coverage": [[0, 0, 0]]}}, r"coverage\[0\]: must be \[x, y\]"),
        ({"junction": {"layout": "cloverleaf"}}, "unknown layout"),
        ({"junction": {"layout": "skewed", "center": [0, 0]}}, "centred on the origin"),
        ({"perception": {"mast": [1]}}, r"mast: must be \[x, y\]"),
        ({"vehicles": [scripted(own_brakes=[[1, 2]])]}, "own_brakes: is for a vehicle of kind cav"),
        ({"vehicles": [{"driver": {}, "own_brakes": [[1, 2]]}]}, "with no driver"),
        ({"vehicles": [{"limits": {"response_time": 9}}]}, "response_time: must be from"),
    ],
)
def test_bad_keys_are_refused(scenario, cause):
    with pytest.raises(InputError, match=cause):
        scenario_from_mapping({"traffic": {}, **scenario})


@pytest.mark.parametrize(
    ("limits", "reports", "stated"),
    [({}, True, 0.35), ({}, False, 0), ({"response_time": 0.8}, False, 0.8)],
)
def test_the_response_time_that_a_cav_states(world_of, limits, reports, stated):
    world = world_of(vehicles=[{"limits": limits}], actuator_lag=0.3, reports_response_time=reports)
    assert world.collect().cavs[0].limits.response_time == pytest.approx(stated)


def test_a_cav_brakes_by_itself_and_then_follows_its_profiles_again():
    vehicle = {"route": "west_straight", "speed": 13, "own_brakes": [[1, 4]]}
    run = simulate(scenario_from_mapping({"vehicles": [vehicle], "actuator_lag": 0.2}))
    trace, summary = run.world.trace, summarise(run)
    braking = -10 * np.diff(trace.speed)
    assert braking[9] < 0.1 < braking[10] < 3
    assert braking[25] == pytest.approx(6, abs=0.01)
    assert trace.speed[39] == 0
    assert [summary[key] for key in ("own_brakes", "emergency_brakes", "stranded")] == [1, 0, 0]


def test_buses_and_own_brakes_leave_the_other_draws_as_they_were():
    traffic = {"rate": 6000, "cav_share": 0.5}
    plain, mixed = (
        arrivals(scenario_from_mapping({"traffic": traffic | more}))
        for more in ({}, {"bus_share": 0.3, "own_brake_share": 0.5})
    )
    assert [(v.depart, v.route, v.kind) for v in plain] == [
        (v.depart, v.route, v.kind) for v in mixed
    ]
    assert np.mean([v.length == 12 for v in mixed]) == pytest.approx(0.3, abs=0.1)
    braking = [v.kind for v in mixed if v.own_brakes]
    assert set(braking) == {"cav"}
    assert len(braking) / len(mixed) == pytest.approx(0.25, abs=0.1)
