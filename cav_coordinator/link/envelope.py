"""What crosses the link: a header with the sender's times, and then one serialised message."""

import struct
from enum import IntEnum
from typing import NamedTuple

from cav_coordinator.vehicle.profile_check import RefusedError

VERSION = 1
_HEADER = struct.Struct("<BBBQqqQqq")
HEADER_BYTES = _HEADER.size


class Content(IntEnum):
    """The kind of message. A heartbeat has none."""

    HEARTBEAT = 0
    STATE = 1
    RESPONSE = 2
    PLAN = 3


class Standing(IntEnum):
    """What the roadside makes of a car. It tells the car so in each envelope."""

    CONNECTING = 0
    LINKED = 1
    CLOCK_OFF = 2
    CUT_OFF = 3


class Envelope(NamedTuple):
    """Times are in nanoseconds. Like NTP's, it echoes the last envelope that came the other way."""

    content: Content
    standing: Standing
    life: int  # drawn anew when the sender starts
    sent: int  # on the sender's steady clock
    clock: int  # the same instant, on the clock that stamps its messages
    echo_life: int
    echo_sent: int
    echo_received: int  # on the sender's steady clock
    message: bytes

    def packed(self) -> bytes:
        return _HEADER.pack(VERSION, *self[:-1]) + self.message


def unpack(data: bytes) -> Envelope:
    """Raises `RefusedError`."""
    try:
        version, content, standing, *times = _HEADER.unpack_from(data)
        if version == VERSION:
            fields = Content(content), Standing(standing), *times, data[HEADER_BYTES:]
            return Envelope._make(fields)
    except (struct.error, ValueError):
        pass
    raise RefusedError("malformed")
