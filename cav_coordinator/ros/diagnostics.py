"""Turns cycles into statuses for /diagnostics."""

from collections import Counter
from dataclasses import fields

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

import cav_coordinator.msg as msg
from cav_coordinator.planning.plan import Status
from cav_coordinator.ros.inbox import Delivery

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
Finding = tuple[bytes, str]
IDS_SHOWN = 10

# The fields of `Status` that are a finding whenever they are set.
_FINDINGS: dict[str, Finding] = {
    "unsafe": (ERROR, "no safe profile"),
    "perception_silent": (WARN, "perception is silent"),
    "braking_hard": (WARN, "braking past the limit"),
    "solver_failed": (WARN, "the solver failed"),
    "silent": (WARN, "silent CAVs"),
    "disobedient": (WARN, "not following their profiles"),
    "unrouted": (WARN, "on no known route"),
    "deferred": (WARN, "past max_vehicles"),
    "out_of_order": (WARN, "not in the outside order"),
}


class Diagnostics:
    """Two statuses a cycle, on planning and on inputs, with totals since the node started."""

    def __init__(self, node_name: str) -> None:
        self._node_name = node_name
        self._dropped: Counter[str] = Counter()
        self._withheld = 0

    def planning(self, cycle: msg.Cycle, status: Status, failure: str) -> DiagnosticStatus:
        self._withheld += not cycle.published
        findings = [
            (level, f"{text}: {_text(value)}" if isinstance(value, tuple) else text)
            for name, (level, text) in _FINDINGS.items()
            if (value := getattr(status, name))
        ]
        if failure:
            findings.insert(0, (ERROR, f"the cycle failed, and planning starts afresh: {failure}"))
        elif not cycle.published:
            findings.insert(0, (ERROR, "the cycle overran lead_time, and its plan was withheld"))
        values = {f.name: getattr(status, f.name) for f in fields(status) if f.name != "dropped"}
        values |= {"cycle_ms": cycle.duration * 1e3, "plans_withheld": self._withheld}
        return self._status("planning", findings, status.label, values)

    def inputs(self, delivery: Delivery, status: Status) -> DiagnosticStatus:
        dropped = delivery.dropped + Counter(status.dropped)
        self._dropped += dropped
        findings = [(WARN, f"dropped {count}: {cause}") for cause, count in dropped.items()]
        if delivery.wrong_frame is not None:
            findings.insert(0, (ERROR, delivery.wrong_frame))
        values: dict[str, object] = {
            "cav_states": len(delivery.cav_states),
            "perception": len(delivery.perception),
            "dropped": self._dropped.total(),
        }
        values |= {f"dropped: {cause}": count for cause, count in sorted(self._dropped.items())}
        return self._status("inputs", findings, "ok", values)

    def _status(
        self, part: str, findings: list[Finding], otherwise: str, values: dict[str, object]
    ) -> DiagnosticStatus:
        return DiagnosticStatus(
            level=max((level for level, _ in findings), default=OK),
            name=f"{self._node_name.lstrip('/')}: {part}",
            message="; ".join(text for _, text in findings) or otherwise,
            hardware_id=self._node_name,
            values=[KeyValue(key=key, value=_text(value)) for key, value in values.items()],
        )


def _text(value: object) -> str:
    if isinstance(value, tuple):
        more = f" and {len(value) - IDS_SHOWN} more" if len(value) > IDS_SHOWN else ""
        return ", ".join(map(str, value[:IDS_SHOWN])) + more
    return f"{value:.3f}" if isinstance(value, float) else str(value)
