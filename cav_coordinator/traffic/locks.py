"""Rule 8: finds the rings of road users who wait for each other."""

from collections.abc import Collection, Mapping
from graphlib import CycleError, TopologicalSorter


def rings(waits_for: Mapping[str, Collection[str]]) -> tuple[tuple[str, ...], ...]:
    """Rings that share nobody. In each, one waits for the next, and the last for the first."""
    graph = {name: sorted(waits_for[name]) for name in sorted(waits_for)}
    found = []
    while ring := _any_ring(graph):
        first = ring.index(min(ring))
        found.append((*ring[first:], *ring[:first]))
        graph = {name: others for name, others in graph.items() if name not in ring}
    return tuple(found)


def _any_ring(graph: dict[str, list[str]]) -> list[str]:
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return list(error.args[1][:0:-1])
    return []
