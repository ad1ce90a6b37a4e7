"""The statuses of the link on /diagnostics."""

import time
from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING

from cav_coordinator.link.envelope import Standing
from cav_coordinator.link.limits import LEASE
from cav_coordinator.ros.diagnostics import ERROR, FINDINGS_SHOWN, WARN, Report

if TYPE_CHECKING:
    from cav_coordinator.link.car import CarLink
    from cav_coordinator.link.channel import Channel
    from cav_coordinator.link.roadside import RoadsideLink
    from cav_coordinator.link.timing import Timing

PERIOD = 1.0  # s between statuses
SUMMARY = "link"  # the part of the status that counts the cars
NOTICE = 14 * 86_400.0  # s before a certificate expires, from which that is a warning
_CUT_OFF_FOR = {
    "too_fast": "it passed its rate",
    "too_large": "it passed its message size",
    "shared_keys": "two senders use its keys; enrol each car by itself",
}


class LinkHealth:
    """Reports on either end. A refusal since the last report is a finding."""

    def __init__(self) -> None:
        self._reported: dict[str, Counter[str]] = {}

    def of_roadside(self, link: "RoadsideLink") -> dict[str, Report]:
        """A summary, and a status for each car that is connected or cut off."""
        present = [
            each
            for each in link.channels.values()
            if each.silence < LEASE or each.standing is Standing.CUT_OFF
        ]
        summary = _summary({each.vehicle: each.standing for each in present})
        turned_away = link.turned_away()
        summary.values |= {"enrolled": len(link.channels), "turned_away": tuple(turned_away)}
        for name, why in list(turned_away.items())[:FINDINGS_SHOWN]:
            summary.find(WARN, f"turned away {name}: {why}")
        if link.roster_fault:
            summary.find(ERROR, f"{link.roster_fault}; the last roster stays in force")
        if link.router_fault:
            summary.find(ERROR, link.router_fault)
        _judge_expiry(summary, "the roadside", link.credentials.expires)
        return {SUMMARY: summary, **{f"car {c.vehicle}": self._of_channel(c) for c in present}}

    def of_cars(self, cars: "list[CarLink]", dropped: Counter[str]) -> dict[str, Report]:
        """`dropped` counts the messages of the cars' own domain that were not sent."""
        summary = _summary({each.vehicle: each.standing for each in cars})
        self._count(summary, SUMMARY, dropped)
        reports = {SUMMARY: summary}
        for car in cars:
            report = self._of_end(car.vehicle, car.standing, car.timing, -1, car.refused)
            if car.standing is Standing.CONNECTING:
                report.find(WARN, "no answer: the roadside is out of reach, or refuses these keys")
                if car.keys_fault:
                    report.find(ERROR, f"{car.keys_fault}; the last keys stay in use")
            elif car.standing is Standing.CUT_OFF:
                why = "for its rate or message size, or as another car uses its keys"
                report.find(ERROR, f"{car.vehicle} is cut off {why}")
            _judge_expiry(report, car.vehicle, car.credentials.expires)
            reports[f"car {car.vehicle}"] = report
        return reports

    def _of_channel(self, channel: "Channel") -> Report:
        vehicle, standing = channel.vehicle, channel.standing
        report = self._of_end(vehicle, standing, channel.timing, 1, channel.refused)
        if standing is Standing.CUT_OFF:
            report.find(ERROR, f"{vehicle} is cut off: {_CUT_OFF_FOR[channel.cut_off_for]}")
        elif standing is Standing.CONNECTING:
            report.find(WARN, "connecting: nothing fresh has come from it")
        return report

    def _of_end(
        self, vehicle: str, standing: Standing, timing: "Timing", sign: int, refused: Counter[str]
    ) -> Report:
        """`sign` turns the other end's offset into the car's."""
        report, offset = Report("linked"), sign * timing.offset
        report.values = {
            "vehicle_id": vehicle,
            "standing": standing.name.lower(),
            "round_trip_ms": timing.round_trip * 1e3,
            "clock_offset_s": offset,
        }
        if standing is Standing.CLOCK_OFF:
            way = f"{abs(offset):.2f} s {'ahead of' if offset > 0 else 'behind'} the roadside's"
            report.find(ERROR, f"the clock of {vehicle} is {way}, so it gets no profiles")
        self._count(report, f"car {vehicle}", refused)
        return report

    def _count(self, report: Report, part: str, refused: Counter[str]) -> None:
        for cause, count in (refused - self._reported.get(part, Counter())).items():
            report.find(WARN if cause == "stale" else ERROR, f"{part}: refused {count}: {cause}")
        self._reported[part] = refused.copy()
        report.values |= {f"refused_{cause}": n for cause, n in sorted(refused.items())}


def news(before: Mapping[str, Report], after: Mapping[str, Report]) -> list[str]:
    """A line for each car that came, went, changed its standing or was turned away."""

    def gist(report: Report) -> tuple[object, ...]:
        return report.values.get("standing"), report.values.get("turned_away", ())

    lines = [f"{part}: no longer heard" for part in before if part not in after]
    for part, report in after.items():
        if gist(report) != gist(before.get(part, Report())):
            said = "; ".join(text for _, text in report.findings) or report.summary
            lines.append(f"{part}: {said.replace(f'{part}: refused', 'refused')}")
    return lines


def _summary(standings: dict[str, Standing]) -> Report:
    linked = sum(each is Standing.LINKED for each in standings.values())
    report = Report(f"{linked} linked", values={"cars": len(standings), "linked": linked})
    for standing in (Standing.CUT_OFF, Standing.CLOCK_OFF):
        names = tuple(name for name, each in standings.items() if each is standing)
        report.values[standing.name.lower()] = names
    return report


def _judge_expiry(report: Report, holder: str, expires: float) -> None:
    if (left := expires - time.time()) < 0:
        report.find(ERROR, f"the certificate of {holder} has expired")
    elif left < NOTICE:
        report.find(WARN, f"the certificate of {holder} expires in {left / 86_400:.1f} days")
