"""The roadside's view of one car: it judges each envelope, and keeps the car's standing."""

import math
import threading
import time
from collections import Counter, deque
from collections.abc import Callable
from typing import NamedTuple, NoReturn, Protocol, SupportsBytes

from cav_coordinator.link.envelope import HEADER_BYTES, Content, Envelope, Standing, unpack
from cav_coordinator.link.limits import HEARTBEAT, LEASE, CarLimits, RateLimit
from cav_coordinator.link.timing import Clock, Timing
from cav_coordinator.vehicle.profile_check import RefusedError

RECOVERY = 0.8  # share of the limit within which a clock that was off must come again
LIVES_KEPT = 16  # of one car's senders


class Payload(SupportsBytes, Protocol):
    """Bytes whose size is known before they are copied."""

    def __len__(self) -> int: ...


class Arrival(NamedTuple):
    """A fresh message from a car."""

    vehicle: str  # the id in its certificate
    content: Content
    message: bytes
    clock_error: float  # s by which its clock is ahead, if that is too far off; else zero


class Channel:
    """Any thread may call it. `deliver` may raise `RefusedError`, which is counted."""

    def __init__(
        self, vehicle: str, limits: CarLimits, clock: Clock, deliver: Callable[[Arrival], None]
    ) -> None:
        self.vehicle, self.timing = vehicle, Timing(clock)
        self.cut_off_for = ""  # the cause, the last time
        self._limits, self._deliver = limits, deliver
        self._lock = threading.Lock()
        self._rate = RateLimit(limits.max_rate, time.monotonic())
        self._refused: Counter[str] = Counter()
        self._clock_off = False
        self._lives: deque[int] = deque(maxlen=LIVES_KEPT)
        self._heard = self._fresh = self._sent = self._cut_until = -math.inf

    @property
    def standing(self) -> Standing:
        now = time.monotonic()
        if now < self._cut_until:
            return Standing.CUT_OFF
        if now > self._fresh + LEASE:
            return Standing.CONNECTING
        return Standing.CLOCK_OFF if self._clock_off else Standing.LINKED

    @property
    def silence(self) -> float:
        """Seconds since anything came from it."""
        return time.monotonic() - self._heard

    @property
    def refused(self) -> Counter[str]:
        with self._lock:
            return self._refused.copy()

    def hear(self, payload: Payload) -> None:
        with self._lock:
            now = self._heard = time.monotonic()
            if now < self._cut_until:
                return
            try:
                self._keep_to_limits(len(payload), now)
                self._take(unpack(bytes(payload)), now)
            except RefusedError as error:
                self._refused[str(error)] += 1

    def plan(self, message: bytes) -> bytes | None:
        """The envelope for a plan. A car with a wrong clock would drive it at the wrong time."""
        return self._wrap(Content.PLAN, message) if self.standing is Standing.LINKED else None

    def heartbeat(self) -> bytes | None:
        """The envelope that answers the car, if one is due."""
        now = time.monotonic()
        owed = self._heard > self._sent or now < self._cut_until
        due = owed and now > self._sent + HEARTBEAT
        return self._wrap(Content.HEARTBEAT, b"") if due else None

    def _wrap(self, content: Content, message: bytes) -> bytes:
        with self._lock:
            self._sent = time.monotonic()
            return self.timing.wrap(content, message, self.standing)

    def _keep_to_limits(self, size: int, now: float) -> None:
        if size > HEADER_BYTES + self._limits.max_bytes:
            self._cut_off("too_large", now)
        if not self._rate.admits(now):
            self._cut_off("too_fast", now)

    def _keep_to_one_sender(self, life: int, now: float) -> None:
        """A car that restarts has a new life. If an earlier one speaks again, there are two."""
        if life not in self._lives:
            self._lives.append(life)
        elif life != self._lives[-1]:
            self._cut_off("shared_keys", now)

    def _cut_off(self, cause: str, now: float) -> NoReturn:
        self.cut_off_for, self._cut_until = cause, now + self._limits.cut_off_time
        self._lives.clear()
        raise RefusedError(cause)

    def _take(self, envelope: Envelope, now: float) -> None:
        if envelope.content is Content.PLAN:
            raise RefusedError("malformed")
        timing, limits = self.timing, self._limits
        fresh = timing.age(envelope) <= limits.max_age
        if fresh:
            self._keep_to_one_sender(envelope.life, now)
            allowed = limits.max_clock_offset * (RECOVERY if self._clock_off else 1)
            self._fresh, self._clock_off = now, abs(timing.offset) - timing.uncertainty > allowed
        if envelope.content is Content.HEARTBEAT:
            return
        if not fresh:
            raise RefusedError("stale")
        error = timing.offset if self._clock_off else 0.0
        self._deliver(Arrival(self.vehicle, envelope.content, envelope.message, error))
