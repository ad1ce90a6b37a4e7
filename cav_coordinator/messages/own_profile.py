"""Picks a car's own profile out of a Plan message."""

from types import SimpleNamespace
from typing import Any

import numpy as np

from cav_coordinator.messages import reading
from cav_coordinator.vehicle.pilot import Pilot
from cav_coordinator.vehicle.profile_check import RefusedError

MAX_SAMPLES = 10_000


def deliver(plan: Any, pilot: Pilot, now: float) -> None:
    """Give the pilot its profile, if the plan has one. Raises `RefusedError`."""
    own = next((each for each in plan.profiles if each.vehicle == pilot.vehicle.id), None)
    if own is None:
        return
    columns = (own.time, own.position, own.speed, own.x, own.y)
    if len(set(map(len, columns))) > 1 or not 0 < len(own.time) <= MAX_SAMPLES:
        raise RefusedError("malformed profile")
    (profile,) = reading.profiles(SimpleNamespace(id=plan.id, profiles=[own]))
    pilot.receive(profile, np.array(own.x, float), np.array(own.y, float), now)
