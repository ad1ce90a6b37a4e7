"""Seeded property tests: whole scenarios, and reports that are valid but make no sense."""

import math
from dataclasses import replace
from random import Random

import numpy as np
import pytest
from closed_loop_cases import JUNCTION

from cav_coordinator.analysis.summary import summarise
from cav_coordinator.coordinator import Coordinator
from cav_coordinator.simulation.loop import simulate
from cav_coordinator.simulation.random_scenarios import random_scenario
from cav_coordinator.simulation.scenario_file import scenario_from_mapping
from cav_coordinator.traffic.observations import (
    CavState,
    Kind,
    Limits,
    Mode,
    Observations,
    PerceivedObject,
    Perception,
)


@pytest.mark.parametrize("seed", range(1000, 1008))
def test_no_cav_is_to_blame_for_a_collision_and_nobody_is_stranded(seed):
    summary = summarise(simulate(scenario_from_mapping(random_scenario(seed, vehicles=10))))
    assert summary["vehicles"] > 0
    assert (summary["collisions_at_fault"], summary["stranded"]) == (0, 0)


def odd_state(random, name, now):
    def some(usual, *odd):
        return random.choice(odd) if random.random() < 0.25 else usual

    route = random.choice(list(JUNCTION.routes.values()))
    ends = -50, -1.9, 0, route.length - 0.01, route.length, route.length + 30
    x, y, yaw = map(float, route.pose(some(random.uniform(0, route.length), *ends)))
    return CavState(
        name,
        now + some(0.0, -4.9, -0.9, 0.49),
        x + some(0.0, 1.7, -2.4, 1e7),
        y,
        yaw + some(0.0, 0.69, math.pi, 1e9),
        some(random.uniform(0, 14), 0.0, 1e-9, -3.0, 45.0, 100.0),
        some(route.name, "", "west_left", "nowhere"),
        some(0.0, -50.0, 50.0, 1e-300),
        some(4.8, 1e-6, 40.0),
        some(1.9, 1e-6, 10.0),
        some(0.0, 0.1, 1e300),
        Limits(*(some(0.0, 0.1, 1e300) for _ in range(4))),
        some(Mode.TRACKING, *Mode),
        some(0, 1, round(now * 1000) - 499, 2**64 - 1),
        some(0, 1, 2**64 - 1),
    )


@pytest.mark.parametrize("seed", range(3))
def test_no_report_stops_the_planning_for_the_others(seed):
    random, coordinator = Random(seed), Coordinator(JUNCTION)
    pose = map(float, JUNCTION.route("north_right").pose(3.0))
    sound = CavState("sound", 0.0, *pose, 0.0, "north_right")
    for now in np.arange(0, 8, 0.5).tolist():
        states = [odd_state(random, name, now) for name in "abc" if random.random() < 0.8]
        seen = tuple(
            PerceivedObject(s.id, s.x, s.y, s.yaw, s.speed, s.length, s.width, s.route, kind)
            for kind in random.choices(list(Kind), k=2)
            for s in [odd_state(random, random.choice("ahi"), now)]
        )
        cavs = (*states, replace(sound, stamp=now))
        plan = coordinator.step(now, Observations(cavs, (Perception(now, seen),)))
        assert now < 2.5 or "sound" in plan.order
        for profile in plan.profiles:
            trajectory = profile.trajectory
            assert np.isfinite([trajectory.time, trajectory.position, trajectory.speed]).all()
            assert (np.diff(trajectory.time) >= 0).all()
