"""Who arrives when."""

import math
from itertools import count

from cav_coordinator.simulation.road_users import STEP
from cav_coordinator.simulation.scenario import Human, Scenario, VehicleSpec
from cav_coordinator.simulation.streams import stream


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
    return drawn
