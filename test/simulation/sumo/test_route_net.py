"""SUMO's drivers on junctions that have only their routes. The checks use the trace alone."""

import cmath
import math
from contextlib import closing

import numpy as np
import pytest
import shapely
import yaml

from cav_coordinator.analysis.summary import summarise
from cav_coordinator.cli.main import main
from cav_coordinator.errors import InputError
from cav_coordinator.simulation.loop import simulate
from cav_coordinator.simulation.scenario_file import scenario_from_mapping
from cav_coordinator.simulation.sumo import network
from cav_coordinator.simulation.sumo.control import Control
from cav_coordinator.simulation.sumo.world import SumoWorld

libsumo = pytest.importorskip("libsumo", reason="needs the sumo extra")

ARMS = ("west", "south", "east", "north")


def path(*points, turned=0, **more):
    points = [complex(point) * 1j**turned for point in points]
    return {"points": [[point.real, point.imag] for point in points], "speed_limit": 10, **more}


def crossroads(*sides):
    """Straight on from each arm, in lanes this far right of the middle. The lines are 12 m out."""
    return {
        f"{arm}{lane}": path(-50 - side * 1j, 30 - side * 1j, turned=k, stop_line=38)
        for k, arm in enumerate(ARMS)
        for lane, side in enumerate(sides)
    }


def ring():
    """Each route leaves by the third exit, and gives way to the two that pass its entry."""
    arc = [cmath.rect(16, math.radians(angle)) for angle in range(35, 236, 10)]
    points = [55 + 2j, 28 + 2j, 21 + 3j, *arc, -3 - 21j, -2 - 28j, -2 - 45j]
    return {
        arm: path(*points, turned=k, yields_to=[ARMS[k - 1], ARMS[k - 2]])
        for k, arm in enumerate(ARMS)
    }


MAIN = path(-50, 40)
SIDE = path(-50j, 40j, stop_line=42)
# The centre lines never meet, but the cars would.
GRAZING = {"main": MAIN, "side": path(50 - 14j, 15 - 3j, -1.2j, -15 - 3j, -40 - 14j)}
MERGING = {"main": MAIN, "side": path(-45 - 25j, -12 - 4j, -0.5j, 10, 40)}
LOOP = {"loop": path(-40, 15, 28 + 8j, 26 + 22j, 10 + 25j, 14j, -30j)}
STAGGERED = {"long": path(-70, 40), "short": path(-40, 50), "side": SIDE}
FORKED = {
    "ahead": path(-60, 40),
    "pocket": path(-60, -45, -30 + 3.5j, -8 + 3.5j, -1 + 6j, 2 + 14j, 2 + 40j),
    "oncoming": path(50 + 7j, -40 + 7j),
    "side": path(2 - 50j, 2 + 40j),
}


def human(route, **more):
    return {"id": route, "kind": "hdv", "route": route, "driver": {"speed_factor": 1}, **more}


def in_sumo(paths, rule="priority", **keys):
    junction = {"paths": paths, "right_of_way": rule}
    return scenario_from_mapping({"simulator": "sumo", "junction": junction, **keys})


def play(scenario, control=Control.PRIORITY):
    """The record of a run in which all get through, and no two touch."""
    with closing(SumoWorld(scenario, control)) as world:
        while not world.finished:
            world.advance()
        record = world.record()
    assert not any(trip.stranded for trip in record.trips)
    assert record.figures["sumo_human_collisions"] == 0
    trace = record.trace
    outline = np.array([2.4 + 0.95j, -2.4 + 0.95j, -2.4 - 0.95j, 2.4 - 0.95j])
    corners = (trace.x + 1j * trace.y)[:, None] + np.exp(1j * trace.yaw)[:, None] * outline
    apart = corners + 1000 * np.round(10 * trace.time)[:, None]  # each instant in its own place
    boxes = shapely.polygons(np.stack([apart.real, apart.imag], axis=-1))
    first, second = shapely.STRtree(boxes).query(boxes, "intersects")
    assert set(trace.id[first[first != second]]) == set()
    return record


def passes(trace, name):
    """When it is nearest to the origin."""
    own = trace.of(name)
    return own.time[np.hypot(own.x, own.y).argmin()]


@pytest.mark.parametrize("paths", [{"main": MAIN, "side": SIDE}, GRAZING, MERGING])
@pytest.mark.parametrize(("minor", "major"), [("side", "main"), ("main", "side")])
def test_drivers_give_way_as_the_paths_say(paths, minor, major):
    stated = {**paths, minor: {**paths[minor], "yields_to": [major]}}
    record = play(in_sumo(stated, vehicles=[human(minor, position=3), human(major)]))
    assert passes(record.trace, major) + 1 < passes(record.trace, minor)
    assert record.trace.of(major).speed.min() > 9


@pytest.mark.parametrize(("side", "first"), [(2, "south0"), (-2, "west0")], ids=["right", "left"])
def test_right_before_left_follows_the_side_of_driving(side, first):
    vehicles = [human("west0"), human("south0")]
    trace = play(in_sumo(crossroads(side), "right_before_left", vehicles=vehicles)).trace
    assert min(("west0", "south0"), key=lambda name: passes(trace, name)) == first


def test_drivers_who_all_wait_for_each_other_get_through_on_roads_of_two_lanes():
    paths = crossroads(2, 5.5)
    vehicles = [human(name, position=15) for name in paths]
    trace = play(in_sumo(paths, "right_before_left", vehicles=vehicles, duration=35)).trace
    assert max(trace.of(name).speed.min() for name in paths) < 0.3


def test_at_an_all_way_stop_each_halts_at_its_line_and_goes_in_turn():
    vehicles = [human("south0", position=12), human("west0")]
    trace = play(in_sumo(crossroads(2), "all_way_stop", vehicles=vehicles)).trace
    for name in ("south0", "west0"):
        own = trace.of(name)
        assert own.speed.min() < 0.3
        assert own.position[own.speed.argmin()] + 2.4 == pytest.approx(37.85, abs=0.15)
    assert passes(trace, "south0") < passes(trace, "west0")


def test_the_signal_holds_one_road_while_the_other_has_green():
    vehicles = [human(f"{arm}0", position=15) for arm in ARMS]
    trace = play(in_sumo(crossroads(2), vehicles=vehicles), Control.SIGNAL).trace
    stops = [trace.of(f"{arm}0").speed.min() < 0.1 for arm in ARMS]
    assert stops == [False, True, False, True]


def test_whoever_enters_a_ring_gives_way_though_each_route_yields_to_the_other():
    for circling, entering in (("west", "east"), ("east", "west")):
        vehicles = [human(circling, position=52, speed=7), human(entering, speed=7)]
        trace = play(in_sumo(ring(), vehicles=vehicles)).trace
        assert trace.of(entering).speed.min() < 2
        assert trace.of(circling).speed.min() > 6


@pytest.mark.parametrize(
    ("paths", "control"),
    [
        (ring(), Control.PRIORITY),
        (FORKED, Control.PRIORITY),
        (FORKED, Control.SIGNAL),
        (STAGGERED, Control.PRIORITY),
        (LOOP, Control.ALL_WAY_STOP),
    ],
    ids=["ring", "pocket", "pocket with a signal", "a start within a lane", "loop"],
)
def test_dense_traffic_keeps_to_its_routes_and_neither_collides_nor_locks(paths, control):
    traffic = {"rate": 3000, "until": 15, "cav_share": 0, "seed": 3}
    scenario = in_sumo(paths, traffic=traffic, duration=150)
    record = play(scenario, control)
    assert len(record.trips) >= 10
    for trip in record.trips:
        own = record.trace.of(trip.id)
        x, y, _ = scenario.junction.route(own.route[0]).pose(own.position)
        assert np.hypot(own.x - x, own.y - y).max() < 0.02
        moved = np.hypot(np.diff(own.x), np.diff(own.y))
        assert moved == pytest.approx(0.05 * (own.speed[1:] + own.speed[:-1]), abs=0.05)


def test_sumos_own_lanes_lie_on_the_routes():
    scenario = in_sumo(FORKED, vehicles=[human("pocket")])
    route, apart = scenario.junction.route("pocket"), []
    with closing(SumoWorld(scenario)) as world:
        while not world.finished:
            apart.append(abs(route.project(*libsumo.vehicle.getPosition("0"))[1]))
            world.advance()
    assert np.median(apart) < 0.02
    assert max(apart) < 0.7  # where it is about to leave a lane that it shares


def test_drivers_keep_a_limit_that_changes_and_slow_for_a_bend():
    road = path(0, 40, 80, 80 + 40j, speed_limit=[14, 9, 9, 9])
    own = play(in_sumo({"a": road}, vehicles=[human("a", speed=14)])).trace
    before, after, in_the_bend = np.interp([10, 55, 77], own.position, own.speed)
    assert (before, after) == pytest.approx((14, 9), abs=0.3)
    assert in_the_bend < 7


def test_a_saved_map_carries_cavs_as_the_built_in_world_does(t_junction, tmp_path):
    (tmp_path / "map.yaml").write_text(yaml.safe_dump({"junction": t_junction()}))
    assert main(["junction", str(tmp_path / "map.yaml"), "--save", str(tmp_path / "t.yaml")]) == 0
    saved = yaml.safe_load((tmp_path / "t.yaml").read_text())
    vehicles = [{"id": name, "route": name, "position": 45} for name in ("west_left", "east_right")]
    ours, theirs = (
        simulate(scenario_from_mapping({**saved, "vehicles": vehicles, "simulator": name}))
        for name in ("sumo", "builtin")
    )
    left = [[trip.left for trip in run.world.trips] for run in (ours, theirs)]
    assert left[0] == pytest.approx(left[1], abs=0.1)
    summary = summarise(ours)
    assert (summary["served"], summary["collisions"], summary["sumo_collisions"]) == (2, 0, 0)


def test_two_ways_between_the_same_lanes_of_one_node_are_refused():
    detour = path(-70, -30, -12 + 8j, 12 + 8j, 30, 70)
    crossings = {f"at {x}": path(x - 40j, x + 40j) for x in (-45, 45)}
    paths = {"direct": path(-70, 70), "detour": detour, **crossings}
    with pytest.raises(InputError, match="direct and detour part and join again"):
        SumoWorld(in_sumo(paths, "all_way_stop", traffic={}))
    assert not libsumo.isLoaded()


def test_netconvert_is_stopped_at_its_time_cap(monkeypatch):
    monkeypatch.setattr(network, "NETCONVERT_TIME", 1e-4)
    with pytest.raises(InputError, match=r"netconvert was stopped after 0\.0001 s"):
        SumoWorld(scenario_from_mapping({"simulator": "sumo", "traffic": {}}))
