"""What becomes of a car's message on its way to the coordinator."""

from rclpy.serialization import serialize_message

import cav_coordinator.msg as msg
from cav_coordinator.link.channel import Arrival
from cav_coordinator.link.envelope import Content
from cav_coordinator.messages.stamps import BILLION, nanoseconds
from cav_coordinator.ros import topics
from cav_coordinator.ros.listener import MAX_STATE_BYTES, decode
from cav_coordinator.vehicle.profile_check import RefusedError

# What a car sends, with its type and its topic on either side. A response goes before its state.
FROM_CARS = {
    Content.RESPONSE: (msg.CavResponse, topics.CAV_RESPONSES),
    Content.STATE: (msg.CavState, topics.CAV_STATES),
}


def for_coordinator(arrival: Arrival) -> bytes:
    """A car's message, once it is known to be sound and its own. Raises `RefusedError`."""
    message = decode(arrival.message, FROM_CARS[arrival.content][0], MAX_STATE_BYTES)
    if message.id != arrival.vehicle:
        raise RefusedError("wrong_id")
    if arrival.content is not Content.STATE or not arrival.clock_error:
        return arrival.message
    stamp = nanoseconds(message.header.stamp) - round(arrival.clock_error * BILLION)
    if not 0 <= stamp < 2**31 * BILLION:
        raise RefusedError("malformed")
    # On the roadside's clock it is still tracked. As it gets no profile, it is met as a human.
    message.header.stamp.sec, message.header.stamp.nanosec = divmod(stamp, BILLION)
    message.mode = msg.CavState.MODE_MANUAL
    message.plan_id = message.plan_id if message.commitment else 0
    return bytes(serialize_message(message))
