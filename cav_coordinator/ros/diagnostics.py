"""The statuses on /diagnostics, and what they say of planning and of connections."""

from dataclasses import dataclass, field, fields

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

import cav_coordinator.msg as msg
from cav_coordinator.messages import reading
from cav_coordinator.messages.stamps import nanoseconds, seconds
from cav_coordinator.profiles.explanations import explain, explain_lock
from cav_coordinator.profiles.plan import Status
from cav_coordinator.profiles.reasons import Action
from cav_coordinator.traffic.on_sight import SentProfiles

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
Finding = tuple[bytes, str]
IDS_SHOWN = 10
REASONS_SHOWN, FINDINGS_SHOWN = 20, 3  # as values; and of hard brakes or locks, in the message
_GRAVITY = {Action.HARD_BRAKE: 0, Action.OVERRULED: 1}
NOTABLE_SLACK = 0.05  # s
NEAR_OVERRUN = 0.8  # share of the time up to the plan's start

# The fields of `Status` that are a finding whenever they are set.
_FINDINGS: dict[str, Finding] = {
    "unsafe": (ERROR, "no safe profile"),
    "perception_silent": (WARN, "perception is silent"),
    "braking_hard": (WARN, "braking past the limit"),
    "solver_failed": (WARN, "the solver failed"),
    "silent": (WARN, "silent CAVs"),
    "disobedient": (WARN, "not following their profiles"),
    "unrouted": (WARN, "on no known route"),
    "deferred": (WARN, "left to wait, past max_vehicles or after a restart"),
    "out_of_order": (WARN, "not in the outside order"),
}


@dataclass
class Report:
    """What one status says. `summary` is its message if nothing is found."""

    summary: str = "ok"
    findings: list[Finding] = field(default_factory=list)
    values: dict[str, object] = field(default_factory=dict)

    def find(self, level: bytes, text: str) -> None:
        self.findings.append((level, text))

    def status(self, node_name: str, part: str) -> DiagnosticStatus:
        worst_first = sorted(self.findings, key=lambda finding: finding[0], reverse=True)
        return DiagnosticStatus(
            level=worst_first[0][0] if worst_first else OK,
            name=f"{node_name.lstrip('/')}: {part}",
            message="; ".join(text for _, text in worst_first) or self.summary,
            hardware_id=node_name,
            values=[KeyValue(key=key, value=_text(value)) for key, value in self.values.items()],
        )


class PlanningHealth:
    """Judges each cycle. Totals run from the node's start."""

    def __init__(self) -> None:
        self._withheld = self._fallbacks = self._spells_on_sight = 0
        self._longest = 0.0
        self._in_fallback: tuple[str, ...] = ()
        self._on_sight: tuple[str, ...] = ()
        self._sent = SentProfiles()

    def report(self, cycle: msg.Cycle, status: Status, failure: str) -> Report:
        report = Report(status.label)
        self._judge_timing(report, cycle, failure)
        for name, (level, text) in _FINDINGS.items():
            if value := getattr(status, name):
                report.find(level, f"{text}: {_text(value)}" if isinstance(value, tuple) else text)
        if status.slack >= NOTABLE_SLACK:
            report.find(WARN, f"slack in use: a time gap is {status.slack:.2f} s short")
        self._judge_fallbacks(report, cycle)
        report.values |= {f.name: getattr(status, f.name) for f in fields(status)}
        del report.values["dropped"], report.values["mended"]
        report.values["bad_responses"] = tuple(status.bad_responses)
        for name, fault in list(status.bad_responses.items())[:FINDINGS_SHOWN]:
            report.find(ERROR, f"CAV {name} is planned as the most sluggish car: its {fault}")
        _say_why(report, status)
        return report

    def _judge_timing(self, report: Report, cycle: msg.Cycle, failure: str) -> None:
        self._withheld += not cycle.published
        self._longest = max(self._longest, cycle.duration)
        allowed = seconds(cycle.start) - seconds(cycle.header.stamp)
        if failure:
            report.find(ERROR, f"the cycle failed, and planning starts afresh: {failure}")
        elif not cycle.published:
            report.find(ERROR, "the cycle overran lead_time, and its plan was withheld")
        elif cycle.duration > NEAR_OVERRUN * allowed:
            report.find(WARN, "the cycle nearly overran lead_time")
        if cuts := reading.cycle_cuts(cycle):
            lowered = ", ".join(f"{name} {value}" for name, value in cuts.items())
            report.find(WARN, f"time is short, so it plans with {lowered}")
        report.values |= {
            "cycle_ms": cycle.duration * 1e3,
            "longest_cycle_ms": self._longest * 1e3,
            "plans_withheld": self._withheld,
        }

    def _judge_fallbacks(self, report: Report, cycle: msg.Cycle) -> None:
        states = sorted(cycle.cav_states, key=lambda state: nanoseconds(state.header.stamp))
        newest = {state.id: state for state in states}
        on_sight = tuple(
            name for name, state in newest.items() if self._sent.on_sight(reading.cav_state(state))
        )
        expired = (name for name, each in newest.items() if each.mode == msg.CavState.MODE_FALLBACK)
        names = tuple(name for name in expired if name not in on_sight)
        sent = reading.profiles(cycle.plan) if cycle.published else ()
        self._sent.add(sent, seconds(cycle.header.stamp))
        self._fallbacks += len(set(names) - set(self._in_fallback))
        self._spells_on_sight += len(set(on_sight) - set(self._on_sight))
        self._in_fallback, self._on_sight = names, on_sight
        if names:
            report.find(WARN, f"driving their fallback: {_text(names)}")
        report.values |= {"in_fallback": names, "fallbacks": self._fallbacks}
        report.values |= {"driving_on_sight": on_sight, "on_sight": self._spells_on_sight}


def _say_why(report: Report, status: Status) -> None:
    """A hold is no trouble, so it is only a value."""
    reasons = sorted(status.reasons, key=lambda each: _GRAVITY.get(each.action, len(_GRAVITY)))
    report.values |= {"reasons": len(reasons), "locks": len(status.locks)}
    for k, ring in enumerate(status.locks[:FINDINGS_SHOWN], 1):
        report.find(ERROR, explain_lock(ring))
        report.values[f"lock_{k}"] = explain_lock(ring)
    for k, reason in enumerate(reasons[:REASONS_SHOWN], 1):
        report.values[f"reason_{k}"] = explain(reason)
        if reason.action is Action.HARD_BRAKE and k <= FINDINGS_SHOWN:
            report.find(WARN, explain(reason))


def connections(mismatches: tuple[str, ...], rivals: int, sensors: int) -> Report:
    report = Report(values={"incompatible": len(mismatches), "other_coordinators": rivals})
    report.values["perception_publishers"] = sensors
    if mismatches:
        report.find(ERROR, f"incompatible QoS or type: {_text(mismatches)}")
    if rivals:
        report.find(ERROR, "another node publishes plans; give each junction its own namespace")
    if sensors > 1:
        report.find(WARN, f"{sensors} publishers of perception: one hides another's silence")
    return report


def _text(value: object) -> str:
    if isinstance(value, tuple):
        more = f" and {len(value) - IDS_SHOWN} more" if len(value) > IDS_SHOWN else ""
        return ", ".join(map(str, value[:IDS_SHOWN])) + more
    return f"{value:.3f}" if isinstance(value, float) else str(value)
