"""A drawing of a junction's routes, conflicts and hold points."""

import io
import math
import warnings
from collections.abc import Sequence
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from cav_coordinator.analysis.legend import legend_below
from cav_coordinator.analysis.survey import hold_lines
from cav_coordinator.errors import InputError
from cav_coordinator.road.junction import CAR_LENGTH, CAR_WIDTH, Junction
from cav_coordinator.road.maps.lanes import Lane
from cav_coordinator.road.maps.sites import Site
from cav_coordinator.road.overlap import Body, overlapping_cells
from cav_coordinator.road.route import CELL, Route

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf")
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#8c6d31", "#7b52ab", "#667788")
CONFLICT, COVERAGE = "#d62728", "#444444"
ROAD = 16.0  # m across the lanes of one road
LINE = 9.5  # points between two names
MARGIN = 10.0  # m around the conflict area in the close view


def plot_junction(junction: Junction, title: str, file: Path) -> None:
    """Draw the whole junction and its middle into `file`, whose suffix gives the format."""
    figure = _figure(file, 13, 7)
    from matplotlib.lines import Line2D

    whole, middle = figure.add_subplot(1, 2, 1), figure.add_subplot(1, 2, 2)
    conflicts = conflict_points(junction)
    for axes, size in ((whole, 3), (middle, 6)):
        for route in junction.routes.values():
            _draw_route(axes, junction, route)
        for line in hold_lines(junction):
            axes.plot(*line.T, color="black", linewidth=2.5, solid_capstyle="butt")
        axes.plot([x for x, _ in conflicts], [y for _, y in conflicts], "o", c=CONFLICT, ms=size)
        if junction.coverage is not None:
            axes.plot(*junction.coverage.exterior.xy, "--", color=COVERAGE, linewidth=1)
        axes.set(xlabel="x, east (m)", ylabel="y, north (m)", aspect="equal")
        axes.ticklabel_format(useOffset=False, style="plain")
        axes.locator_params(nbins=6)
    whole.set_aspect("equal", adjustable="datalim")
    whole.margins(0.12)
    _name_entries(whole, junction)
    _close_in(middle, junction)
    key = [
        Line2D([], [], color=COLOURS[0], label="route, coloured by entry"),
        Line2D([], [], color=CONFLICT, marker="o", linestyle="", label="routes cross or merge"),
        Line2D([], [], color="black", linewidth=2.5, label="front of a car at its hold point"),
    ]
    if junction.coverage is not None:
        key.append(Line2D([], [], color=COVERAGE, linestyle="--", label="what perception covers"))
    legend_below(figure, key, len(key))
    _save(figure, title, file)


def plot_map(lanes: Sequence[Lane], sites: Sequence[Site], title: str, file: Path) -> None:
    """Draw a map's lanes, and number its junctions."""
    figure = _figure(file, 10, 9)
    from matplotlib.collections import LineCollection

    axes = figure.add_subplot()
    axes.add_collection(LineCollection([lane.points for lane in lanes], colors="#667788", lw=0.6))
    for k, site in enumerate(sites, 1):
        axes.plot(*site.points.T, "o", color=CONFLICT, markersize=2)
        axes.annotate(str(k), tuple(site.center), (8, 8), textcoords="offset points", weight="bold")
    axes.autoscale()
    axes.set(xlabel="x, east (m)", ylabel="y, north (m)", aspect="equal", adjustable="datalim")
    axes.ticklabel_format(useOffset=False, style="plain")
    _save(figure, title, file)


def _figure(file: Path, width: float, height: float) -> "Figure":
    if file.suffix[1:].lower() not in FORMATS:
        raise InputError(f"--plot {file}: the name must end in .png, .svg or .pdf")
    try:
        from matplotlib.figure import Figure
    except ImportError as error:
        raise InputError("--plot needs Matplotlib: pip install matplotlib") from error
    return Figure(figsize=(width, height), layout="constrained")


def _save(figure: "Figure", title: str, file: Path) -> None:
    figure.suptitle(title, parse_math=False)
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        figure.savefig(image, format=file.suffix[1:].lower(), dpi=130)
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(image.getvalue())
    except OSError as error:
        raise InputError(f"--plot {file}: cannot write: {error.strerror or error}") from error


def conflict_points(junction: Junction) -> list[tuple[float, float]]:
    """For each pair of routes in conflict, where their centre lines first come closest."""
    points = []
    for a, b in combinations(junction.routes.values(), 2):
        if junction.in_conflict(a, b):
            own, their = overlapping_cells(*(Body(r, CAR_LENGTH, CAR_WIDTH) for r in (a, b)))
            (ax, ay, _), (bx, by, _) = a.pose((own + 0.5) * CELL), b.pose((their + 0.5) * CELL)
            k = np.lexsort((own, np.maximum(np.hypot(ax - bx, ay - by), 0.75 * CELL)))[0]
            points.append((float(ax[k] + bx[k]) / 2, float(ay[k] + by[k]) / 2))
    return points


def _colour(junction: Junction, route: Route) -> str:
    return COLOURS[junction.entry(route) % len(COLOURS)]


def _draw_route(axes: "Axes", junction: Junction, route: Route) -> None:
    left, right = (route.pose(route.position, side * route.lane_width / 2) for side in (1, -1))
    x, y = (np.append(left[k], right[k][::-1]) for k in (0, 1))
    axes.fill(x, y, color="#e6e8eb", linewidth=0, zorder=0)
    axes.plot(route.x, route.y, color=_colour(junction, route), linewidth=1.2)
    x, y, _ = route.pose([route.length - 1, route.length])
    arrow = {"arrowstyle": "-|>", "color": _colour(junction, route)}
    axes.annotate("", (x[1], y[1]), (x[0], y[0]), arrowprops=arrow)


def _name_entries(axes: "Axes", junction: Junction) -> None:
    """One list for each road, beside its outermost lane."""
    roads: dict[Route, list[Route]] = {}
    for route in junction.routes.values():
        beside = (r for r in roads if math.hypot(r.x[0] - route.x[0], r.y[0] - route.y[0]) < ROAD)
        roads.setdefault(next(beside, route), []).append(route)
    ends = np.concatenate([(r.x + 1j * r.y)[[0, -1]] for r in junction.routes.values()])
    for first, routes in roads.items():
        cos, sin = math.cos(first.yaw[0]), math.sin(first.yaw[0])
        local = (ends - complex(first.x[0], first.y[0])) * complex(cos, -sin)
        own = (np.abs(local.real) < ROAD / 4) & (np.abs(local.imag) < 2 * ROAD)
        x, y, _ = map(float, first.pose(0.0, local.imag[own].min() - 3.0))
        hangs = cos - sin > 0
        for k, route in enumerate(routes):
            axes.annotate(
                route.name,
                (x, y),
                (0, LINE * (-k if hangs else len(routes) - 1 - k)),
                textcoords="offset points",
                color=_colour(junction, route),
                fontsize=8,
                horizontalalignment="left" if cos + sin > 0 else "right",
                verticalalignment="top" if hangs else "bottom",
                annotation_clip=False,
                parse_math=False,
            )


def _close_in(axes: "Axes", junction: Junction) -> None:
    areas = ((route, junction.conflict_area(route)) for route in junction.routes.values())
    ends = [r.pose([area.hold, area.clear])[:2] for r, area in areas if math.isfinite(area.clear)]
    if ends:
        points = np.concatenate(ends, axis=1)
        x, y = (points.min(1) + points.max(1)) / 2
        half = np.ptp(points, axis=1).max() / 2 + MARGIN
        axes.set(xlim=(x - half, x + half), ylim=(y - half, y + half))
