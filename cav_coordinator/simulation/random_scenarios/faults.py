"""The faults of the link and of the sensors that are drawn."""

import cmath
import math
from random import Random
from typing import Any

from cav_coordinator.simulation.random_scenarios.sites import Site

# For each key, the chance that it is drawn at all, and the most that it is drawn as
LINK = {"delay": (0.5, 0.4), "jitter": (0.4, 0.15), "loss": (0.5, 0.4), "duplicates": (0.2, 0.3)}
PERCEPTION = {
    "position_noise": (0.6, 0.35),
    "speed_noise": (0.6, 0.5),
    "dropout": (0.4, 0.3),
    "id_switch_rate": (0.4, 0.2),
    "heading_flips": (0.3, 0.4),
    "false_detection_rate": (0.4, 1.0),
    "malformed_rate": (0.2, 1.0),
    "double_rate": (0.3, 0.2),
    "split_rate": (0.5, 0.5),
    "wrong_label_rate": (0.3, 0.2),
    "occlusion_rate": (0.3, 0.05),
}
CLOCK_OFFSET = 0.2  # s either way
LONGEST_OUTAGE = 10.0  # s


def sometimes(random: Random, chance: float, most: float) -> float:
    return round(random.uniform(0, most), 3) if random.random() < chance else 0.0


def draw_faults(random: Random, document: dict[str, Any], site: Site) -> None:
    """Add some to a scenario at this site."""
    until = document["traffic"]["until"]

    def outages(chance: float) -> list[list[float]]:
        begins = sorted(random.uniform(0, until + 10) for _ in range(2) if random.random() < chance)
        ends = (begin + random.uniform(0.5, LONGEST_OUTAGE) for begin in begins)
        return [[round(begin, 2), round(end, 2)] for begin, end in zip(begins, ends, strict=True)]

    link: dict[str, Any] = {key: sometimes(random, *odds) for key, odds in LINK.items()}
    seen: dict[str, Any] = {key: sometimes(random, *odds) for key, odds in PERCEPTION.items()}
    link["outages"], seen["outages"] = outages(0.25), outages(0.1)
    seen["clock_offset"] = sometimes(random, 0.3, CLOCK_OFFSET) * random.choice((-1, 1))
    if random.random() < 0.5 and document["traffic"].get("bus_share"):
        seen["mast"] = [random.choice((-1, 1)) * round(random.uniform(12, 20)) for _ in "xy"]
    document["link"] = {key: value for key, value in link.items() if value}
    document["perception"] |= {key: value for key, value in seen.items() if value}
    if random.random() < 0.3:
        document["junction"]["coverage"] = _coverage(random, site)


def _coverage(random: Random, site: Site) -> list[list[float]]:
    count, turn = random.randint(5, 8), random.uniform(0, math.tau)
    least = (site.least_covered + 0.1) / math.cos(math.pi / count)
    corners = (
        cmath.rect(random.uniform(least, max(least, site.radius) + 15), turn + math.tau * k / count)
        for k in range(count)
    )
    return [[round(corner.real, 1), round(corner.imag, 1)] for corner in corners]
