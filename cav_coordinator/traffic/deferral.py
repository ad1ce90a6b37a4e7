"""Which CAVs are planned when there are more than `max_vehicles`."""

import math
from collections import Counter

from cav_coordinator.traffic.cav import Cav

HEADS = 4  # a bus sweeps up to twice its length of another entry's queue


def nearest_first(cavs: list[Cav], limit: int) -> tuple[list[Cav], list[Cav]]:
    """Those to plan, and those to defer. No CAV is planned behind one that is deferred.

    One that is going, or that a planned one holds for, is planned whatever the limit.
    """
    if len(cavs) <= limit:
        return cavs, []
    line: dict[int, float] = {}  # one for each entry
    rearmost: dict[int, float] = {}
    for cav in cavs:
        line[cav.entry] = min(line.get(cav.entry, math.inf), cav.area.hold, cav.route.length)
        if cav.outstanding.commitment or not cav.can_hold:
            rearmost[cav.entry] = min(rearmost.get(cav.entry, math.inf), cav.position)
    needed = {cav.id for cav in cavs if cav.position >= rearmost.get(cav.entry, math.inf)}
    ranked = sorted(cavs, key=lambda cav: (cav.id not in needed, line[cav.entry] - cav.position))
    kept = max(limit, len(needed))
    held_for = {cav.waits_for for cav in ranked[:kept]}
    called: list[Cav] = []
    for cav in reversed(heads(ranked[kept:])):
        if cav.id in held_for or any(behind.entry == cav.entry for behind in called):
            called.append(cav)
    return ranked[:kept] + called, [cav for cav in ranked[kept:] if cav not in called]


def heads(deferred: list[Cav]) -> list[Cav]:
    """The first few of each lane, which can be in the way of those that are planned."""
    ahead: Counter[int] = Counter()
    found = []
    for cav in deferred:
        ahead[cav.entry] += 1
        if ahead[cav.entry] <= HEADS:
            found.append(cav)
    return found
