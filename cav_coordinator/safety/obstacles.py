"""Things on no route: how far a CAV can go without meeting one."""

import cmath
import math

import numpy as np

from cav_coordinator.road.overlap import Boxes, boxes_overlap, swept_boxes
from cav_coordinator.road.route import CELL
from cav_coordinator.traffic.cav import Cav
from cav_coordinator.traffic.tracks import STANDING, Sighting

MARGIN = 0.4  # m around an obstacle
SWEEP = 6.0  # s for which it is assumed to go straight on
SAME_WAY = 0.95  # cosine
TURNING = 0.1  # sine of the angle at which the CAV cuts across
ABREAST = 0.2  # m; the margins of two bodies that pass each other may overlap by this
PASSING_LEAD = 1.5  # s by which a CAV that cannot stop in comfort must be past before it arrives


def obstacle_limit(cav: Cav, obstacles: list[Sighting], start: float) -> float:
    """The position at which the CAV would first touch ground that an obstacle is heading for."""
    if not obstacles:
        return math.inf
    path = swept_boxes(cav.body).take(slice(cav.cell, None))
    here, facing = complex(path.x[0], path.y[0]), cmath.rect(1, -path.yaw[0])
    limit = math.inf
    for obstacle in obstacles:
        apart, reach = (obstacle.point - here) * facing, (cav.body.length + obstacle.length) / 2
        in_the_way = np.ones(len(path.yaw), bool)
        if (
            apart.real < -cav.body.length / 2
            and 0 < math.cos(obstacle.yaw - path.yaw[0]) <= SAME_WAY
        ):
            continue
        if apart.real < reach and math.cos(obstacle.yaw - path.yaw[0]) > SAME_WAY:
            # A follower looks out for itself. One that can draw alongside must not be cut off.
            beside = abs(apart.imag) > (cav.body.width + obstacle.width) / 2 - ABREAST
            if beside and obstacle.speed > STANDING:
                in_the_way = np.abs(np.sin(path.yaw - obstacle.yaw)) > TURNING
            elif apart.real < -cav.body.length / 2:
                continue
        if obstacle.is_cav(cav.id):
            continue
        age = start - obstacle.stamp
        cells = np.flatnonzero(in_the_way & boxes_overlap(path, _swept(obstacle, age + SWEEP)))
        if cells.size and (cav.cell + cells[0]) * CELL < cav.stopping_point:
            past = cav.free_times[min(cav.cell + cells[-1] + 1, len(cav.free_times) - 1)]
            sweep = age + min(past + PASSING_LEAD, SWEEP)
            cells = np.flatnonzero(in_the_way & boxes_overlap(path, _swept(obstacle, sweep)))
        if cells.size:
            limit = min(limit, float(cav.cell + cells[0]) * CELL)
    return limit


def _swept(obstacle: Sighting, duration: float) -> Boxes:
    travel, margin = obstacle.speed * duration, MARGIN + obstacle.position_error
    middle = obstacle.point + cmath.rect(travel / 2, obstacle.yaw)
    halves = (obstacle.length + travel) / 2 + margin, obstacle.width / 2 + margin
    return Boxes(*map(np.asarray, (middle.real, middle.imag, obstacle.yaw, *halves)))
