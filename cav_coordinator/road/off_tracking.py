"""Where a vehicle's body is in a bend. It is rigid, so only a part of it can keep to the route."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cav_coordinator.arrays import Complexes, Floats
from cav_coordinator.road.route import SAMPLE_STEP, Route

NEGLIGIBLE = 0.01  # m at the vehicle's ends


class Axles(NamedTuple):
    """In metres. The overhang is from the front bumper to the front axle."""

    wheelbase: float
    overhang: float


def axles(length: float) -> Axles:
    """What is assumed of a vehicle, which states only its size. A longer wheelbase cuts deeper.

    A 4.8 m car gets 2.88 m and 0.9 m, and a 12 m bus 6.5 m and 2.7 m.
    """
    return Axles(min(0.6 * length, 0.45 * length + 1.1), max(0.25 * length - 0.3, 0.0))


class Stance(NamedTuple):
    """How a body lies on a route, at each of the route's samples that its centre projects on."""

    route: Route
    offset: Floats  # of the centre, to the left
    heading: Floats  # rad to the left of the route's

    def pose(self, position: ArrayLike, offset: float = 0.0) -> tuple[Floats, Floats, Floats]:
        """As `Route.pose`, for the body."""
        along, samples = np.asarray(position, float), self.route.position
        x, y, yaw = self.route.pose(along, np.interp(along, samples, self.offset) + offset)
        return x, y, yaw + np.interp(along, samples, self.heading)


@lru_cache(maxsize=2048)
def stances(route: Route, length: float) -> tuple[Stance, ...]:
    """The ways to drive a route: with the centre on it, both bumpers, or the front axle.

    Only the first is given where they are all the same.
    """
    centred = Stance(route, np.zeros_like(route.position), np.zeros_like(route.position))
    if length * length * float(np.abs(route.curvature).max()) / 2 < NEGLIGIBLE:
        return (centred,)
    return centred, _on_bumpers(route, length), on_front_axle(route, length, axles(length))


def steered(route: Route, length: float) -> Stance:
    """The stance of a vehicle that is steered as a driver does: by its front axle."""
    return stances(route, length)[-1]


def unexplained(
    route: Route, length: float, sample: int, offset: float, heading: float
) -> tuple[float, float]:
    """What is left of an offset and a heading at a sample, beyond the range of the `stances`."""
    low, high, least, most = _ranges(route, length)[sample].tolist()
    return offset - min(max(offset, low), high), heading - min(max(heading, least), most)


def on_front_axle(route: Route, length: float, wheels: Axles) -> Stance:
    """The rear axle rolls towards the front one, and so cuts each bend: a tractrix."""
    along = _run(route, length)
    front = _points(route, along)
    course, headings = np.diff(front), [float(route.yaw[0])]
    decays = np.exp(-np.abs(course) / wheels.wheelbase)
    for direction, decay in zip(np.angle(course).tolist(), decays.tolist(), strict=True):
        steering = math.remainder(direction - headings[-1], math.tau)
        headings.append(headings[-1] + steering - 2 * math.atan(math.tan(steering / 2) * decay))
    return _projected(route, along, np.array(headings), length / 2 - wheels.overhang)


def _on_bumpers(route: Route, length: float) -> Stance:
    along = _run(route, length)
    chord = _points(route, along) - _points(route, along - length)
    return _projected(route, along, np.angle(chord), length / 2)


def _run(route: Route, length: float) -> Floats:
    """Positions of a vehicle's front, from the route's start until all of it is past the end."""
    return np.arange(0.0, route.length + length + SAMPLE_STEP, SAMPLE_STEP)


def _points(route: Route, along: Floats) -> Complexes:
    x, y, _ = route.pose(along)
    return np.asarray(x + 1j * y)


def _projected(route: Route, along: Floats, yaw: Floats, ahead: float) -> Stance:
    """The stance of a body with these yaws, whose point `ahead` of its centre is at `along`."""
    centre = _points(route, along) - ahead * np.exp(1j * yaw)
    back = np.arange(math.ceil(2 * ahead / SAMPLE_STEP) + 1)
    behind = along[0] - SAMPLE_STEP * back[:0:-1]
    marks = np.concatenate([behind, along])
    window = np.arange(len(along))[:, None] + back
    nearest = np.abs(_points(route, marks)[window] - centre[:, None]).argmin(axis=1)
    position = marks[np.arange(len(along)) + nearest]
    for _ in range(3):  # to the foot of the perpendicular
        x, y, tangent = route.pose(position)
        local = (centre - x - 1j * y) * np.exp(-1j * tangent)
        position = position + local.real
    position = np.maximum.accumulate(position)
    heading = np.angle(np.exp(1j * (yaw - route.pose(position)[2])))
    return Stance(route, *(np.interp(route.position, position, c) for c in (local.imag, heading)))


@lru_cache(maxsize=2048)
def _ranges(route: Route, length: float) -> Floats:
    _, offsets, headings = zip(*stances(route, length), strict=True)
    return np.column_stack(
        [f(each, axis=0) for each in (offsets, headings) for f in (np.min, np.max)]
    )
