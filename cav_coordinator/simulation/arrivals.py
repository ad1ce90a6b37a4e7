"""Who arrives when."""

import math
from dataclasses import replace
from itertools import count
from random import Random

from cav_coordinator.simulation.road_users import STEP
from cav_coordinator.simulation.scenario import Human, Scenario, VehicleSpec
from cav_coordinator.simulation.streams import stream

BUS_LENGTH, BUS_WIDTH = 12.0, 2.5  # m
BRAKE_FIRES = (0.25, 0.9)  # of the time that its route takes at the speed limit
BRAKE_LASTS = (0.5, 4.0)  # s


def arrivals(scenario: Scenario) -> list[VehicleSpec]:
    """The listed vehicles and the random ones, in order of time."""
    return sorted([*scenario.vehicles, *_drawn(scenario)], key=lambda spec: spec.depart)


def _drawn(scenario: Scenario) -> list[VehicleSpec]:
    """Another CAV share or turning mix leaves the times and entries as they were."""
    traffic = scenario.traffic
    if traffic is None:
        return []
    times, entries, turns, kinds = (
        stream(traffic.seed, "traffic", purpose) for purpose in ("time", "entry", "turn", "kind")
    )
    taken, lanes = scenario.listed_ids, scenario.junction.entries
    names = (name for k in count(1) if (name := f"v{k}") not in taken)
    drawn = []
    time = 0.0
    while (time := time + times.expovariate(traffic.rate / 3600)) < traffic.until:
        routes = lanes[int(entries.random() * len(lanes))]
        (route,) = turns.choices(routes, [traffic.weights[route.name] for route in routes])
        automated = kinds.random() < traffic.cav_share
        drawn.append(
            VehicleSpec(
                id=next(names),
                kind="cav" if automated else "hdv",
                route=route,
                speed=float(route.speed_limit[0]),
                depart=round(math.floor(time / STEP) * STEP, 9),
                intent=scenario.perception.intent,
                driver=None if automated else Human(),
                drawn=True,
            )
        )
    buses, brakes = (stream(traffic.seed, "traffic", purpose) for purpose in ("bus", "brake"))
    drawn = [_as_bus(spec) if buses.random() < traffic.bus_share else spec for spec in drawn]
    return [_with_own_brake(spec, traffic.own_brake_share, brakes) for spec in drawn]


def _as_bus(spec: VehicleSpec) -> VehicleSpec:
    return replace(spec, length=BUS_LENGTH, width=BUS_WIDTH)


def _with_own_brake(spec: VehicleSpec, share: float, random: Random) -> VehicleSpec:
    draw, fires, lasts = random.random(), random.uniform(*BRAKE_FIRES), random.uniform(*BRAKE_LASTS)
    if spec.kind != "cav" or draw >= share:
        return spec
    start = round(spec.depart + fires * spec.route.length / spec.speed, 1)
    return replace(spec, own_brakes=((start, round(start + lasts, 1)),))
