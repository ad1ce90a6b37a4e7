"""Receives the coordinator's inputs, in bounded processor time even under a flood."""

import struct
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from rclpy.node import Node
from rclpy.serialization import deserialize_message

import cav_coordinator.msg as msg
from cav_coordinator.messages.inbox import MAX_CAVS, Inbox
from cav_coordinator.messages.stamps import BILLION
from cav_coordinator.ros import topics
from cav_coordinator.vehicle.profile_check import RefusedError

MAX_STATE_BYTES, MAX_LIST_BYTES = 1 << 12, 1 << 20
MAX_INDICATOR_BYTES, BYTES_AN_ID = 1 << 18, 16
TURN = 0.005  # s of processor time for one topic, before the others and the cycle have their turn
CATCH_UP = 0.04  # likewise, just before a cycle
LONG_LIST = 64  # entries from which a message draws on the token bucket
BUCKET_SHARE, BUCKET_BURST = 0.25, 0.25  # of all time, and s at a stretch
INDICATOR_SHARE = 0.05  # of all time
_BYTE_ORDERS = {b"\0\0": ">", b"\0\1": "<"}  # by the first bytes of plain CDR


class Listener:
    """Fills an inbox from the input topics until it is closed.

    It subscribes to bytes: a message that fails to decode would end the executor, and decoding a
    long list takes tens of milliseconds, which its first bytes often show to be wasted.
    """

    def __init__(self, node: Node, inbox: Inbox, clock: Callable[[], float]) -> None:
        self._node, self._inbox, self._clock = node, inbox, clock
        self._bucket = _TokenBucket()
        self._indicator_bucket = _TokenBucket(INDICATOR_SHARE)  # so that they never cost a scan
        self._readers: dict[Any, Callable[[bytes, float], None]] = {}  # by subscription
        self._subscribe(msg.CavState, topics.CAV_STATES, topics.STATES_DEPTH, self._state)
        # After the states, so that `catch_up` reads the response that was sent before each.
        self._subscribe(msg.CavResponse, topics.CAV_RESPONSES, topics.STATES_DEPTH, self._response)
        self._subscribe(
            msg.Perception, topics.PERCEPTION, topics.PERCEPTION_DEPTH, self._perception
        )
        self._subscribe(
            msg.Indicators, topics.INDICATORS, topics.PERCEPTION_DEPTH, self._indicators
        )
        self._subscribe(msg.CrossingOrder, topics.CROSSING_ORDER, 1, self._order)

    def catch_up(self) -> None:
        """Read all that is queued, so that back-to-back cycles do not plan on old input."""
        for subscription in self._readers:
            self._read(subscription, _take(subscription), CATCH_UP)

    def close(self) -> None:
        while self._readers:
            self._node.destroy_subscription(self._readers.popitem()[0])

    def _subscribe(
        self, kind: type, topic: str, depth: int, read: Callable[[bytes, float], None]
    ) -> None:
        def receive(data: bytes) -> None:
            self._read(subscription, data, TURN)

        qos = topics.best_effort(depth)
        subscription = self._node.create_subscription(kind, topic, receive, qos, raw=True)
        self._readers[subscription] = read

    def _read(self, subscription: Any, data: bytes | None, budget: float) -> None:
        """Read messages for `budget` seconds: a batch costs less than an executor round each."""
        until = time.thread_time() + budget
        while data is not None:
            try:
                self._readers[subscription](data, self._clock())
            except RefusedError as error:
                self._inbox.drop(str(error))
            data = _take(subscription) if time.thread_time() < until else None

    def _state(self, data: bytes, now: float) -> None:
        self._inbox.add_cav_state(decode(data, msg.CavState, MAX_STATE_BYTES), now)

    def _response(self, data: bytes, now: float) -> None:
        self._inbox.add_cav_response(decode(data, msg.CavResponse, MAX_STATE_BYTES), now)

    def _perception(self, data: bytes, now: float) -> None:
        stamp, count = _head(data)
        if self._inbox.admits_perception(stamp, count, now):
            with self._bucket.spent_on(count):
                self._inbox.add_perception(decode(data, msg.Perception, MAX_LIST_BYTES), now)

    def _indicators(self, data: bytes, now: float) -> None:
        if len(data) > MAX_INDICATOR_BYTES:
            raise RefusedError("too_large")
        with self._indicator_bucket.spent_on(len(data) // BYTES_AN_ID):
            self._inbox.add_indicators(decode(data, msg.Indicators, MAX_INDICATOR_BYTES), now)

    def _order(self, data: bytes, _: float) -> None:
        count = _head(data)[1]
        if count > MAX_CAVS:
            raise RefusedError("too_large")
        with self._bucket.spent_on(count):
            self._inbox.add_crossing_order(decode(data, msg.CrossingOrder, MAX_LIST_BYTES))


class _TokenBucket:
    """Limits the time spent on long lists, so that short ones are always read."""

    def __init__(self, share: float = BUCKET_SHARE) -> None:
        self._share = share
        self._left, self._filled = BUCKET_BURST, time.monotonic()

    @contextmanager
    def spent_on(self, entries: int) -> Iterator[None]:
        if entries < LONG_LIST:
            yield
            return
        now = time.monotonic()
        self._left = min(self._left + (now - self._filled) * self._share, BUCKET_BURST)
        self._filled = now
        if self._left <= 0:
            raise RefusedError("overload")
        try:
            yield
        finally:
            self._left -= time.monotonic() - now


def _take(subscription: Any) -> bytes | None:
    with subscription.handle:
        taken = subscription.handle.take_message(subscription.msg_type, True)
    return taken[0] if taken else None


def _head(data: bytes) -> tuple[float, int]:
    """The stamp and the list's length, of a message that is a header and then a list."""
    try:
        order = _BYTE_ORDERS[data[:2]]
        sec, nanosec, frame_bytes = struct.unpack_from(f"{order}iII", data, 4)
        (count,) = struct.unpack_from(f"{order}I", data, 16 + frame_bytes + -frame_bytes % 4)
    except (KeyError, struct.error):
        raise RefusedError("malformed") from None
    return sec + nanosec / BILLION, count


def decode(data: bytes, kind: type, max_bytes: int, too_large: str = "too_large") -> Any:
    """Raises `RefusedError`, with the cause `too_large` or "malformed"."""
    if len(data) > max_bytes:
        raise RefusedError(too_large)
    try:
        return deserialize_message(data, kind)
    except (RuntimeError, ValueError, MemoryError, SystemError):
        raise RefusedError("malformed") from None
