"""Human drivers at an all-way stop and under right before left, and their indicators."""

from collections import Counter
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from cav_coordinator import Indicator
from cav_coordinator.simulation.meetings import Shapes
from cav_coordinator.simulation.road_users import Vehicle
from cav_coordinator.simulation.scenario_file import scenario_from_mapping
from cav_coordinator.simulation.signalling import Signalling

ARMS = ("west", "south", "east", "north")
LINE = 75 - 2.4  # where a car's centre is with its front at the stop line
STOP, UNSIGNED = {"right_of_way": "all_way_stop"}, {"right_of_way": "right_before_left"}
SIMULATORS = ("builtin", "sumo")


def human(route, position, speed=8, **more):
    return {"id": route, "kind": "hdv", "route": route, "position": position, "speed": speed} | more


def entered(trace):
    """The ids, in the order in which they come near the centre."""
    return list(dict.fromkeys(trace.id[np.hypot(trace.x, trace.y) < 7].tolist()))


@pytest.fixture
def run(world_of):
    def play(simulator="builtin", **scenario):
        if simulator == "sumo":
            pytest.importorskip("libsumo", reason="needs the sumo extra")
        scans = []
        with closing(world_of(simulator=simulator, **scenario)) as world:
            while not world.finished:
                world.advance()
                scans += world.collect().perception
            record = world.record()
        assert not any(trip.stranded for trip in record.trips)
        return record.trace, scans

    return play


def test_drivers_stop_at_the_line_and_go_in_the_order_of_stopping(run, contacts):
    routes = ["north_straight", "east_straight", "south_left", "west_straight"]
    vehicles = [human(route, 55 - 8 * k, 6) for k, route in enumerate(routes)]
    trace, _ = run(junction=STOP, vehicles=vehicles)
    standing = trace.speed == 0
    assert list(dict.fromkeys(trace.id[standing].tolist())) == routes == entered(trace)
    assert np.maximum(abs(trace.x), abs(trace.y))[standing] == pytest.approx(17.9, abs=0.5)
    assert not contacts(trace)


@pytest.mark.parametrize("start", [25, 35, 45])
def test_nobody_pulls_out_into_one_who_goes_through(run, contacts, start):
    through = human("west_straight", start, 13, driver={"model": "scripted"})
    trace, _ = run(junction=STOP, vehicles=[human("south_straight", LINE - 0.5, 0), through])
    assert entered(trace) == ["west_straight", "south_straight"]
    assert not contacts(trace)


def test_one_who_does_not_take_its_turn_is_passed_after_a_while(run):
    dawdler = {"model": "scripted", "speeds": [[0, 0], [20, 0], [24, 10]]}
    vehicles = [
        human("west_straight", LINE - 0.5, 0, driver=dawdler),
        human("south_straight", 60, 4),
    ]
    trace, _ = run(junction=STOP, vehicles=vehicles)
    assert entered(trace) == ["south_straight", "west_straight"]
    assert ((trace.id == "south_straight") & (trace.speed == 0)).sum() >= 25


@pytest.mark.parametrize("simulator", SIMULATORS)
def test_the_major_road_gives_way_to_the_right(run, simulator):
    vehicles = [human("west_straight", 42), human("south_straight", 38)]
    trace, _ = run(simulator, junction=UNSIGNED, vehicles=vehicles)
    assert entered(trace) == ["south_straight", "west_straight"]


@pytest.mark.parametrize("simulator", SIMULATORS)
@pytest.mark.parametrize("turn", ["straight", "left"])
def test_four_who_wait_for_each_other_sort_it_out(run, contacts, simulator, turn):
    vehicles = [human(f"{arm}_{turn}", 60, 4) for arm in ARMS]
    trace, _ = run(simulator, junction=UNSIGNED, vehicles=vehicles, duration=60)
    assert not contacts(trace)


@pytest.mark.parametrize("simulator", SIMULATORS)
def test_an_indicator_shows_from_before_the_junction_to_the_end_of_the_turn(run, simulator):
    vehicles = [human("west_left", 0), human("east_right", 120, intent="hidden")]
    trace, scans = run(simulator, vehicles=vehicles, perception={"intent": "indicator"})
    objects = [each for scan in scans for each in scan.objects]
    assert {each.route for each in objects} == {""}
    assert {each.indicator for each in objects if each.id == "east_right"} == {Indicator.UNKNOWN}
    own = [each for each in objects if each.id == "west_left"]
    lit = [each for each in own if each.indicator is Indicator.LEFT]
    assert own[0].indicator is own[-1].indicator is Indicator.NONE
    assert -78 < lit[0].x < -44
    assert lit[-1].y == pytest.approx(15, abs=1.5)
    plain, _ = run(simulator, vehicles=vehicles)
    assert np.array_equal(plain.x, trace.x)


@pytest.mark.parametrize(
    ("route", "shares"),
    [
        ("west_left", {Indicator.LEFT: 0.73, Indicator.NONE: 0.25, Indicator.RIGHT: 0.02}),
        ("west_straight", {Indicator.LEFT: 0.01, Indicator.NONE: 0.98, Indicator.RIGHT: 0.01}),
    ],
)
def test_some_drivers_show_nothing_and_a_few_mislead(route, shares):
    scenario = scenario_from_mapping({"vehicles": [human(route, 70, intent="indicator")]})
    (spec,), signalling = scenario.vehicles, Signalling(seed=1)
    shape = Shapes(scenario.junction).of(spec.route, spec.length, spec.width, 0.0)
    drivers = (Vehicle(replace(spec, id=str(k)), shape, None, False) for k in range(4000))
    counts = Counter(map(signalling.of, drivers))
    assert {side: n / 4000 for side, n in counts.items()} == pytest.approx(shares, 0.07, 0.006)
