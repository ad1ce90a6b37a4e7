"""Reads a car's own profile from a Plan message, and refuses one that it must not drive."""

import math
from types import SimpleNamespace
from typing import Any

import numpy as np

from cav_coordinator.parameters import DECLARATIONS
from cav_coordinator.planning.follower import MAX_LEAD
from cav_coordinator.planning.plan import Profile
from cav_coordinator.ros import reading
from cav_coordinator.ros.adapters.passage import Passage
from cav_coordinator.traffic.validation import MAX_SPEED

MAX_SAMPLES = 10_000
SAME_ROAD = 0.5  # m between the coordinator's route and the car's copy of it
SAME_CAR = 15.0  # m between the car and where its profile has it


class RefusedError(ValueError):
    """The message is one of a few causes, so it can be counted."""


def own_profile(plan: Any, vehicle: str, passage: Passage, now: float) -> Profile | None:
    """None if the plan has none for this vehicle. Raises `RefusedError`."""
    own = next((each for each in plan.profiles if each.vehicle == vehicle), None)
    if own is None:
        return None
    columns = (own.time, own.position, own.speed, own.x, own.y)
    if len(set(map(len, columns))) > 1 or not 0 < len(own.time) <= MAX_SAMPLES:
        raise RefusedError("malformed profile")
    (profile,) = reading.profiles(SimpleNamespace(id=plan.id, profiles=[own]))
    samples = np.array(columns, float)
    if not (np.isfinite(samples).all() and _is_sound(profile, passage)):
        raise RefusedError("malformed profile")
    if not profile.start - MAX_LEAD < now < profile.expires:
        raise RefusedError("profile out of date")
    route = passage.follower.route
    if profile.route != route.name or not passage.place.known:
        raise RefusedError("profile for another route")
    x, y, _ = route.pose(samples[1])
    if np.hypot(x - samples[3], y - samples[4]).max() > SAME_ROAD:
        raise RefusedError("profile on another map")
    if abs(profile.trajectory.state(now - profile.start)[0] - passage.position) > SAME_CAR:
        raise RefusedError("profile far from the car")
    return profile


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
