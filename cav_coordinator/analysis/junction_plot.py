"""The pictures of a junction and of a map."""

import io
import math
import textwrap
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from cav_coordinator.analysis.junction_layers import CONFLICT, colour, draw_layers, key
from cav_coordinator.errors import InputError
from cav_coordinator.road.junction import Junction
from cav_coordinator.road.maps.map_junction import MapJunction
from cav_coordinator.road.maps.road_map import RoadMap
from cav_coordinator.road.maps.sites import Site
from cav_coordinator.road.route import Route

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf")
PANELS, KEY_HEIGHT, NOTE_LINE = 7.0, 1.0, 0.16  # inches
NOTE_WIDTH, MOST_NOTE_LINES = 215, 40
ROAD = 16.0  # m across the lanes of one road
SLANT = 0.1  # sine of the angle up to which a road runs along an axis
LINE = 9.5  # points between two names
MARGIN = 10.0  # m around the conflict area in the close view


def plot_junction(junction: Junction, title: str, file: Path) -> None:
    """Draw the whole junction and its middle into `file`, whose suffix gives the format."""
    notes = _wrapped(junction.notes)
    below = KEY_HEIGHT + len(notes) * NOTE_LINE
    figure = _figure(file, 14, PANELS + below)
    grid = figure.add_gridspec(2, 2, height_ratios=(PANELS, below))
    whole, middle, foot = (figure.add_subplot(at) for at in (grid[0, 0], grid[0, 1], grid[1, :]))
    for axes, size in ((whole, 4), (middle, 9)):
        draw_layers(axes, junction, size)
        axes.set(xlabel="x, east (m)", ylabel="y, north (m)", aspect="equal")
        axes.ticklabel_format(useOffset=False, style="plain")
        axes.locator_params(nbins=5)
    whole.set_aspect("equal", adjustable="datalim")
    whole.margins(0.12)
    _name_entries(whole, junction)
    _close_in(middle, junction)
    foot.axis("off")
    foot.legend(handles=key(middle), loc="upper center", ncol=4, frameon=False, fontsize=9)
    foot.text(0, 0, "\n".join(notes), fontsize=8, verticalalignment="bottom", parse_math=False)
    facts = [f"right_of_way: {junction.right_of_way.value}"]
    facts += str(junction.reading).split("\n") if isinstance(junction, MapJunction) else []
    _save(figure, f"{title}\n{textwrap.fill('; '.join(facts), NOTE_WIDTH * 2 // 3)}", file)


def _wrapped(notes: Sequence[str]) -> list[str]:
    lines = [
        line
        for note in notes
        for line in textwrap.wrap(note, NOTE_WIDTH, initial_indent="• ", subsequent_indent="   ")
    ]
    more = ["… `cav-coordinator junction` prints the rest"] * (len(lines) > MOST_NOTE_LINES)
    return lines[:MOST_NOTE_LINES] + more


def plot_map(road_map: RoadMap, sites: Sequence[Site], title: str, file: Path) -> None:
    """Draw a map's lanes, and number its junctions."""
    figure = _figure(file, 10, 9)
    from matplotlib.collections import LineCollection

    axes = figure.add_subplot()
    lanes = [lane.points for lane in road_map.lanes]
    axes.add_collection(LineCollection(lanes, colors="#667788", lw=0.6))
    for k, site in enumerate(sites, 1):
        axes.plot(*site.points.T, "o", color=CONFLICT, markersize=2)
        leader = {"arrowstyle": "-", "linewidth": 0.6, "shrinkA": 0, "shrinkB": 0}
        axes.annotate(
            str(k),
            tuple(site.center),
            (12, 4),
            textcoords="offset points",
            weight="bold",
            arrowprops=leader,
        )
    axes.autoscale()
    axes.set(xlabel="x, east (m)", ylabel="y, north (m)", aspect="equal", adjustable="datalim")
    axes.ticklabel_format(useOffset=False, style="plain")
    _save(figure, f"{title}\nframe: {road_map.frame.name}; {road_map.side}", file)


def _figure(file: Path, width: float, height: float) -> "Figure":
    if file.suffix[1:].lower() not in FORMATS:
        raise InputError(f"--plot {file}: the name must end in .png, .svg or .pdf")
    try:
        from matplotlib.figure import Figure
    except ImportError as error:
        raise InputError("--plot needs Matplotlib: pip install matplotlib") from error
    return Figure(figsize=(width, height), layout="constrained")


def _save(figure: "Figure", title: str, file: Path) -> None:
    figure.suptitle(title, fontsize=11, parse_math=False)
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        figure.savefig(image, format=file.suffix[1:].lower(), dpi=130)
    try:
        if not file.parent.exists():
            file.parent.mkdir(parents=True)
        file.write_bytes(image.getvalue())
    except OSError as error:
        raise InputError(f"--plot {file}: cannot write: {error.strerror or error}") from error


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
        # Away from the road where that slants, and else towards the junction.
        hangs = (cos if abs(cos) > SLANT else -sin) > 0
        runs_east = (sin if abs(sin) > SLANT else cos) > 0
        for k, route in enumerate(routes):
            axes.annotate(
                route.name,
                (x, y),
                (0, LINE * (-k if hangs else len(routes) - 1 - k)),
                textcoords="offset points",
                color=colour(junction, route),
                fontsize=8,
                horizontalalignment="left" if runs_east else "right",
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
