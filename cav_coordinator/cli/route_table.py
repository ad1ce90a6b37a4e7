"""A junction's survey as text."""

import math
import textwrap
from collections.abc import Iterator, Sequence

from cav_coordinator.analysis.survey import RouteFacts
from cav_coordinator.cli.console import table
from cav_coordinator.parameters import Parameters

WIDTH = 100  # characters


def route_table(name: str, routes: Sequence[RouteFacts]) -> str:
    rows = [
        ["route", "length", "limit", "slowest", "hold", "clear", "conflicts"],
        ["", "m", "m/s", "m/s", "m", "m", ""],
    ]
    rules = []
    for route in routes:
        figures = route.length, route.speed_limit, route.slowest, route.area.hold, route.area.clear
        cells = [f"{figure:.1f}" if math.isfinite(figure) else "-" for figure in figures]
        conflicts = {*route.yields_to, *route.priority_over, *route.unruled}
        rows.append([route.name, *cells, str(len(conflicts))])
        rules += _rules(route)
    entries = len({route.entry for route in routes})
    heading = f"{name}: {_count(len(routes), 'route', 'routes')}"
    heading += f" from {_count(entries, 'entry', 'entries')}"
    parts = [heading, table(rows, right=range(1, 7)), "\n".join(rules)]
    return "\n\n".join(part for part in parts if part)


def short_approaches(routes: Sequence[RouteFacts], parameters: Parameters) -> Iterator[str]:
    for route in routes:
        if route.too_short:
            yield (
                f"the approach of {route.name} is too short: stopping from "
                f"{route.speed_limit:.1f} m/s at {parameters.max_braking:g} m/s² takes "
                f"{route.stopping_distance:.1f} m, and its hold point is at {route.area.hold:.1f} m"
            )


def _rules(route: RouteFacts) -> list[str]:
    lines = []
    for relation, others in (
        ("yields to", route.yields_to),
        ("goes before", route.priority_over),
        ("no rule with", route.unruled),
    ):
        lines += textwrap.wrap(
            ", ".join(others),
            WIDTH,
            initial_indent=f"  {relation:<14}",
            subsequent_indent=" " * 16,
            break_long_words=False,
            break_on_hyphens=False,
        )
    return [route.name, *lines] if lines else []


def _count(number: int, one: str, many: str) -> str:
    return f"{number} {one if number == 1 else many}"
