"""The report's list of all that deserves a look."""

from collections.abc import Iterator, Sequence

from cav_coordinator.analysis import episodes
from cav_coordinator.analysis.audit import Audit
from cav_coordinator.profiles.explanations import cause, explain, explain_lock
from cav_coordinator.profiles.reasons import Action
from cav_coordinator.simulation.records import Cycle, Run

Event = tuple[float, str, str, str]  # time, tone, text and vehicle
TONES = ("bad", "warn", "")  # gravest first

CYCLE_TROUBLE = {
    "unsafe": "No profile passed the check",
    "emergency": "Told to brake past the limit, to avoid a crash",
    "solver_failed": "The solver failed; closed-form profiles stood in",
    "withheld": "The plan was late or its cycle failed, so no vehicle got it",
}


def run_events(run: Run, audit: Audit, end: float) -> Iterator[Event]:
    yield from _on_the_road(run, audit)
    yield from _in_the_cycles(run.cycles)
    yield from _reasons(run, audit)
    if not run.completed:
        yield end, "warn", "The run was interrupted", ""


def _reasons(run: Run, audit: Audit) -> Iterator[Event]:
    own = (*episodes.interventions(run), *episodes.own_brakes(run), *episodes.own_holds(run))
    for each in (*episodes.told(run), *own):
        tone = "" if each.reason.action in (Action.HOLD, Action.OVERRULED) else "warn"
        text = f"{explain(each.reason)} ({each.end - each.start:.1f} s)"
        yield each.start, tone, text, each.reason.vehicle
    for start, end, ring in episodes.locks(run):
        vehicle = next((name for name in ring if name in audit.motions), "")
        yield start, "warn", f"{explain_lock(ring)} ({end - start:.1f} s)", vehicle
    for time, name, episode in episodes.hard_brakes(run, audit):
        why = f" {cause(episode.reason)}" if episode else ""
        yield time, "warn", f"{name} brakes past its limit{why}", name


def _in_the_cycles(cycles: Sequence[Cycle]) -> Iterator[Event]:
    """A trouble that lasts is listed when it begins, and again when it strikes another CAV."""
    before, known = "", set[str]()
    for cycle in cycles:
        names = cycle.details.unsafe or cycle.details.braking_hard
        fresh = [name for name in names if name not in known or cycle.status != before]
        explained = {r.vehicle for r in cycle.details.reasons if r.action is Action.HARD_BRAKE}
        said = cycle.status == "emergency" and names and explained.issuperset(names)
        if cycle.status in CYCLE_TROUBLE and (fresh or cycle.status != before) and not said:
            whom = f": {', '.join(fresh)}" if fresh and cycle.status != "withheld" else ""
            yield cycle.time, "warn", CYCLE_TROUBLE[cycle.status] + whom, (*fresh, "")[0]
        before, known = cycle.status, set(names)


def _on_the_road(run: Run, audit: Audit) -> Iterator[Event]:
    for contact in audit.collisions:
        blame = " and ".join(contact.at_fault) or "no CAV"
        text = f"{' and '.join(contact.vehicles)} collide; {blame} to blame"
        text += f" (excuse: {contact.excuse})" * bool(contact.excuse)
        yield contact.time, "bad", text, (contact.at_fault or contact.vehicles)[0]
    for contact in audit.human_contacts:
        text = f"{' and '.join(contact.vehicles)} touch; neither is a CAV"
        yield contact.time, "warn", text, contact.vehicles[0]
    for gap in audit.time_gaps:
        if gap.second_is_cav and 0 < gap.gap < run.scenario.parameters.time_gap:
            text = f"{gap.second} comes {gap.gap:.1f} s after {gap.first}"
            yield gap.time, "warn", text, gap.second
    for name, motion in audit.motions.items():
        for time in motion.stops_in_conflict_area if motion.cav else ():
            yield time, "warn", f"{name} stops in the conflict area", name
