"""Whole scenarios drawn from a seed: any junction, demand, kind of road user and fault."""

from random import Random
from typing import Any

from cav_coordinator.simulation import layouts
from cav_coordinator.simulation.random_scenarios.cars import draw_car
from cav_coordinator.simulation.random_scenarios.crosswalks import draw_crosswalks
from cav_coordinator.simulation.random_scenarios.faults import draw_faults, sometimes
from cav_coordinator.simulation.random_scenarios.obstacles import draw_obstacles
from cav_coordinator.simulation.random_scenarios.sites import FOUR_WAYS, MAPS, streets
from cav_coordinator.simulation.streams import stream

DRAIN = 70.0  # s allowed after the last arrival, beside the time that the queue itself needs
SERVICE = 8.0  # s for each vehicle, more than a human on the minor road takes
SOUND, ON_A_MAP, IN_SUMO, REAL_CARS = 1 / 3, 0.4, 0.2, 0.5  # shares of the scenarios
WITH_CROSSWALKS = 0.3  # share of the scenarios
OTHER_RULES = 0.3  # share of the `four_way`s that are not under priority rules


def random_scenario(
    seed: int, vehicles: int = 10, *, maps: bool | None = None, obstacles: bool = True
) -> dict[str, Any]:
    """The contents of a scenario file with about this many arrivals.

    Without `maps` it is a `four_way` in the built-in simulator. By default there are maps, and
    SUMO's drivers, if their extras are installed.
    """
    random = stream(seed, "scenario")
    maps = layouts.installed() if maps is None else maps
    on_a_map, in_sumo = (random.random() < share and maps for share in (ON_A_MAP, IN_SUMO))
    sites = MAPS if on_a_map else FOUR_WAYS
    site = sites[int(random.random() * len(sites))]
    traffic = _traffic(random, seed, vehicles)
    if on_a_map:
        del traffic["turns"]
    if in_sumo:  # SUMO's drivers take no account of what a bus sweeps
        del traffic["bus_share"]
    duration = round(traffic["until"] + DRAIN + SERVICE * vehicles)
    document = {
        "description": f"Random scenario {seed}",
        "junction": site.document(),
        "simulator": "sumo" if in_sumo else "builtin",
        "planner": {
            "cost": random.choice(["speed_tracking", "travel_time"]),
            "ordering": random.choice(["search", "search", "fcfs"]),
        },
        "duration": duration,
        "traffic": traffic,
        "perception": {
            "intent": random.choice(["known", "hidden"]),
            "reports_cavs": random.random() < 0.7,
        },
        "actuator_lag": sometimes(random, 0.4, 0.5),
        "reports_response_time": random.random() < 0.7,
    }
    _draw_rules(stream(seed, "rules"), document)
    if (cars := stream(seed, "cars")).random() < REAL_CARS:
        document |= draw_car(cars, bool(document["reports_response_time"]))
    if random.random() >= SOUND:
        draw_faults(stream(seed, "faults"), document, site)
    if obstacles and not in_sumo:  # SUMO's drivers see only those at crosswalks
        random = stream(seed, "obstacles")
        document["obstacles"] = draw_obstacles(random, streets(site), traffic["until"], duration)
    if obstacles and (random := stream(seed, "crosswalks")).random() < WITH_CROSSWALKS:
        draw_crosswalks(random, streets(site), document)
    return document


def _draw_rules(random: Random, document: dict[str, Any]) -> None:
    rule, indicates = random.choice(["all_way_stop", "right_before_left"]), random.random() < 0.5
    if random.random() < OTHER_RULES and "four_way" in document["junction"]:
        document["junction"]["right_of_way"] = rule
    if indicates and document["perception"]["intent"] == "hidden":
        document["perception"]["intent"] = "indicator"


def _traffic(random: Random, seed: int, vehicles: int) -> dict[str, Any]:
    rate = round(random.uniform(700, 4000))
    return {
        "rate": rate,
        "cav_share": 1.0 if random.random() < 0.2 else round(random.uniform(0.1, 1), 2),
        "turns": {way: round(random.uniform(0.05, 1), 2) for way in ("left", "straight", "right")},
        "bus_share": sometimes(random, 0.4, 0.3),
        "own_brake_share": sometimes(random, 0.35, 0.4),
        "until": round(vehicles * 3600 / rate, 1),
        "seed": seed,
    }
