"""Whole scenarios drawn from a seed: any CAV share, demand, turning mix and fault."""

from random import Random
from typing import Any

DRAIN = 240.0  # s allowed after the last arrival, beside the time that the queue itself needs
SERVICE = 8.0  # s for each vehicle, more than a human on the minor road takes


def random_scenario(seed: int, vehicles: int = 22) -> dict[str, Any]:
    """The contents of a scenario file with about this many arrivals."""
    random = Random(seed)

    def sometimes(chance: float, most: float) -> float:
        return round(random.uniform(0, most), 3) if random.random() < chance else 0.0

    def outages(chance: float) -> list[list[float]]:
        begins = sorted(random.uniform(0, until + 10) for _ in range(2) if random.random() < chance)
        return [[round(begin, 2), round(begin + random.uniform(0.5, 10), 2)] for begin in begins]

    rate = round(random.uniform(400, 4000))
    until = round(vehicles * 3600 / rate, 1)
    turns = {turn: round(random.uniform(0.05, 1), 2) for turn in ("left", "straight", "right")}
    junction = {}
    if random.random() < 0.3:
        junction = {
            "lane_width": round(random.uniform(3.2, 4.5), 1),
            "central_area": round(random.uniform(18, 36)),
            "control_radius": round(random.uniform(60, 130)),
            "speed_limit": round(random.uniform(8, 17), 1),
        }
    return {
        "description": f"Random scenario {seed}",
        "junction": {"four_way": junction},
        "planner": {
            "cost": random.choice(["speed_tracking", "travel_time"]),
            "ordering": random.choice(["search", "search", "fcfs"]),
        },
        "duration": round(until + DRAIN + SERVICE * vehicles),
        "traffic": {
            "rate": rate,
            "cav_share": 1.0 if random.random() < 0.25 else round(random.uniform(0.05, 1), 2),
            "turns": turns,
            "until": until,
            "seed": seed,
        },
        "link": {
            "delay": sometimes(0.5, 0.4),
            "jitter": sometimes(0.4, 0.15),
            "loss": sometimes(0.5, 0.4),
            "duplicates": sometimes(0.2, 0.3),
            "outages": outages(0.25),
        },
        "perception": {
            "position_noise": sometimes(0.5, 0.35),
            "speed_noise": sometimes(0.5, 0.5),
            "dropout": sometimes(0.4, 0.3),
            "id_switch_rate": sometimes(0.4, 0.2),
            "heading_flips": sometimes(0.3, 0.2),
            "intent": random.choice(["known", "hidden"]),
            "reports_cavs": random.random() < 0.7,
            "outages": outages(0.1),
        },
        "actuator_lag": sometimes(0.4, 0.4),
    }
