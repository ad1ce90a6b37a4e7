"""What the studies run: the paper's settings, a multi-lane junction, and seeded fleets."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from cav_coordinator.parameters import Parameters
from cav_coordinator.road.four_way import ARMS, TURNS, ArmLane, four_way
from cav_coordinator.road.junction import CAR_LENGTH, Junction
from cav_coordinator.simulation.junction_spec import SPEED_LIMIT
from cav_coordinator.simulation.loop import simulate
from cav_coordinator.simulation.records import Run
from cav_coordinator.simulation.scenario import Scenario, Traffic, VehicleSpec
from cav_coordinator.simulation.scenario_file import load_scenario

FINE_GRID = {"sample_distance": 1.0, "sample_time": 0.0, "sample_growth": 0.0}
# What config/paper.yaml changes
PAPER = {**FINE_GRID, "weighting": "mean", "ordering": "fcfs", "max_jerk": 0.0}
COSTS = ("speed_tracking", "travel_time")

LANES = ("left", "straight", "straight", "right")  # of each arm, from the middle of the road out
LANE_WIDTH, WIDE_CENTRE, LONG_RADIUS = 3.5, 44.0, 150.0  # m
SPACING = (7.5, 16.0)  # m from one vehicle of a fleet to the next in its lane
HEADWAY = 1.35  # s
JITTER = 0.5  # m


def bundled(name: str, **settings: Any) -> Scenario:
    return with_settings(load_scenario(name), **settings)


def with_settings(scenario: Scenario, **settings: Any) -> Scenario:
    return replace(scenario, parameters=scenario.parameters.updated(settings))


def played(scenario: Scenario) -> Run:
    """Like `simulate`, but Ctrl-C raises, so that a partial run is never measured."""
    run = simulate(scenario)
    if not run.completed:
        raise KeyboardInterrupt
    return run


def multi_lane() -> Junction:
    """Four arms of four entry lanes: one turns left, two go straight and one turns right."""
    routes = []
    for k, turn in enumerate(LANES):
        side, approach = (k + 0.5) * LANE_WIDTH, LONG_RADIUS - WIDE_CENTRE / 2
        lane = ArmLane(side, LANE_WIDTH, SPEED_LIMIT, approach)
        routes += [lane.route(f"{arm}_{turn}_{k + 1}", arm, turn, WIDE_CENTRE) for arm in ARMS]
    return Junction.in_priority_order(routes)


def junction_for(vehicles: int) -> tuple[str, Junction]:
    """The smallest of three junctions whose entry lanes hold that many, and its name."""
    if vehicles <= 32:
        return "default", four_way()
    if vehicles <= 64:
        return f"{LONG_RADIUS:g} m arms", four_way(control_radius=LONG_RADIUS)
    return "multi-lane", multi_lane()


def fleet(junction: Junction, vehicles: int, seed: int, **settings: Any) -> Scenario:
    """CAVs on random routes, dealt over the entry lanes, each about a time gap behind the next.

    They all appear at once and reach the junction together, so most pairs are in conflict.
    """
    rng, lanes = np.random.default_rng([seed, vehicles]), junction.entries
    rows = math.ceil(vehicles / len(lanes))
    room = min(route.stop_line for route in junction.routes.values()) - 18.0
    spacing = float(np.clip(room / max(rows - 1, 1), *SPACING))
    speed = (spacing - CAR_LENGTH - 1.4) / HEADWAY
    dealt = rng.permutation(len(lanes))
    specs = []
    for k in range(vehicles):
        routes = lanes[dealt[k % len(lanes)]]
        position = (rows - 1 - k // len(lanes)) * spacing + rng.uniform(0, JITTER)
        route = routes[rng.integers(len(routes))]
        specs.append(VehicleSpec(f"c{k + 1}", "cav", route, position, speed))
    parameters = Parameters(cost="travel_time").updated(settings)
    return Scenario(f"fleet of {vehicles}", junction, parameters, vehicles=tuple(specs))


def flow(junction: Junction, rate: float, cav_share: float, duration: float, seed: int) -> Scenario:
    """Random arrivals for the whole run. A fifth turn left and a fifth right, lanes permitting."""
    shares = dict(zip(TURNS, (0.2, 0.6, 0.2), strict=True))
    weights = {name: shares[name.split("_")[1]] for name in junction.routes}
    return Scenario(
        f"{rate:g} vehicles an hour",
        junction,
        Parameters(cost="travel_time"),
        duration=duration,
        seed=seed,
        traffic=Traffic(rate, cav_share, weights, duration, seed),
    )
