"""Reasons and locks in words, the same in diagnostics and in reports."""

from collections.abc import Sequence

from cav_coordinator.profiles.reasons import Action, Reason, Rule

RING_SHOWN = 10  # road users
_DOES = {
    Action.HOLD: "holds",
    Action.HARD_BRAKE: "must brake hard",
    Action.OVERRULED: "has its profile overruled",
    Action.INTERVENTION: "brakes against its profile",
    Action.OWN_BRAKE: "brakes by itself",
    Action.LOCK: "is in a lock",
}


def rule_name(rule: Rule) -> str:
    """Such as `rule 4 (stopping distance)`."""
    return f"rule {rule.value} ({rule.name.lower().replace('_', ' ')})"


def cause(reason: Reason) -> str:
    """Such as `under rule 5 (humans): h goes first`. The road user is the detail's subject."""
    what = " ".join(filter(None, (reason.road_user, reason.detail)))
    return f"under {rule_name(reason.rule)}" + (what and f": {what}")


def explain(reason: Reason) -> str:
    return f"{reason.vehicle} {_DOES[reason.action]} {cause(reason)}"


def explain_lock(ring: Sequence[str]) -> str:
    more = [f"{len(ring) - RING_SHOWN} more"] * (len(ring) > RING_SHOWN)
    names = " -> ".join([*ring[:RING_SHOWN], *more, *ring[:1]])
    return f"{names} wait for each other: {rule_name(Rule.NO_DEADLOCK)}"
