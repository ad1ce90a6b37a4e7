"""Rule 9: what stands or moves along beside a CAV's path is passed, if need be slowly."""

import math
from dataclasses import replace

import numpy as np

from cav_coordinator.road.clearance import clearances, clearances_at_rest
from cav_coordinator.road.overlap import sweep
from cav_coordinator.road.route import CELL
from cav_coordinator.road.speed_ceiling import lowered
from cav_coordinator.traffic.cav import Cav
from cav_coordinator.traffic.footprints import footprint
from cav_coordinator.traffic.tracks import Sighting

SLOWEST = 2.0  # m/s past something that all but touches
PAST_A_THING, PAST_A_PERSON = 25.0, 10.0  # m/s more for each metre of clearance
ALONG = 0.3  # sine of the angle up to which a road user moves along the path, not across it
FORESIGHT = 8.0  # s for which one that moves is followed
STRAYING = 3.0  # s for which a person who seems to stand may move; a CAV stops in less
SHORT_OF = 2.0  # m before one who may have strayed into its path, from which a CAV is slowest
EASING = 1.5  # m/s²


def passing_slowly(cav: Cav, beside: list[Sighting], start: float) -> Cav:
    """The CAV, with its speed ceiling lowered where it passes one of these closely."""
    path, ceiling = sweep(cav.body)[cav.cell :], cav.ceiling
    times = (cav.free_times if cav.planned is None else cav.planned)[cav.cell + 1 :]
    for seen in beside:
        if seen.is_cav(cav.id) or not seen.confirmed:
            continue
        box = footprint(seen)
        if seen.still:
            clearance = clearances_at_rest(path, box)
        else:
            travel = seen.speed * (start - seen.stamp + times.clip(0.0, FORESIGHT))
            along = np.abs(path[:, 0, 3] * box.east - path[:, 0, 2] * box.north) < ALONG
            clearance = np.where(
                along & (times < FORESIGHT), clearances(path, box, travel), math.inf
            )
        least = float(clearance.min(initial=math.inf))
        # What the CAV would touch is not passed. What stands may turn out clear by its error.
        if -seen.position_error * seen.still < least < math.inf:
            cells = np.flatnonzero(clearance < least + 0.5)
            least -= _straying(seen, start - seen.stamp, float(times[cells[0]]))
            speed = SLOWEST + max(least, 0.0) * (PAST_A_PERSON if seen.vulnerable else PAST_A_THING)
            first = max(cav.cell + cells[0] - (round(SHORT_OF / CELL) if least <= 0 else 0), 0)
            span = slice(first, cav.cell + cells[-1] + 2)
            braking = min(EASING, cav.limits.max_braking)
            ceiling = lowered(
                ceiling, span, math.floor(speed), cav.limits.max_acceleration, braking
            )
    return cav if ceiling is cav.ceiling else replace(cav, ceiling=ceiling)


def _straying(seen: Sighting, age: float, arrival: float) -> float:
    """How far one who seems to stand may have gone, in any direction, when the CAV arrives."""
    if not (seen.still and seen.may_be_a_person):
        return 0.0
    return (seen.speed + seen.speed_error) * min(age + max(arrival, 0.0), STRAYING)
