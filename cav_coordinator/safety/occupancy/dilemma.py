"""Rule 5 in the dilemma zone: a CAV is too late both to stop short of a driver's path and to clear.

The margins of the critical zones are used up either way, so it comes down to true footprints.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.compiled import kernel
from cav_coordinator.profiles.kinematics import carried_on
from cav_coordinator.road.junction import round_up
from cav_coordinator.road.overlap import Body, Sweep, box_in, gap_in, sweep
from cav_coordinator.road.route import CELL
from cav_coordinator.road.zones import ASIDE
from cav_coordinator.traffic.cav import Cav
from cav_coordinator.traffic.prediction import Envelope, Human

HORIZON = 6.0  # s from the plan's start
TIMES = np.arange(0.0, HORIZON, 0.1)
CERTAIN = 0.6  # m by which swept boxes, which are larger than the vehicles, overlap in a contact
CHANCES = np.array([1, 2, 4, 2]) / 9  # that a driver brakes, keeps its speed, goes on, or hurries
GOES_ON = 2  # of those
LEAST_LIKELY = 0.1  # that a route counts for, however improbable
EVEN = 0.045  # a smaller difference in risk decides nothing


class Risks(NamedTuple):
    """Of a contact, from 0 to 1."""

    braking: float
    clearing: float
    on_course: bool  # for a contact, if the CAV clears and the driver goes on as it does
    missed: bool  # however the driver goes on, in the junction and past it, if the CAV clears

    @property
    def brake(self) -> bool:
        return self.braking < self.clearing - EVEN

    @property
    def clear(self) -> bool:
        return self.clearing < self.braking - EVEN


def weigh(cav: Cav, times: Floats, human: Human, envelopes: Iterable[Envelope]) -> Risks:
    """Braking hard, against passing the edges of its route at `times`, over the human's routes."""
    stops = [_stopping(cav, cav.limits.braking_delay * share) for share in (0.5, 1.0)]
    driving = np.interp(TIMES, np.append(0.0, times[cav.cell + 1 :]), cav.ahead)

    # Past the junction, a driver who comes up behind the CAV follows it, and no stop helps.
    crossing = np.where(driving <= cav.area.clear, driving, cav.route.length + 2 * CELL)
    courses = [driving, crossing if cav.hard_stop <= cav.area.clear else driving, *stops]

    weights = {each: max(each.probability, LEAST_LIKELY) for each in envelopes}
    whole, go, sooner, later = sum(
        weight * _contacts(cav, courses, human, each) for each, weight in weights.items()
    ) / np.sum(list(weights.values()))
    braking, clearing = float((sooner + later) / 2 @ CHANCES), float(go @ CHANCES)
    return Risks(braking, clearing, go[GOES_ON] > 0.5, not whole.any())


def on_its_line(human: Human, envelope: Envelope) -> Body:
    """The human at its present offset, and with no margin."""
    seen, line = human.sighting, round(envelope.offset / ASIDE) * ASIDE
    return Body(envelope.route, round_up(seen.length, 0.6), round_up(seen.width, 0.25), line)


def _stopping(cav: Cav, delay: float) -> Floats:
    """Its positions at `TIMES`, if it brakes hard after this delay."""
    position, speed = carried_on(cav.position, cav.speed, cav.acceleration, delay)
    time = np.minimum(TIMES - delay, speed / ASSUMED.hard_braking)
    return position + (speed - ASSUMED.hard_braking * np.maximum(time, 0.0) / 2) * time


def _contacts(cav: Cav, courses: list[Floats], human: Human, envelope: Envelope) -> Floats:
    """How sure a contact is: a row for each course of the CAV, a column for each of `CHANCES`."""
    seen, route = human.sighting, envelope.route
    paths = sweep(cav.body), sweep(on_its_line(human, envelope))
    ahead = slice(route.cell(envelope.position) + 1, None)
    edges = np.append(envelope.position, route.edges[ahead])
    farthest = np.interp(TIMES, np.append(-human.age, envelope.earliest[ahead]), edges)
    gaps = []
    for acceleration in (-ASSUMED.yield_braking, 0.0, seen.acceleration, ASSUMED.full_throttle):
        time = TIMES + human.age
        if acceleration < 0:
            time = np.minimum(time, seen.speed / -acceleration)
        theirs = envelope.position + (seen.speed + acceleration * time / 2) * time
        gaps.append([_least_gap(*paths, own, np.minimum(theirs, farthest)) for own in courses])
    return np.asarray(np.clip(np.array(gaps).T / -CERTAIN, 0.0, 1.0))


@kernel
def _least_gap(path: Sweep, other_path: Sweep, positions: Floats, others: Floats) -> float:
    least = math.inf
    for k in range(len(positions)):
        cell, other = int(max(positions[k], 0.0) / CELL), int(max(others[k], 0.0) / CELL)
        if cell < len(path) and other < len(other_path):
            least = min(least, gap_in(path, cell, box_in(other_path, other, -1)))
    return least
