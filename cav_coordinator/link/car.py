"""A car's end of the link."""

import math
import threading
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import zenoh

from cav_coordinator.errors import InputError
from cav_coordinator.link import sessions
from cav_coordinator.link.credentials import Credentials, read_car
from cav_coordinator.link.envelope import Content, Standing, unpack
from cav_coordinator.link.limits import HEARTBEAT, LEASE, MAX_AGE
from cav_coordinator.link.timing import Clock, Timing
from cav_coordinator.vehicle.profile_check import RefusedError

IDLE_HEARTBEAT = 1.0  # s, once it is linked
START_OVER = 3 * LEASE  # s without an answer, after which it reads its keys and connects anew


class CarLink:
    """Call it from one thread, and `tick` every `TICK`. `deliver` gets each fresh plan."""

    def __init__(
        self,
        keys: Path,
        address: str,
        deliver: Callable[[bytes], None],
        max_age: float = MAX_AGE,
        clock: Clock = time.time_ns,
    ) -> None:
        self.credentials, self.timing = read_car(keys), Timing(clock)
        self.vehicle = self.credentials.vehicle
        self.keys_fault = ""  # why its folder, read again for want of an answer, was of no use
        self._keys, self._address, self._deliver, self._max_age = keys, address, deliver, max_age
        self._lock = threading.Lock()
        self._refused: Counter[str] = Counter()
        self._told = Standing.CONNECTING
        self._heard = self._sent = -math.inf
        self._open()

    @property
    def standing(self) -> Standing:
        """As the roadside last told it."""
        return self._told if time.monotonic() < self._heard + LEASE else Standing.CONNECTING

    @property
    def refused(self) -> Counter[str]:
        with self._lock:
            return self._refused.copy()

    def send(self, content: Content, message: bytes = b"") -> None:
        with self._lock:
            self._sent = time.monotonic()
            envelope = self.timing.wrap(content, message, self.standing)
        self._uplink.put(envelope)

    def tick(self) -> None:
        now = time.monotonic()
        if now > max(self._heard, self._opened) + START_OVER:
            self._start_over()
        period = HEARTBEAT if self.standing is Standing.CONNECTING else IDLE_HEARTBEAT
        if now > self._sent + period:
            self.send(Content.HEARTBEAT)

    def close(self) -> None:
        sessions.close(self._session)

    def _open(self) -> None:
        serial = self.credentials.serial
        self._session = sessions.open_client(self.credentials, self._address)
        self._subscriber = sessions.subscribe(self._session, sessions.downlink(serial), self._hear)
        self._uplink = sessions.publisher(self._session, sessions.uplink(serial))
        self._opened = time.monotonic()

    def _start_over(self) -> None:
        """Zenoh connects again by itself, but waits without end on a handshake that has stalled."""
        try:
            self.credentials, self.keys_fault = self._renewed(), ""
        except InputError as error:
            self.keys_fault = str(error)
        self.close()
        self._open()

    def _renewed(self) -> Credentials:
        renewed = read_car(self._keys)
        if renewed.vehicle != self.vehicle:
            raise InputError(f"the keys in {self._keys} are now those of {renewed.vehicle!r}")
        return renewed

    def _hear(self, sample: zenoh.Sample) -> None:
        with self._lock:
            try:
                envelope = unpack(bytes(sample.payload))
                fresh = self.timing.age(envelope) <= self._max_age
                # A car that is cut off gets no echo, and so cannot tell the age of that news.
                if fresh or envelope.standing is Standing.CUT_OFF:
                    self._told, self._heard = envelope.standing, time.monotonic()
                    self.keys_fault = ""
                if envelope.content is Content.PLAN:
                    if not fresh:
                        raise RefusedError("stale")
                    self._deliver(envelope.message)
            except RefusedError as error:
                self._refused[str(error)] += 1
