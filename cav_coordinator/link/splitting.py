"""Cuts a serialised `Plan` into one for each car.

It works on the CDR bytes, because to decode and encode 60 profiles would be a third of the link's
delay. A released message keeps its fields, so their layout is fixed.
"""

import struct
from collections.abc import Iterator

from cav_coordinator.vehicle.profile_check import RefusedError

_BYTE_ORDERS = {b"\0\0": ">", b"\0\1": "<"}  # by the first bytes of plain CDR
_ORIGIN = 4  # bytes before the first field, from which all are aligned
_ARRAYS = 8  # in a profile, each of one float64 for each sample
_TAIL = 24  # bytes of fallback, stop_position and commitment


def split(plan: bytes, earliest: int) -> dict[str, bytes]:
    """By id, a plan that names no other car. Raises `RefusedError`.

    A profile that starts before `earliest`, in nanoseconds, is left out.
    """
    try:
        return dict(_own_plans(_Reader(plan), earliest))
    except (KeyError, struct.error, UnicodeError):
        raise RefusedError("malformed") from None


def _own_plans(reader: "_Reader", earliest: int) -> Iterator[tuple[str, bytes]]:
    data = reader.data
    reader.read("iI")  # the stamp, the frame and the id
    reader.text()
    reader.read("Q", align=8)
    prefix = data[: reader.at] + struct.pack(f"{reader.order}II", 0, 1)
    for _ in range(*reader.read("I")):  # the order
        reader.text()
    for _ in range(*reader.read("I")):
        begin, vehicle = reader.at, reader.text()
        reader.text()  # the route
        sec, nanosec, samples = reader.read("iI8xI")
        head = data[begin : reader.at]
        reader.read("", align=8)
        begin, size = reader.at, 8 * samples
        counts = reader.read(f"{size}xI4x" * (_ARRAYS - 1) + f"{size + _TAIL}x")
        if not samples or set(counts) != {samples}:
            raise RefusedError("malformed")
        if sec * 10**9 + nanosec >= earliest:
            yield vehicle.decode(), prefix + head + bytes(-len(head) % 8) + data[begin : reader.at]


class _Reader:
    def __init__(self, data: bytes) -> None:
        self.data, self.order, self.at = data, _BYTE_ORDERS[data[:2]], _ORIGIN

    def read(self, fields: str, align: int = 4) -> tuple[int, ...]:
        self.at += (_ORIGIN - self.at) % align
        values = struct.unpack_from(self.order + fields, self.data, self.at)
        self.at += struct.calcsize(self.order + fields)
        return values

    def text(self) -> bytes:
        (size,) = self.read("I")
        self.read(f"{size}x", align=1)
        return self.data[self.at - size : self.at - 1]
