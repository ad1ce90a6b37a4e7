"""Output to any stack: a speed command and a path."""

from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion, TwistStamped
from nav_msgs.msg import Path
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Header

from cav_coordinator.messages.stamps import nanoseconds
from cav_coordinator.ros import writing
from cav_coordinator.vehicle.guidance import BEHIND, Guidance
from cav_coordinator.vehicle.passage import Command

SPEED_COMMAND = "speed_command"
PATH = "path"
FLUSH = Duration(seconds=1)  # for the last message to be acknowledged
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def poses(guidance: Guidance) -> list[Pose]:
    rows = zip(guidance.points.tolist(), guidance.orientations.tolist(), strict=True)
    return [
        Pose(position=Point(x=x, y=y, z=z), orientation=Quaternion(w=w, x=i, y=j, z=k))
        for (x, y, z), (w, i, j, k) in rows
    ]


class GenericOutput:
    """Publishes speed commands and a path. On release the commands stop and the path is empty."""

    def __init__(self, node: Node) -> None:
        self._speed = node.create_publisher(TwistStamped, SPEED_COMMAND, 1)
        self._path = node.create_publisher(Path, PATH, 1)

    @property
    def wants_guidance(self) -> bool:
        return bool(self._path.get_subscription_count())

    def command(self, command: Command, header: Header) -> None:
        message = TwistStamped(header=header)
        message.twist.linear.x = float(command.speed)
        self._speed.publish(message)

    def guide(self, guidance: Guidance, header: Header) -> None:
        """Publish the path up to where the car must stop, each pose stamped with its due time."""
        epoch, moving = nanoseconds(header.stamp), int((guidance.speed > 0).sum())
        path = Path(header=header)
        for time, pose in list(zip(guidance.time, poses(guidance), strict=True))[
            : max(moving, BEHIND) + 1
        ]:
            due = writing.header(max(float(time), 0.0), header.frame_id, epoch)
            path.poses.append(PoseStamped(header=due, pose=pose))
        self._path.publish(path)

    def release(self, header: Header) -> None:
        self._path.publish(Path(header=header))

    def flush(self) -> None:
        self._path.wait_for_all_acked(FLUSH)
