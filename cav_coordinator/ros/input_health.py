"""Judges the inputs of each cycle: rates, ages, clock skew, and what was dropped."""

import math
from collections import Counter, deque
from collections.abc import Mapping

from cav_coordinator.messages.inbox import Delivery
from cav_coordinator.messages.stamps import seconds
from cav_coordinator.ros import topics
from cav_coordinator.ros.diagnostics import ERROR, WARN, Report

RATE_WINDOW = 5.0  # s
MIN_PERCEPTION_RATE = 5.0  # Hz
MAX_LEAD = 0.1  # s by which stamps may be ahead of the clock without a warning
MAX_LAG = 0.5  # s by which a sender's freshest message may be behind it


class InputHealth:
    """Rates and ages are on the ROS clock. Totals run from the node's start."""

    def __init__(self) -> None:
        self._dropped: Counter[str] = Counter()
        self._mended = 0
        self._rates = {topics.CAV_STATES: _Rate(), topics.PERCEPTION: _Rate()}

    def report(
        self,
        now: float,
        delivery: Delivery,
        dropped_later: Mapping[str, int],
        mended_later: int = 0,
    ) -> Report:
        report = Report()
        if delivery.frame_error:
            report.find(ERROR, delivery.frame_error)
        arrived = {topics.CAV_STATES: delivery.cav_states, topics.PERCEPTION: delivery.perception}
        for topic, rate in self._rates.items():
            rate.add(now, [seconds(message.header.stamp) for message in arrived[topic]])
            report.values |= {f"{topic}_hz": rate.hertz, f"{topic}_age_s": now - rate.newest}
        perception = self._rates[topics.PERCEPTION]
        if perception.settled and 0 < perception.hertz < MIN_PERCEPTION_RATE:
            report.find(WARN, f"perception arrives at only {perception.hertz:.1f} Hz")
        _judge_skew(report, delivery.leads)

        dropped = delivery.dropped + Counter(dropped_later)
        self._dropped += dropped
        for cause, count in dropped.items():
            report.find(WARN, f"dropped {count}: {cause}")
        report.values["dropped"] = self._dropped.total()
        report.values |= {f"dropped_{cause}": n for cause, n in sorted(self._dropped.items())}
        if mended := delivery.mended + mended_later:
            report.find(WARN, f"kept {mended} perceived objects that have a bad field")
        self._mended += mended
        report.values["mended"] = self._mended
        return report


def _judge_skew(report: Report, leads: Mapping[str, float]) -> None:
    """Warn of stamps that lead the clock, or lag it from a slow clock or a slow link."""
    report.values["clock_skew_s"] = max(leads.values(), key=abs, default=0.0)
    if ahead := [(lead, sender) for sender, lead in leads.items() if lead > MAX_LEAD]:
        lead, sender = max(ahead)
        report.find(WARN, f"the clock of {sender} is {lead:.2f} s ahead")
    if behind := [(-lead, sender) for sender, lead in leads.items() if lead < -MAX_LAG]:
        lag, sender = max(behind)
        report.find(WARN, f"{sender} is {lag:.2f} s behind: a slow link or a slow clock")


class _Rate:
    """The usable messages of one topic."""

    def __init__(self) -> None:
        self.newest = -math.inf
        self._cycles: deque[tuple[float, int]] = deque()  # instant, and messages since the last

    def add(self, now: float, stamps: list[float]) -> None:
        if self._cycles and now < self._cycles[-1][0]:
            self._cycles.clear()
            self.newest = -math.inf
        self.newest = max([self.newest, *stamps])
        if self._cycles or stamps:  # the time before a sender starts is not held against it
            self._cycles.append((now, len(stamps)))
        while len(self._cycles) > 2 and self._cycles[1][0] <= now - RATE_WINDOW:
            self._cycles.popleft()

    @property
    def settled(self) -> bool:
        return self._span >= RATE_WINDOW

    @property
    def hertz(self) -> float:
        if self._span <= 0:
            return 0.0
        return (sum(count for _, count in self._cycles) - self._cycles[0][1]) / self._span

    @property
    def _span(self) -> float:
        return self._cycles[-1][0] - self._cycles[0][0] if self._cycles else 0.0
