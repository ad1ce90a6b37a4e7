"""How a repeated plan differs from the recorded one."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from cav_coordinator.messages import reading
from cav_coordinator.messages.stamps import BILLION, split
from cav_coordinator.profiles.plan import Plan, Profile
from cav_coordinator.profiles.trajectory import Trajectory

ROUNDING = 1e-4  # in SI units: what another processor or library may do to a solver's result
BY_ROUNDING = f"; that is rounding, as on another processor, so give --tolerance {ROUNDING:g}"


def difference(plan: Plan, recorded: Any, tolerance: float) -> str | None:
    """The first vehicle whose profile is not that of a Plan message, and by how much."""
    ours = {profile.vehicle: profile for profile in plan.profiles}
    theirs = {profile.vehicle: profile for profile in reading.profiles(recorded)}
    for name in theirs | ours:
        if name not in ours or name not in theirs:
            place = "bag" if name in theirs else "replay"
            return f"vehicle {name!r} has a profile only in the {place}"
        if found := list(_differences(ours[name], theirs[name], tolerance)):
            return f"vehicle {name!r} differs in {', '.join(found)}"
    for name, other in zip(plan.order, recorded.order, strict=False):
        if name != other:
            return f"vehicle {name!r} takes the place of {other!r} in the crossing order"
    return None


def as_stamped(time: float) -> float:
    """`time` rounded as a ROS stamp rounds it."""
    sec, nanosec = split(time)
    return (sec * BILLION + nanosec) / BILLION


def _differences(ours: Profile, theirs: Profile, tolerance: float) -> Iterator[str]:
    if ours.route != theirs.route:
        yield f"route: {ours.route}, not {theirs.route}"
        return
    yield from _motion(ours.trajectory, theirs.trajectory, tolerance)
    if ours.commitment != theirs.commitment:
        yield f"commitment ({ours.commitment}, not {theirs.commitment})"
    for name, own, other, unit in (
        ("start", as_stamped(ours.start), theirs.start, "s"),
        ("expiry", as_stamped(ours.expires), theirs.expires, "s"),
        ("stop position", ours.stop_position, theirs.stop_position, "m"),
    ):
        if own != other and not abs(own - other) <= tolerance:
            yield f"{name} by {abs(own - other):.3g} {unit}"


def _motion(ours: Trajectory, theirs: Trajectory, tolerance: float) -> Iterator[str]:
    """The differences of two trajectories, compared at equal times, not sample by sample."""
    columns = [(getattr(ours, c), getattr(theirs, c)) for c in ("time", "position", "speed")]
    if all(np.array_equal(own, other) for own, other in columns):
        return
    if {len(other) for _, other in columns} != {max(len(theirs.time), 1)}:
        yield "its samples, which are malformed in the bag"
        return
    times = np.union1d(ours.time, theirs.time)
    apart = np.array([np.subtract(ours.state(t), theirs.state(t)) for t in times])
    position, speed, _ = np.abs(apart).max(axis=0)
    if not (tolerance and position <= tolerance and speed <= tolerance):
        yield f"speed by up to {speed:.3g} m/s, position by up to {position:.3g} m"
