"""Judges repeated cycles against their records, also in a bag that does not hold them all.

A plan rests on all cycles since the coordinator was made. Where the bag lacks some, a difference
proves nothing, until the coordinator restarts or the junction has been empty for a while.
"""

import math
from dataclasses import dataclass, field
from typing import Any

from cav_coordinator.bags.difference import BY_ROUNDING, ROUNDING, as_stamped, difference
from cav_coordinator.errors import InputError
from cav_coordinator.messages import reading
from cav_coordinator.messages.stamps import seconds
from cav_coordinator.profiles.plan import Plan

EMPTY_FOR = 3.0  # s after which the coordinator remembers no vehicle


@dataclass
class Check:
    """The result of `replay --check` so far. `difference` is the first real difference."""

    tolerance: float = 0.0
    difference: str | None = None
    rounding: bool = False  # that difference is no more than rounding
    cycles: int = 0  # that were found equal
    profiles: int = 0  # in those
    skipped: int = 0  # cycles that could not be judged
    _proven: int = field(default=0, init=False)  # equal profiles whose whole past is known
    _gap: str = field(default="", init=False)  # what the bag lacks; empty: nothing
    _last_gap: str = field(default="", init=False)
    _in_sync: bool = field(default=True, init=False)
    _diverged: bool = field(default=False, init=False)
    _sequence: int = field(default=-1, init=False)
    _busy: float = field(default=math.inf, init=False)

    def begin(self, record: Any) -> bool:
        """Take note of the next record, and say whether it needs a new coordinator."""
        sequence, before, now = int(record.sequence), self._sequence, seconds(record.header.stamp)
        self._sequence = sequence
        if sequence == 0:
            self._gap, self._in_sync, self._diverged = "", True, False
        elif sequence != before + 1:
            self._in_sync, self._busy = False, now
            self._gap = self._last_gap = (
                f"the bag lacks the coordinator's cycles {(before + 1) * (sequence > before)} to "
                f"{sequence - 1}"
            )
        if not self._in_sync and (now < self._busy or not _is_empty(record)):
            self._busy = now
        if not self._in_sync and now - self._busy >= EMPTY_FOR:
            self._in_sync, self._diverged = True, False
            return True
        return sequence == 0 or sequence <= before

    def judge(self, record: Any, plan: Plan, failure: str, time: float) -> None:
        """Compare a plan with its record. `failure` is what the replayed cycle raised, if any."""
        if self.difference:
            return
        found = difference(plan, record.plan, self.tolerance)
        if failure or not record.plan.id:
            found = f"the cycle raised {failure}" if failure else "the recorded cycle had failed"
        # Even an empty junction keeps an estimate of the link's delay, which shows in the start.
        if found and self._gap and as_stamped(plan.start) != seconds(record.start) and not failure:
            self._in_sync = False
        self._diverged |= bool(found) and not self._in_sync and not failure
        if self._diverged and not failure:
            self.skipped += 1
        elif found:
            self.rounding = bool(record.plan.id) and not difference(plan, record.plan, ROUNDING)
            cycle = f"cycle {record.sequence}, stamp {seconds(record.header.stamp):.3f}"
            self.difference = f"at {time:.1f} s ({cycle}), {found}" + BY_ROUNDING * self.rounding
        else:
            self.cycles += 1
            self.profiles += len(plan.profiles)
            self._proven += len(plan.profiles) * self._in_sync

    def conclude(self) -> str | None:
        """A warning, if one is due. Raises `InputError` if the bag can prove nothing."""
        if self.difference:
            return None
        if self.skipped and not self._proven:
            raise InputError(
                f"cannot check: {self._last_gap}, and the later plans rest on them. Record from "
                f"the coordinator's start, or from {EMPTY_FOR:g} s with an empty junction"
            )
        if not self.profiles:
            raise InputError("nothing to check: no recorded cycle holds a profile")
        return f"{self.skipped} cycles were not checked: {self._last_gap}" if self.skipped else None


def _is_empty(record: Any) -> bool:
    status = reading.cycle_status(record)
    return not (record.cav_states or status.cavs or status.humans or status.obstacles)
