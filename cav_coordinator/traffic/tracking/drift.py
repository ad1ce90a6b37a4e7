"""Motion too slow for the reported speeds to show: a straight line through a track's last places.

The line is fitted by least squares with fading weights. It uses no heading, so no flip misleads it.
"""

import math
from typing import NamedTuple

from cav_coordinator.arrays import Row

SETTLED = 20  # scans after which the noise is known well
LEAST_SPEED = 1e-3  # m/s
MEMORY = 3.0  # s in which the weight of a place falls to 1/e
RECENT = 0.2  # weight of the newest miss in their mean, which then has a third of their noise
ASTRAY = 1.4  # times the noise of a place: a mean miss that ends the line
AT_ODDS = 3.0  # standard deviations between its speed and the filter's that end it
SURE, STILL_SURE = 3.0, 1.5  # standard deviations from which it shows motion, and goes on doing so


class Line(NamedTuple):
    """Where the line is now and how it moves, each with its standard deviation along one axis."""

    point: complex
    velocity: complex
    point_deviation: float
    speed_deviation: float


def fitted(track: Row) -> Line:
    weight, age, noise = track["line_weight"], track["line_age"], track["position_noise"]
    spread = max(track["line_spread"], 1e-9)
    velocity = track["line_moment"] / spread
    # A line that keeps missing to one side trails a change of pace.
    trailing = max(abs(track["line_miss"]) - noise / 2, 0.0)
    return Line(
        track["line_mean"] + velocity * age,
        velocity,
        noise * math.sqrt(1 / weight + age**2 / spread) + trailing / 2,
        noise / math.sqrt(spread) if weight > 1 else math.inf,
    )


def line_course(track: Row, line: Line) -> complex:
    """The line's velocity, laid along the reported axis unless it clearly leaves that."""
    relative = line.velocity / track["heading"]
    sideways = abs(relative.imag) > SURE * line.speed_deviation
    return complex(complex(relative.real, relative.imag * sideways) * track["heading"])


def extend_line(track: Row, point: complex, step: float) -> None:
    """Add a place. A line that no longer fits the places or the filter's speed begins anew."""
    line = fitted(track)
    doubt = math.hypot(line.speed_deviation, math.sqrt(abs(track["vv"])))
    fits = abs(abs(line.velocity) - abs(track["speed"])) <= AT_ODDS * doubt
    fits = fits and abs(track["line_miss"]) <= ASTRAY * track["position_noise"]
    fade = math.exp(-step / MEMORY) * (fits or track["hits"] < 3)  # noise is unknown at first

    weight = fade * track["line_weight"] + 1
    age, moved, old = track["line_age"] + step, point - track["line_mean"], 1 - 1 / weight
    track["line_spread"] = fade * track["line_spread"] + old * age**2
    track["line_moment"] = fade * track["line_moment"] + old * age * moved
    track["line_mean"] += moved / weight
    track["line_weight"], track["line_age"] = weight, old * age
    line = fitted(track)
    # Noise that is not yet known would make a first verdict too easy, and the verdict lasts.
    sure = STILL_SURE if track["drifts"] and track["hits"] > SETTLED else SURE
    track["drifts"] = abs(line_course(track, line)) > sure * line.speed_deviation + LEAST_SPEED
    miss = point - line.point
    track["line_miss"] = (fade > 0) * ((1 - RECENT) * track["line_miss"] + RECENT * miss)
