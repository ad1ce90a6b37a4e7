"""Output to Autoware: a velocity limit for its planner, and a trajectory for its controller."""

import math

from builtin_interfaces.msg import Duration
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Header

from cav_coordinator.messages.stamps import split
from cav_coordinator.ros.adapters.generic_output import FLUSH, poses
from cav_coordinator.ros.adapters.health import messages_of
from cav_coordinator.traffic.observations import Limits
from cav_coordinator.traffic.validation import MAX_SPEED
from cav_coordinator.vehicle.guidance import Guidance
from cav_coordinator.vehicle.passage import Command

TRAJECTORY = "trajectory"
VELOCITY_LIMIT = "velocity_limit"
CLEAR_VELOCITY_LIMIT = "clear_velocity_limit"
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
JERK = 1.5  # m/s³, Autoware's default limit


class AutowareOutput:
    """Publishes to Autoware, which keeps each sender's velocity limit until that one clears it."""

    def __init__(self, node: Node, limits: Limits) -> None:
        self._planning = messages_of("autoware_planning_msgs", "stack autoware")
        self._internal = messages_of("autoware_internal_planning_msgs", "stack autoware")
        self._limits, self._sender = limits, node.get_fully_qualified_name()
        # Never under the default, because it also bounds how fast an emergency stop builds up.
        self._jerk = float(limits.max_jerk) if JERK < limits.max_jerk < math.inf else JERK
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
            constraints=self._internal.VelocityLimitConstraints(
                max_acceleration=float(self._limits.max_acceleration),
                min_acceleration=float(min(command.acceleration, -self._limits.max_braking)),
                max_jerk=self._jerk,
                min_jerk=-self._jerk,
            ),
            sender=self._sender,
        )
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
