"""A comparison in words: its terms, the rows of its table, and its answer."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from cav_coordinator.studies.comparison.results import RULE_NAMES, Cell, Cells, Pooled, names
from cav_coordinator.studies.comparison.site import Site
from cav_coordinator.studies.comparison.trials import Regime
from cav_coordinator.studies.comparison.verdict import Finding, judge

SIMULATORS = {"sumo": "SUMO", "builtin": "the built-in simulator"}
COLUMNS = (
    ("demand", "veh/h"),
    ("CAVs", "%"),
    ("control", ""),
    ("delay", "s"),
    ("by seed", "s"),
    ("of CAVs", "s"),
    ("humans", "s"),
    ("flow", "veh/h"),
    ("stops", "per veh"),
    ("least", "gap, s"),
    ("collisions", "CAV, other"),
    ("", "stranded"),
)
FINDINGS = {
    Finding.GAINS: "It gains",
    Finding.LOSES: "It loses",
    Finding.EQUAL: "It makes no difference",
    Finding.IDLE: "It has nothing to steer",
    Finding.UNCLEAR: "The seeds cannot tell",
    Finding.STRANDS: "It leaves vehicles stranded",
    Finding.COLLIDES: "A CAV collides",
}


def terms(site: Site) -> Iterator[str]:
    """What a reader must know before the figures."""
    scenario, traffic = site.scenario, site.scenario.traffic
    if traffic is None:
        yield "It has no traffic, so its listed vehicles are compared, and no share is swept."
    elif site.default_demand:
        yield (
            f"It has no traffic, so the demand is a default: {traffic.rate:g} vehicles an hour "
            f"for {traffic.until:g} s, evenly over the entry lanes, which --rates varies."
        )
    yield f"With no coordinator the rule is: {RULE_NAMES[scenario.junction.right_of_way]}."
    if site.why_not_sumo:
        yield f"The actuated signal is left out, as only SUMO has one ({site.why_not_sumo})."


def table_rows(cells: Cells) -> Iterator[Sequence[str]]:
    yield from zip(*COLUMNS, strict=True)
    for (rate, share), cell in cells.items():
        yield ("",) * len(COLUMNS)
        for regime, name in names(cell).items():
            each = cell[regime]
            spread = each.spread("delay") if len(each.runs) > 1 else None
            yield (
                _shown(rate, "g"),
                _shown(share and 100 * share, "g"),
                name,
                _shown(each.delay),
                "{:.1f} to {:.1f}".format(*spread) if spread else "-",
                _shown(each.cav_delay),
                _shown(each.human_delay),
                _shown(each.flow, ".0f"),
                _shown(each.stops, ".2f"),
                _shown(each.time_gap),
                f"{each.collisions}, {each.human_collisions}",
                str(each.stranded),
            )


def answer(cells: Cells) -> Iterator[str]:
    """Where the coordinator gains and where not, then all that a mean would hide."""
    by_rate: defaultdict[float | None, dict[Cell, Mapping[Regime, Pooled]]] = defaultdict(dict)
    for key, cell in cells.items():
        by_rate[key[0]][key] = cell
    named = names(next(iter(cells.values())))
    coordinated = [regime for regime in named if regime.coordinated]
    for rate, sweep in by_rate.items():
        demand = "With the listed vehicles" if rate is None else f"At {rate:g} veh/h"
        for regime in coordinated:
            yield f"\n{demand}, the {named[regime]} against the best other control:"
            yield from _findings(sweep, regime)
        if len(coordinated) > 1:
            yield f"\n{demand}, the rule under which the coordinator has the least delay:"
            yield from _best_rules(sweep, coordinated)
    if any(len(each.runs) == 1 for cell in cells.values() for each in cell.values()):
        yield "\nOne seed cannot tell a gain from chance; give --seeds 5 or more."
    yield from _mishaps(cells)


def _findings(sweep: Cells, regime: Regime) -> Iterator[str]:
    verdicts = {key: judge(cell, regime) for key, cell in sweep.items()}
    if not any(verdict.finding is Finding.GAINS for verdict in verdicts.values()):
        yield "  No gain is shown."
    for finding, words in FINDINGS.items():
        found = {key: each for key, each in verdicts.items() if each.finding is finding}
        if found:
            yield f"  {words}{_at_shares([share for _, share in found])}."
        for key, verdict in found.items():
            cell, share = sweep[key], key[1]
            own, rival = cell[regime], cell[verdict.rival]
            line = f"{_delay(own)} against {_delay(rival)} ({names(cell)[verdict.rival]})"
            if len(own.runs) > 1:
                line += f", less on {verdict.wins} of {len(own.runs)} seeds"
            yield f"    {_label(share)}{line}"


def _best_rules(sweep: Cells, coordinated: Sequence[Regime]) -> Iterator[str]:
    for (_, share), cell in sweep.items():
        ranked = sorted((cell[each].delay or 0.0, k) for k, each in enumerate(coordinated))
        parts = [
            f"{RULE_NAMES[regime.rule]} {_delay(cell[regime])}"
            + " with a collision" * bool(cell[regime].collisions)
            for regime in (coordinated[k] for _, k in ranked)
            if regime.rule
        ]
        yield f"    {_label(share)}{', then '.join(parts)}"


def _mishaps(cells: Cells) -> Iterator[str]:
    lines = []
    for (rate, share), cell in cells.items():
        where = "" if share is None else f"{rate:g} veh/h, {100 * share:g} % CAVs, "
        for regime, name in names(cell).items():
            each = cell[regime]
            counts = {
                "collisions with a CAV": each.collisions,
                "collisions with no CAV": each.human_collisions,
                f"stranded of {each.vehicles} vehicles": each.stranded,
            }
            if said := [f"{what}: {count}" for what, count in counts.items() if count]:
                lines.append(f"  {where}{name}: {'; '.join(said)}")
    yield "\nCollisions and stranded vehicles:" if lines else "\nNobody collided or was stranded."
    yield from lines
    if any(each.stranded for cell in cells.values() for each in cell.values()):
        yield "A stranded vehicle counts with its delay so far; raise `duration` until none is."


def _at_shares(shares: Sequence[float | None]) -> str:
    numbers = [f"{100 * share:g}" for share in shares if share is not None]
    listed = " and ".join(filter(None, [", ".join(numbers[:-1]), *numbers[-1:]]))
    return f" at {listed} % CAVs" if numbers else ""


def _label(share: float | None) -> str:
    return "" if share is None else f"{100 * share:3g} %: "


def _delay(each: Pooled) -> str:
    return (
        "no vehicle" if each.delay is None else f"{'over ' * bool(each.stranded)}{each.delay:.1f} s"
    )


def _shown(value: float | None, form: str = ".1f") -> str:
    return "-" if value is None else format(value, form)
