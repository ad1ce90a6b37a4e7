"""Refuses a profile that the car must not drive."""

import math

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.parameters import DECLARATIONS
from cav_coordinator.profiles.plan import Profile
from cav_coordinator.traffic.validation import MAX_SPEED
from cav_coordinator.vehicle.passage import Passage
from cav_coordinator.vehicle.profile_queue import MAX_LEAD

SAME_ROAD = 0.5  # m between the coordinator's route and the car's copy of it
SAME_CAR = 15.0  # m between the car and where its profile has it


class RefusedError(ValueError):
    """An input was not used. The text is one of a few causes, so that it can be counted."""


def check_profile(profile: Profile, x: Floats, y: Floats, passage: Passage, now: float) -> None:
    """Raises `RefusedError`. `x` and `y` are where the coordinator takes its samples to be."""
    trajectory = profile.trajectory
    samples = np.array([trajectory.time, trajectory.position, trajectory.speed, x, y])
    if not (np.isfinite(samples).all() and _is_sound(profile, passage)):
        raise RefusedError("malformed profile")
    if not profile.start - MAX_LEAD < now < profile.expires:
        raise RefusedError("profile out of date")
    route = passage.follower.route
    if profile.route != route.name or not passage.place.known:
        raise RefusedError("profile for another route")
    own_x, own_y, _ = route.pose(trajectory.position)
    if np.hypot(own_x - x, own_y - y).max() > SAME_ROAD:
        raise RefusedError("profile on another map")
    if abs(trajectory.state(now - profile.start)[0] - passage.position) > SAME_CAR:
        raise RefusedError("profile far from the car")


def _is_sound(profile: Profile, passage: Passage) -> bool:
    trajectory, area = profile.trajectory, passage.follower.area
    bounds = DECLARATIONS["validity"].bounds
    assert bounds is not None
    nothing_to_stop_for = profile.commitment or area.hold == math.inf
    return bool(
        min(np.diff(trajectory.time).min(initial=0), np.diff(trajectory.position).min(initial=0))
        > -1e-6
        and -1e-6 < trajectory.speed.min() <= trajectory.speed.max() <= MAX_SPEED
        and profile.expires - profile.start <= bounds[1] + 1e-3
        and profile.stop_position > -math.inf
        and (nothing_to_stop_for or profile.stop_position < math.inf)
    )
