"""Rule 8: finds the rings of road users who wait for each other, and where to break them."""

from collections.abc import Collection, Iterable, Mapping
from graphlib import CycleError, TopologicalSorter
from itertools import takewhile

from cav_coordinator.traffic.cav import Cav


def rings(waits_for: Mapping[str, Collection[str]]) -> tuple[tuple[str, ...], ...]:
    """Rings that share nobody. In each, one waits for the next, and the last for the first."""
    graph = {name: sorted(waits_for[name]) for name in sorted(waits_for)}
    found = []
    while ring := _any_ring(graph):
        first = ring.index(min(ring))
        found.append((*ring[first:], *ring[:first]))
        graph = {name: others for name, others in graph.items() if name not in ring}
    return tuple(found)


def passed(ring: tuple[str, ...], cavs: Collection[str]) -> dict[str, str]:
    """The humans whom one CAV of the ring may pass, each with that CAV.

    They wait, in the end, for a CAV that holds. If every CAV set off at once, the humans behind
    them would be free to go too. And they go once it has passed, so no other CAV may follow it.
    """
    for k, name in enumerate(ring):
        after = ring[k + 1 :] + ring[:k]
        if name in cavs and (humans := list(takewhile(lambda each: each not in cavs, after))):
            return dict.fromkeys(humans, name)
    return {}


def stepping_back(found: Iterable[tuple[str, ...]], cavs: list[Cav]) -> list[str]:
    """The committed CAVs that a CAV holds for, though they are stuck in the junction or in a lock.

    They give up their ranks, as one that has stalled does, so that the other can go first.
    """
    holding = [cav for cav in cavs if cav.can_hold and not cav.commitment]
    awaited = {cav.waits_for for cav in holding}
    locked = {name for ring in found if any(cav.id in ring for cav in holding) for name in ring}
    inside = (cav for cav in cavs if cav.commitment and not cav.can_hold and cav.stood)
    return [cav.id for cav in inside if cav.id in locked or (cav.stuck and cav.id in awaited)]


def _any_ring(graph: dict[str, list[str]]) -> list[str]:
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return list(error.args[1][:0:-1])
    return []
