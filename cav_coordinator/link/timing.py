"""The age of each envelope, and the offset of the other end's clock, from echoed times.

No envelope arrives before it was sent. So each exchange bounds the difference of the two steady
clocks from both sides, however unequal the two ways are, and whatever the stamping clocks say.
"""

import math
import secrets
import time
from collections.abc import Callable

from cav_coordinator.link.envelope import Content, Envelope, Standing

Clock = Callable[[], int]  # ns
DRIFT = 1e-3  # of two steady clocks against each other, at most; NTP slews each by half of that
SAME_INSTANT = 2_000_000  # ns within which the two clocks count as read together
_SECOND = 1e9


class Timing:
    """One end's view of the other. Figures are in seconds, and NaN until there is an echo."""

    def __init__(self, clock: Clock, steady: Clock = time.monotonic_ns) -> None:
        self._clock, self._steady = clock, steady
        self._life = secrets.randbits(63) + 1
        self._echo = (0, 0, 0)  # of the last envelope: its life, when it was sent and received
        self._low, self._high = -math.inf, math.inf  # their steady clock less ours, in ns
        self.round_trip = math.nan  # the latest
        self.offset = math.nan  # their stamping clock less ours
        self.uncertainty = math.nan  # the true offset is within this of `offset`

    def wrap(self, content: Content, message: bytes, standing: Standing) -> bytes:
        return Envelope(content, standing, self._life, *self._read(), *self._echo, message).packed()

    def age(self, envelope: Envelope) -> float:
        """Take an envelope that has just come, and return the longest that it can have taken."""
        now, clock = self._read()
        life, _, last = self._echo
        self._echo = envelope.life, envelope.sent, now
        slack = DRIFT * (now - last) if envelope.life == life else math.inf
        self._low, self._high = self._low - slack, self._high + slack
        if envelope.echo_life != self._life:
            return math.inf
        low, high = envelope.sent - now, envelope.echo_received - envelope.echo_sent
        self.round_trip = max(high - low, 0) / _SECOND
        loose = high + DRIFT * (now - envelope.echo_sent)
        self._low, self._high = max(self._low, low), min(self._high, loose)
        if self._low > self._high:  # a steady clock has stood still, as in a suspended computer
            self._low, self._high = -math.inf, math.inf
            return math.inf
        steady_offset = (self._low + self._high) / 2
        self.offset = (envelope.clock - clock - low + steady_offset) / _SECOND
        self.uncertainty = (self._high - self._low) / 2 / _SECOND
        return (self._high - low) / _SECOND

    def _read(self) -> tuple[int, int]:
        """Both clocks. A thread that is held up between the two would make up an offset."""
        for _ in range(5):
            steady, clock = self._steady(), self._clock()
            if self._steady() - steady < SAME_INSTANT:
                break
        return steady, clock
