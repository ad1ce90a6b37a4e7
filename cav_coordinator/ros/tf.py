"""Asks tf2 where a frame lies, where tf2 is installed."""

from typing import Any

from rclpy.node import Node
from rclpy.time import Time

from cav_coordinator.messages.frames import Lookup, Transform, UnknownFrameError

MAX_REASON = 200  # characters of tf2's own explanation, which quotes the input


def tf2_lookup(node: Node, target: str) -> Lookup | None:
    """Listen to /tf and /tf_static on `node`. None if there is no tf2."""
    try:
        import tf2_ros
    except ImportError:
        return None
    buffer = tf2_ros.Buffer()
    tf2_ros.TransformListener(buffer, node)  # the node's subscriptions keep it alive

    def lookup(frame: str, stamp: Any) -> Transform:
        try:
            found = buffer.lookup_transform(target.removeprefix("/"), frame, Time.from_msg(stamp))
        except (tf2_ros.TransformException, ValueError) as error:  # ValueError: a negative stamp
            why = f"it has no mounting pose, and tf2 says: {str(error)[:MAX_REASON]}"
            raise UnknownFrameError(frame, target, why) from None
        shift, turn = found.transform.translation, found.transform.rotation
        return Transform((shift.x, shift.y, shift.z), (turn.w, turn.x, turn.y, turn.z))

    return lookup
