"""Reasons and locks in words, the same in diagnostics and in reports."""

from collections.abc import Sequence

from cav_coordinator.profiles.reasons import Action, Reason, Rule

RING_SHOWN = 10  # road users
_DOES = {
    Action.HOLD: "holds",
    Action.HARD_BRAKE: "must brake hard",
    Action.OVERRULED: "has its profile overruled",
    Action.INTERVENTION: "brakes against its profile",
    Action.LOCK: "is in a lock",
}


def rule_name(rule: Rule) -> str:
    """Such as `rule 4 (stopping distance)`."""
    return f"rule {rule.value} ({rule.name.lower().replace('_', ' ')})"


def cause(reason: Reason) -> str:
    """The rule, the road user and the detail."""
    road_user = reason.road_user and f"for {reason.road_user}"
    return ", ".join(filter(None, (rule_name(reason.rule), road_user, reason.detail)))


def explain(reason: Reason) -> str:
    return f"{reason.vehicle} {_DOES[reason.action]}: {cause(reason)}"


def explain_lock(ring: Sequence[str]) -> str:
    more = [f"{len(ring) - RING_SHOWN} more"] * (len(ring) > RING_SHOWN)
    names = " -> ".join([*ring[:RING_SHOWN], *more, *ring[:1]])
    return f"{names} wait for each other: {rule_name(Rule.NO_DEADLOCK)}"
