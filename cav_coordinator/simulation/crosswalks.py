"""What a driver does at a crosswalk, in either simulator: gives way, slows, and keeps it clear."""

import cmath
import math
from collections.abc import Iterator
from typing import NamedTuple

from cav_coordinator.road.crosswalk import Crosswalk, Span, spans
from cav_coordinator.simulation.gap_acceptance import LATE_BRAKING, has_room
from cav_coordinator.simulation.road_users import STANDING, RoadUser, Scene, Vehicle
from cav_coordinator.simulation.sight import InPath
from cav_coordinator.traffic.observations import Kind

PASSING_SPEED = 3.0  # m/s past somebody who stands at a crosswalk
SLOW_FROM = 4.0  # m before it
WATCHED = (0.0, 1.0, 2.0, 3.0)  # s ahead at which one who moves is imagined
ACROSS = 0.5  # cosine of the angle to the crosswalk, up to which one goes along it
ELBOW_ROOM = 0.5  # m beside the vehicle, past which one has crossed
SHORT_OF = 0.5  # m left before the crosswalk


class Slowing(NamedTuple):
    """From this position on, no faster than this."""

    position: float
    speed: float


def slowings(
    own: Vehicle, scene: Scene, ahead: list[InPath], crosswalks: tuple[Crosswalk, ...]
) -> Iterator[Slowing]:
    """What the crosswalks ahead ask of the driver."""
    nearest = own.position + own.speed**2 / (2 * LATE_BRAKING)
    area = own.shape.area
    for span in spans(own.shape.body, crosswalks):
        if own.position > span.enter + span.crosswalk.width / 2:
            continue
        people = [user for user in scene.obstacles if _comes_to(user, span.crosswalk)]
        taken = any(_has_yet_to_cross(user, own, span) for user in people)
        if taken or not has_room(own, ahead, span.leave):
            # It does not wait inside the junction if it can wait before it.
            outside = area.hold < span.enter < area.clear and nearest <= area.hold + SHORT_OF
            if outside or nearest <= span.enter:
                yield Slowing(area.hold if outside else span.enter - SHORT_OF, 0.0)
        if any(user.speed < STANDING for user in people):
            yield Slowing(span.enter - SLOW_FROM, PASSING_SPEED)


def _comes_to(user: RoadUser, crosswalk: Crosswalk) -> bool:
    here, velocity = complex(user.x, user.y), cmath.rect(user.speed, user.yaw)
    return user.category in (Kind.PEDESTRIAN, Kind.CYCLIST) and any(
        crosswalk.is_at(here + velocity * time) for time in WATCHED
    )


def _has_yet_to_cross(user: RoadUser, own: Vehicle, span: Span) -> bool:
    """Whether it is in the vehicle's path, or on its way there along the crosswalk."""
    middle = (span.enter + span.leave) / 2
    _, left, yaw = own.shape.route.project(user.x, user.y, middle)
    half = (own.width + max(user.length, user.width)) / 2
    if user.speed < STANDING:
        return abs(left) < half
    along = abs(math.cos(user.yaw - span.crosswalk.strip.yaw)) > ACROSS
    return along and (abs(left) < half + ELBOW_ROOM or left * math.sin(user.yaw - yaw) < 0)
