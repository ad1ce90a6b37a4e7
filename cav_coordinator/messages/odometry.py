"""From `nav_msgs/Odometry` to a CAV's state."""

import math
from typing import Any

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.messages import poses
from cav_coordinator.messages.stamps import seconds
from cav_coordinator.traffic.observations import CavState
from cav_coordinator.vehicle.description import Vehicle

TYPE = "nav_msgs/msg/Odometry"
SMOOTHING = 0.15  # s, the time constant of the acceleration's estimate
MAX_GAP = 1.0  # s between two speeds that an acceleration is taken from
MAX_ACCELERATION = 10.0  # m/s²; more is a jump in the speed's estimate


def cav_state(
    message: Any,
    vehicle: Vehicle,
    previous: CavState | None = None,
    transform: Floats = poses.SAME_FRAME,
    epoch: int = 0,
) -> CavState:
    """The state of the footprint's centre, with no profile. Judging it is left to the caller.

    The acceleration comes from the speed's change since `previous`. The 4×4 `transform` leads from
    the message's frame to the junction's. The twist is in the vehicle's own frame.
    """
    pose, stamp = message.pose.pose, seconds(message.header.stamp, epoch)
    speed = float(message.twist.twist.linear.x)
    with np.errstate(invalid="ignore", over="ignore"):
        axes = transform[:3, :3] @ poses.rotation(pose.orientation)
        centre = poses.point(pose.position, transform) + vehicle.rear_axle_offset * axes[:, 0]
    return CavState(
        id=vehicle.id,
        stamp=stamp,
        x=float(centre[0]),
        y=float(centre[1]),
        yaw=poses.heading(axes),
        speed=speed,
        route=vehicle.route,
        acceleration=_acceleration(previous, stamp, speed),
        length=vehicle.length,
        width=vehicle.width,
        reference_speed=vehicle.reference_speed,
        limits=vehicle.limits,
    )


def _acceleration(previous: CavState | None, stamp: float, speed: float) -> float:
    if previous is None or not math.isfinite(speed - previous.speed):
        return 0.0
    elapsed = stamp - previous.stamp
    if not 0 < elapsed <= MAX_GAP:
        return previous.acceleration if elapsed == 0 else 0.0
    change = (speed - previous.speed) / elapsed - previous.acceleration
    estimate = previous.acceleration - change * math.expm1(-elapsed / SMOOTHING)
    return min(max(estimate, -MAX_ACCELERATION), MAX_ACCELERATION)
