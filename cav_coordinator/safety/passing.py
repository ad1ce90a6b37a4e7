"""Rule 9: what stands or moves along beside a CAV's path is passed, if need be slowly."""

import math
from dataclasses import replace

import numpy as np

from cav_coordinator.road.overlap import separation, swept_boxes
from cav_coordinator.road.speed_ceiling import lowered
from cav_coordinator.traffic.cav import Cav
from cav_coordinator.traffic.footprints import footprint
from cav_coordinator.traffic.tracks import STANDING, Sighting

SLOWEST = 2.0  # m/s past something that all but touches
PAST_A_THING, PAST_A_PERSON = 25.0, 10.0  # m/s more for each metre of clearance
ALONG = 0.3  # sine of the angle up to which a road user moves along the path, not across it
FORESIGHT = 8.0  # s for which one that moves is followed
EASING = 1.5  # m/s²


def passing_slowly(cav: Cav, beside: list[Sighting], start: float) -> Cav:
    """The CAV, with its speed ceiling lowered where it passes one of these closely."""
    path, ceiling = swept_boxes(cav.body).take(slice(cav.cell, None)), cav.ceiling
    times = (cav.free_times if cav.planned is None else cav.planned)[cav.cell + 1 :]
    for seen in beside:
        if seen.is_cav(cav.id) or not seen.confirmed:
            continue
        box, met = footprint(seen), np.ones(len(times), bool)
        if seen.speed >= STANDING:
            travel = seen.speed * (start - seen.stamp + times.clip(0.0, FORESIGHT))
            x, y = box.x + travel * math.cos(seen.yaw), box.y + travel * math.sin(seen.yaw)
            box = box._replace(x=x, y=y)
            met = (times < FORESIGHT) & (np.abs(np.sin(path.yaw[0] - seen.yaw)) < ALONG)
        clearance = np.where(met, separation(path, box).min(axis=0), math.inf)
        least = float(clearance.min(initial=math.inf))
        if 0 < least < math.inf:  # what the CAV would touch is not passed
            speed = SLOWEST + least * (PAST_A_PERSON if seen.vulnerable else PAST_A_THING)
            cells = cav.cell + np.flatnonzero(clearance < least + 0.5)
            span, braking = slice(cells[0], cells[-1] + 2), min(EASING, cav.limits.max_braking)
            ceiling = lowered(
                ceiling, span, math.floor(speed), cav.limits.max_acceleration, braking
            )
    return cav if ceiling is cav.ceiling else replace(cav, ceiling=ceiling)
