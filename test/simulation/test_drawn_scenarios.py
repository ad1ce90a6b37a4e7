"""What `random_scenario` draws, without playing it."""

import json
from dataclasses import fields

import numpy as np
import pytest
import shapely

from cav_coordinator.errors import InputError
from cav_coordinator.simulation import layouts, random_scenarios
from cav_coordinator.simulation.random_scenarios import random_scenario
from cav_coordinator.simulation.scenario import PerceptionSpec
from cav_coordinator.simulation.scenario_file import scenario_from_mapping
from cav_coordinator.traffic.observations import Kind


@pytest.fixture(scope="module")
def drawn():
    if not layouts.installed():
        pytest.skip("needs the maps and sumo extras")
    return [scenario_from_mapping(json.loads(json.dumps(random_scenario(k)))) for k in range(150)]


def test_every_kind_of_junction_road_user_and_fault_is_drawn(drawn):
    assert {s.source["junction"].get("layout") for s in drawn} == {None, *layouts.LAYOUTS}
    assert {s.simulator for s in drawn} == {"builtin", "sumo"}
    assert {each.kind for s in drawn for each in s.obstacles} == set(Kind)
    assert any(s.traffic.bus_share for s in drawn)
    assert any(s.traffic.own_brake_share for s in drawn)
    for each in fields(PerceptionSpec):
        assert any(getattr(s.perception, each.name) != each.default for s in drawn), each.name
    assert np.mean([s.input_faults == 0 for s in drawn]) == pytest.approx(1 / 3, abs=0.1)


def test_only_a_car_that_states_its_response_is_slower_than_assumed(drawn):
    def slowest(states):
        cars = [s.actuator for s in drawn if s.reports_response_time == states]
        return max(c.delay for c in cars), max(c.time for c in cars), min(c.jerk or 9 for c in cars)

    assert slowest(True) == pytest.approx((0.4, 1.2, 1.5))
    assert slowest(False)[1:] == pytest.approx((0.55, 2.5), abs=0.002)


def test_the_coverage_reaches_55_m(drawn):
    covered = [s.junction.coverage for s in drawn if s.junction.coverage is not None]
    assert min(each.exterior.distance(shapely.Point(0, 0)) for each in covered) >= 55


def test_nothing_appears_or_stays_in_a_lane(drawn):
    for scenario in drawn:
        for each in scenario.obstacles:
            (_, *first), (end, *last) = each.waypoints[0], each.waypoints[-1]
            for route in scenario.junction.routes.values():
                for x, y in [first, last] if end >= scenario.duration else [first]:
                    apart = np.hypot(route.x - x, route.y - y) - route.lane_width / 2
                    assert apart.min() > each.width / 2, (scenario.description, each.id)


def test_without_the_extras_only_four_ways_are_drawn_and_a_layout_says_what_it_needs(monkeypatch):
    monkeypatch.setattr(layouts, "find_spec", lambda _: None)
    for document in map(random_scenario, range(20)):
        assert ("four_way" in document["junction"], document["simulator"]) == (True, "builtin")
    with pytest.raises(InputError, match=r"junction\.layout: needs netconvert.*pip install"):
        scenario_from_mapping({"junction": {"layout": "skewed", "control_radius": 61}}, site=True)


@pytest.mark.slow
def test_crosswalks_and_their_people_change_nothing_else_that_a_seed_draws(monkeypatch):
    documents = [random_scenario(seed, maps=False) for seed in range(20)]
    crosswalks = [each["junction"].pop("crosswalks", None) for each in documents]
    assert 3 <= sum(map(bool, crosswalks)) <= 10
    for each in documents:
        each["obstacles"] = [o for o in each["obstacles"] if "crosswalk" not in o["id"]]
    monkeypatch.setattr(random_scenarios, "WITH_CROSSWALKS", 0)
    assert documents == [random_scenario(seed, maps=False) for seed in range(20)]
