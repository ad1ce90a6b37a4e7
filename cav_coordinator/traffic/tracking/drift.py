"""Motion too slow for the reported speeds to show: a straight line through a track's last places.

The line is fitted by least squares with fading weights. It uses no heading, so no flip misleads it.
"""

from typing import NamedTuple

import numpy as np

from cav_coordinator.arrays import Complexes, Floats, Table

SETTLED = 20  # scans after which the noise is known well
LEAST_SPEED = 1e-3  # m/s
MEMORY = 3.0  # s in which the weight of a place falls to 1/e
RECENT = 0.2  # weight of the newest miss in their mean, which then has a third of their noise
ASTRAY = 1.4  # times the noise of a place: a mean miss that ends the line
AT_ODDS = 3.0  # standard deviations between its speed and the filter's that end it
SURE, STILL_SURE = 3.0, 1.5  # standard deviations from which it shows motion, and goes on doing so


class Line(NamedTuple):
    """Where the line is now and how it moves, each with its standard deviation along one axis."""

    point: Complexes
    velocity: Complexes
    point_deviation: Floats
    speed_deviation: Floats


def fitted(tracks: Table) -> Line:
    weight, age, noise = tracks["line_weight"], tracks["line_age"], tracks["position_noise"]
    spread = np.maximum(tracks["line_spread"], 1e-9)
    velocity = tracks["line_moment"] / spread
    # A line that keeps missing to one side trails a change of pace.
    trailing = np.maximum(np.abs(tracks["line_miss"]) - noise / 2, 0.0)
    return Line(
        tracks["line_mean"] + velocity * age,
        velocity,
        noise * np.sqrt(1 / weight + age**2 / spread) + trailing / 2,
        np.where(weight > 1, noise / np.sqrt(spread), np.inf),
    )


def course(tracks: Table, line: Line) -> Complexes:
    """The line's velocity, laid along the reported axis unless it clearly leaves that."""
    relative = line.velocity / tracks["heading"]
    sideways = np.abs(relative.imag) > SURE * line.speed_deviation
    return np.asarray(np.where(sideways, relative, relative.real) * tracks["heading"])


def start(tracks: Table, point: Complexes) -> None:
    tracks["line_mean"], tracks["line_weight"] = point, 1.0


def update(tracks: Table, point: Complexes, step: Floats) -> None:
    """Add a place. A line that no longer fits the places or the filter's speed begins anew."""
    line = fitted(tracks)
    doubt = np.hypot(line.speed_deviation, np.sqrt(np.abs(tracks["vv"])))
    fits = np.abs(np.abs(line.velocity) - np.abs(tracks["speed"])) <= AT_ODDS * doubt
    fits &= np.abs(tracks["line_miss"]) <= ASTRAY * tracks["position_noise"]
    fade = np.exp(-step / MEMORY) * (fits | (tracks["hits"] < 3))  # noise is unknown at first

    weight = fade * tracks["line_weight"] + 1
    age, moved, old = tracks["line_age"] + step, point - tracks["line_mean"], 1 - 1 / weight
    tracks["line_spread"] = fade * tracks["line_spread"] + old * age**2
    tracks["line_moment"] = fade * tracks["line_moment"] + old * age * moved
    tracks["line_mean"] += moved / weight
    tracks["line_weight"], tracks["line_age"] = weight, old * age
    line = fitted(tracks)
    # Noise that is not yet known would make a first verdict too easy, and the verdict lasts.
    sure = np.where(tracks["drifts"] & (tracks["hits"] > SETTLED), STILL_SURE, SURE)
    tracks["drifts"] = np.abs(course(tracks, line)) > sure * line.speed_deviation + LEAST_SPEED
    miss = point - line.point
    tracks["line_miss"] = (fade > 0) * ((1 - RECENT) * tracks["line_miss"] + RECENT * miss)
