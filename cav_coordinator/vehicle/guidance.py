"""A preview as the evenly spaced points that a path tracker wants."""

from dataclasses import dataclass

import numpy as np
from transforms3d.euler import euler2quat
from transforms3d.quaternions import mat2quat, qmult

from cav_coordinator.arrays import Floats
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.road.route import Route
from cav_coordinator.vehicle.passage import ARRIVED

SPACING = 1.0  # m
BEHIND, BEYOND = 3, 5  # points before the car and after a stop, for a tracker to fit a curve to
ROLLING = 0.25  # m/s; Autoware takes a speed near zero for a stop


@dataclass(frozen=True, eq=False)
class Guidance:
    """Points for the odometry's origin, in the frame that the odometry came in."""

    time: Floats  # s from now; negative behind the car
    points: Floats  # x, y, z
    orientations: Floats  # w, x, y, z
    speed: Floats  # zero from the first stop on
    acceleration: Floats
    curvature: Floats


def guidance(
    preview: Trajectory, route: Route, rear_axle_offset: float, height: float, transform: Floats
) -> Guidance:
    """`transform` leads from the odometry's frame to the junction's, where `height` is measured."""
    here, end = float(preview.position[0]), float(preview.position[-1])
    stops = preview.speed[-1] == 0
    moves = end - here > ARRIVED
    ahead = np.linspace(here, end, int(np.ceil((end - here) / SPACING)) + 1 if moves else 1)
    before = here - SPACING * np.arange(BEHIND, 0, -1)
    after = ahead[-1] + SPACING * np.arange(1, BEYOND * stops + 1)
    position = np.concatenate([before, ahead, after])

    driven = np.clip(position, here, end)
    speed = np.maximum(preview.speed_at(driven), ROLLING)
    time = np.minimum(preview.time_at(driven), preview.time[-1])
    time[:BEHIND] = (before - here) / speed[0]
    sample = preview.position.searchsorted(driven, "right") - 1
    acceleration = preview.acceleration[np.minimum(sample, len(preview.time) - 2)]
    if stops:
        at_rest = position >= ahead[-1] if moves else np.full(len(position), True)
        speed[at_rest] = acceleration[at_rest] = 0.0

    x, y, yaw = route.pose(position - rear_axle_offset)
    back = transform[:3, :3].T
    points = (np.column_stack([x, y, np.full(len(x), height)]) - transform[:3, 3]) @ back.T
    turn = mat2quat(back)
    orientations = np.array([qmult(turn, euler2quat(0.0, 0.0, each)) for each in yaw])
    curvature = np.interp(position - rear_axle_offset, route.position, route.curvature)
    return Guidance(time, points, orientations, speed, acceleration, curvature)
