"""Output to Autoware: a velocity limit for its planner, and a trajectory for its controller."""

import math
from typing import NamedTuple

from builtin_interfaces.msg import Duration
from rclpy.node import Node
from std_msgs.msg import Header

from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.messages.stamps import split
from cav_coordinator.ros.adapters.generic_output import FLUSH, LATCHED, poses
from cav_coordinator.ros.adapters.health import messages_with
from cav_coordinator.traffic.observations import Limits
from cav_coordinator.traffic.validation import MAX_SPEED
from cav_coordinator.vehicle.guidance import Guidance
from cav_coordinator.vehicle.passage import Command

TRAJECTORY = "trajectory"
VELOCITY_LIMIT = "velocity_limit"
CLEAR_VELOCITY_LIMIT = "clear_velocity_limit"
# Today's package, then that of older stacks
TRAJECTORY_PACKAGES = ("autoware_planning_msgs", "autoware_auto_planning_msgs")
LIMIT_PACKAGES = ("autoware_internal_planning_msgs", "tier4_planning_msgs")
YIELDING_JERK = 0.99  # m/s³, just under the `max_jerk` that Autoware's own modules send
HARDEST_BRAKING = 2.5  # m/s² that they may ask for


class Constraints(NamedTuple):
    """The fields of a `VelocityLimitConstraints`: how soon the smoother must meet a limit."""

    max_acceleration: float
    min_acceleration: float
    max_jerk: float
    min_jerk: float


def constraints(command: Command, limits: Limits) -> Constraints:
    """The selector applies those of the sender with the highest `max_jerk` to every limit.

    So ours yield to Autoware's own, but in an emergency, when they are the harder in every way.
    """
    if limits.is_emergency(-command.acceleration):
        braking = max(-command.acceleration, HARDEST_BRAKING)
        rise = fall = ASSUMED.emergency_jerk
    else:
        braking = limits.max_braking
        fall = limits.max_jerk if limits.max_jerk < math.inf else ASSUMED.emergency_jerk
        rise = min(fall, YIELDING_JERK)
    return Constraints(*map(float, (limits.max_acceleration, -braking, rise, -fall)))


class AutowareOutput:
    """Publishes to Autoware, which keeps each sender's velocity limit until that one clears it."""

    def __init__(self, node: Node, limits: Limits) -> None:
        self._planning = messages_with("Trajectory", TRAJECTORY_PACKAGES, "stack autoware")
        self._internal = messages_with("VelocityLimit", LIMIT_PACKAGES, "stack autoware")
        self._limits, self._sender = limits, node.get_fully_qualified_name()
        self._trajectory = node.create_publisher(self._planning.Trajectory, TRAJECTORY, 1)
        self._limit = node.create_publisher(self._internal.VelocityLimit, VELOCITY_LIMIT, LATCHED)
        self._clear = node.create_publisher(
            self._internal.VelocityLimitClearCommand, CLEAR_VELOCITY_LIMIT, LATCHED
        )
        self._limiting = True  # as an earlier life of this node may have been

    @property
    def wants_guidance(self) -> bool:
        return bool(self._trajectory.get_subscription_count())

    def command(self, command: Command, header: Header) -> None:
        limit = self._internal.VelocityLimit(
            stamp=header.stamp,
            max_velocity=float(command.speed),
            use_constraints=True,
            sender=self._sender,
        )
        for name, value in constraints(command, self._limits)._asdict().items():
            if hasattr(limit.constraints, name):  # older stacks have no `max_acceleration`
                setattr(limit.constraints, name, value)
        self._limit.publish(limit)
        self._limiting = True

    def guide(self, guidance: Guidance, header: Header) -> None:
        trajectory = self._planning.Trajectory(header=header)
        for k, pose in enumerate(poses(guidance)):
            sec, nanosec = split(max(float(guidance.time[k]), 0.0))
            point = self._planning.TrajectoryPoint(
                time_from_start=Duration(sec=sec, nanosec=nanosec),
                pose=pose,
                longitudinal_velocity_mps=float(guidance.speed[k]),
                acceleration_mps2=float(guidance.acceleration[k]),
                heading_rate_rps=float(guidance.speed[k] * guidance.curvature[k]),
            )
            trajectory.points.append(point)
        self._trajectory.publish(trajectory)

    def release(self, header: Header) -> None:
        """Lift the limit before clearing it.

        Both topics are latched, and a selector that restarts reads them in either order.
        """
        stamp, sender = header.stamp, self._sender
        if self._limiting:
            self._limiting = False
            lifted = self._internal.VelocityLimit(
                stamp=stamp, max_velocity=MAX_SPEED, sender=sender
            )
            self._limit.publish(lifted)
        self._clear.publish(
            self._internal.VelocityLimitClearCommand(stamp=stamp, command=True, sender=sender)
        )

    def flush(self) -> None:
        self._limit.wait_for_all_acked(FLUSH)
        self._clear.wait_for_all_acked(FLUSH)
