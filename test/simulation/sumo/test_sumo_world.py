"""`simulator: sumo`, in real SUMO."""

import json
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import yaml

from cav_coordinator.analysis.summary import summarise
from cav_coordinator.cli.main import main
from cav_coordinator.errors import InputError
from cav_coordinator.simulation.loop import simulate
from cav_coordinator.simulation.scenario_file import scenario_from_mapping
from cav_coordinator.simulation.world import open_world

libsumo = pytest.importorskip("libsumo", reason="needs the sumo extra")

BLIND = {"model": "scripted"}


def in_sumo(**keys):
    return scenario_from_mapping({"simulator": "sumo", **keys})


def car(name, kind, route, **more):
    return {"id": name, "kind": kind, "route": route, **more}


def off_route(scenario, trace):
    """The farthest that the vehicle of this trace is from its route."""
    route = scenario.junction.route(trace.route[0])
    return max(abs(route.project(x, y)[1]) for x, y in zip(trace.x, trace.y, strict=True))


def test_the_trace_holds_centres_and_yaws_not_bumpers_and_compass_angles():
    arms = ("west", "south", "east", "north")
    vehicles = [
        car(arm, "cav", f"{arm}_straight", position=10, length=4 + 3 * k, driver=BLIND)
        for k, arm in enumerate(arms)
    ]
    scenario = in_sumo(vehicles=vehicles, duration=3)
    trace = simulate(scenario).world.trace
    for arm in arms:
        own = trace.of(arm)
        x, y, yaw = scenario.junction.route(f"{arm}_straight").pose(10 + 10 * own.time)
        assert own.time[-1] == pytest.approx(3)
        assert np.hypot(own.x - x, own.y - y).max() < 0.01
        assert np.cos(own.yaw - yaw).min() > 0.9999


def test_cavs_drive_as_in_the_built_in_world():
    """SUMO's right of way would stop the one from the south at the line."""
    routes = ("west_straight", "south_straight", "east_left", "north_right")
    vehicles = [car(route, "cav", route, speed=12) for route in routes]
    runs = [simulate(in_sumo(vehicles=vehicles, simulator=name)) for name in ("sumo", "builtin")]
    for ours, theirs in zip(*(run.world.trips for run in runs), strict=True):
        assert ours.left == pytest.approx(theirs.left, abs=0.3)
        assert off_route(runs[0].scenario, runs[0].world.trace.of(ours.id)) < 0.3
    summary = summarise(runs[0])
    assert (summary["sumo_collisions"], summary["collisions"], summary["stops"]) == (0, 0, 0)


@pytest.mark.parametrize(("kind", "with_cav"), [("cav", 1), ("hdv", 0)])
def test_sumo_counts_a_crash_in_the_junction_once(tmp_path, capsys, kind, with_cav):
    vehicles = [
        car("a; b", kind, "west_straight", position=62, driver=BLIND),  # no id that SUMO takes
        car("c", "hdv", "south_straight", position=58, driver=BLIND),
    ]
    file = tmp_path / "crash.yaml"
    file.write_text(yaml.safe_dump({"simulator": "sumo", "vehicles": vehicles}))
    assert main(["simulate", str(file), "--out", str(tmp_path / "run")]) == with_cav
    summary = json.loads((tmp_path / "run/summary.json").read_text())
    assert summary["sumo_collisions"] == summary["collisions"] == with_cav
    assert summary["sumo_human_collisions"] == summary["human_contacts"] == 1 - with_cav
    assert summary["stranded"] == 0
    assert "SUMO's count" in capsys.readouterr().out


def test_a_human_stops_behind_a_cav_and_is_never_teleported():
    vehicles = [
        car("stalled", "cav", "west_straight", position=60, speed=0, driver=BLIND),
        car("human", "hdv", "west_straight"),
    ]
    with closing(open_world(in_sumo(vehicles=vehicles, duration=320))) as world:
        while not world.finished:  # SUMO's default teleports after 300 s
            world.advance()
        record = world.record()
    assert record.trace.of("stalled").position[-1] == pytest.approx(60)
    assert record.trace.of("human").position[-1] == pytest.approx(60 - 4.8 - 2.5, abs=0.1)
    assert record.figures["sumo_collisions"] == 0


def test_a_human_on_the_minor_road_gives_way_to_a_cav():
    human = car("human", "hdv", "south_straight", position=20, driver={"speed_factor": 1})
    cav = car("cav", "cav", "west_straight", position=10, driver=BLIND)
    alone, hindered = (simulate(in_sumo(vehicles=each)) for each in ([human], [human, cav]))
    assert hindered.world.trips[1].delay > alone.world.trips[0].delay + 1
    assert summarise(hindered)["collisions"] == 0


def test_a_waiting_cav_does_not_stop_the_major_road():
    """SUMO's drivers brake for a vehicle whose nose is in the junction, and it waits for them."""
    stream = [
        car(f"h{k}", "hdv", "west_straight", position=25, speed=13, depart=2.5 * k)
        for k in range(6)
    ]
    run = simulate(in_sumo(vehicles=[*stream, car("cav", "cav", "north_straight", position=45)]))
    trace = run.world.trace
    assert trace.of("cav").speed.min() < 3
    assert trace.speed[trace.kind == "hdv"].min() > 10
    assert summarise(run)["stranded"] == 0


def test_the_same_file_gives_the_same_trace():
    scenario = in_sumo(traffic={"rate": 2400, "cav_share": 0.4}, duration=15)
    first, second = (simulate(scenario).world.trace for _ in range(2))
    assert set(first.kind) == {"cav", "hdv"}
    assert np.array_equal([first.x, first.y, first.speed], [second.x, second.y, second.speed])


@pytest.mark.parametrize(
    "how",
    [{"name": "t.net.xml.gz"}, {"output": "--opendrive-output", "name": "t.xodr"}],
    ids=["gzipped net", "opendrive"],
)
def test_both_kinds_keep_to_every_route_of_a_map(t_junction, how):
    junction = t_junction(**how)
    routes = scenario_from_mapping({"junction": junction}, site=True).junction.routes
    assert len(routes) >= 6
    vehicles = [
        car(f"{kind} {route}", kind, route, speed=8, depart=4 * k + 40 * (kind == "cav"))
        for kind in ("hdv", "cav")
        for k, route in enumerate(routes)
    ]
    run = simulate(in_sumo(junction=junction, vehicles=vehicles))
    summary = summarise(run)
    assert (summary["served"], summary["collisions"]) == (len(vehicles), 0)
    for trip in run.world.trips:
        own = run.world.trace.of(trip.id)
        assert off_route(run.scenario, own) < 1.0, trip.id
        assert np.hypot(np.diff(own.x), np.diff(own.y)).max() < 0.1 * own.speed.max() + 0.5, trip.id


def test_a_comma_in_the_maps_name_makes_no_list_of_it(t_junction):
    junction = t_junction(name="t.net.xml.gz")
    file = Path(junction["map"])
    junction["map"] = str(file.rename(file.with_name("north, old.net.xml.gz")))
    run = simulate(in_sumo(junction=junction, vehicles=[car("a", "hdv", "east_straight")]))
    assert not run.world.trips[0].stranded


def test_a_net_without_internal_lanes_is_refused_and_sumo_is_released(t_junction):
    scenario = in_sumo(junction=t_junction("--no-internal-links"), traffic={})
    with pytest.raises(InputError, match="no internal lanes"):
        open_world(scenario)
    assert not libsumo.isLoaded()


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"obstacles": [{"id": "o", "waypoints": [[0, 0, 0], [9, 0, 0]]}]}, "cannot see them"),
        ({"vehicles": [car("h", "hdv", "west_left", driver={"wander": 0})]}, "no such trait"),
    ],
)
def test_what_sumo_cannot_play_is_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        in_sumo(traffic={}, **keys)


def test_a_missing_library_is_named_with_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "libsumo", None)
    with pytest.raises(InputError, match=r'needs libsumo: pip install ".\[sumo\]"'):
        in_sumo(traffic={})
