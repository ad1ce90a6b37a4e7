"""What the picture of a junction shows, layer by layer. An artist's label is its key."""

import math
from collections.abc import Iterator
from itertools import combinations
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from cav_coordinator.analysis.survey import hold_lines
from cav_coordinator.road.junction import CAR_LENGTH, CAR_WIDTH, Junction
from cav_coordinator.road.maps.map_junction import MapJunction, Reading
from cav_coordinator.road.overlap import Body, overlapping_cells
from cav_coordinator.road.route import CELL, Route

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#8c6d31", "#7b52ab", "#667788")
CONFLICT, COVERAGE, LEFT_OUT, ASSUMED = "#d62728", "#444444", "#e6007e", "#ffe9a8"
ARROW = np.array([1, -0.8 + 0.6j, -0.4, -0.8 - 0.6j, 1])


class Meeting(NamedTuple):
    """Where the centre lines of two routes in conflict first come closest."""

    x: float
    y: float
    first: Route | None  # that has the right of way, if one of them has
    yaw: float  # of `first`
    guessed: bool


def draw_layers(axes: "Axes", junction: Junction, size: float) -> None:
    """`size` is that of the marks, in points."""
    reading = junction.reading if isinstance(junction, MapJunction) else None
    for route in junction.routes.values():
        _draw_route(axes, junction, route)
        _draw_stop_line(axes, route, reading)
    for line in hold_lines(junction):
        label = "front of a car at its hold point"
        axes.plot(*line.T, color="black", linewidth=1.5, solid_capstyle="butt", label=label)
    for crosswalk in junction.crosswalks:
        stripes: dict[str, Any] = {"fill": False, "hatch": "xxx", "color": "#777777", "lw": 0.8}
        axes.fill(*crosswalk.outline.exterior.xy, **stripes, zorder=1, label="crosswalk")
    for meeting in meetings(junction):
        _draw_meeting(axes, meeting, size)
    if junction.coverage is not None:
        label = "what perception covers"
        axes.plot(*junction.coverage.exterior.xy, "-.", color=COVERAGE, linewidth=1, label=label)
    if reading:
        _draw_reading(axes, reading)


def key(axes: "Axes") -> list["Artist"]:
    """One artist for each kind of thing that has been drawn."""
    artists, labels = axes.get_legend_handles_labels()
    return list(dict(zip(reversed(labels), reversed(artists), strict=True)).values())[::-1]


def colour(junction: Junction, route: Route) -> str:
    return COLOURS[junction.entry(route) % len(COLOURS)]


def meetings(junction: Junction) -> Iterator[Meeting]:
    guessed = junction.reading.guessed if isinstance(junction, MapJunction) else frozenset()
    for a, b in combinations(junction.routes.values(), 2):
        if junction.in_conflict(a, b):
            own, their = overlapping_cells(*(Body(r, CAR_LENGTH, CAR_WIDTH) for r in (a, b)))
            (ax, ay, a_yaw), (bx, by, b_yaw) = (
                a.pose((own + 0.5) * CELL),
                b.pose((their + 0.5) * CELL),
            )
            k = np.lexsort((own, np.maximum(np.hypot(ax - bx, ay - by), 0.75 * CELL)))[0]
            ruled = junction.must_yield(a, b) != junction.must_yield(b, a)
            first, yaw = (b, b_yaw) if junction.must_yield(a, b) else (a, a_yaw)
            yield Meeting(
                float(ax[k] + bx[k]) / 2,
                float(ay[k] + by[k]) / 2,
                first if ruled else None,
                float(yaw[k]),
                not guessed.isdisjoint([(a.name, b.name), (b.name, a.name)]),
            )


def _draw_route(axes: "Axes", junction: Junction, route: Route) -> None:
    left, right = (route.pose(route.position, side * route.lane_width / 2) for side in (1, -1))
    x, y = (np.append(left[k], right[k][::-1]) for k in (0, 1))
    axes.fill(x, y, color="#e6e8eb", linewidth=0, zorder=0)
    gives_way = any(
        junction.must_yield(route, other) and junction.in_conflict(route, other)
        for other in junction.routes.values()
    )
    line, label = ("--", "route that gives way") if gives_way else ("-", "route with priority")
    axes.plot(route.x, route.y, line, color=colour(junction, route), linewidth=1.2, label=label)
    x, y, _ = route.pose([route.length - 1, route.length])
    arrow = {"arrowstyle": "-|>", "color": colour(junction, route)}
    axes.annotate("", (x[1], y[1]), (x[0], y[0]), arrowprops=arrow)


def _draw_stop_line(axes: "Axes", route: Route, reading: Reading | None) -> None:
    if math.isfinite(route.stop_line):
        half = np.interp(route.stop_line, route.position, route.lane_width) / 2
        x, y, _ = route.pose([route.stop_line] * 2, [half, -half])
        if reading and route.name not in reading.painted:
            axes.plot(x, y, ":", color=CONFLICT, linewidth=2, label="stop line, guessed")
        else:
            axes.plot(x, y, color=CONFLICT, linewidth=3, solid_capstyle="butt", label="stop line")


def _draw_meeting(axes: "Axes", meeting: Meeting, size: float) -> None:
    mark: dict[str, Any] = {"color": CONFLICT, "linestyle": "", "markeredgewidth": 0.8, "zorder": 3}
    if meeting.first is None:
        mark |= {"marker": "o", "markersize": 0.6 * size, "label": "conflict, taken in turn"}
    else:
        tips = ARROW * np.exp(1j * meeting.yaw)
        mark |= {"marker": np.column_stack([tips.real, tips.imag]), "markersize": size}
        mark["label"] = "conflict: this way goes first" + ", guessed" * meeting.guessed
        mark["markerfacecolor"] = "white" if meeting.guessed else CONFLICT
    axes.plot(meeting.x, meeting.y, **mark)


def _draw_reading(axes: "Axes", reading: Reading) -> None:
    from matplotlib.collections import LineCollection

    lanes = LineCollection(reading.lanes, colors="#b8bec6", lw=0.5, zorder=0.5, label="map's lanes")
    axes.add_collection(lanes, autolim=False)
    for points in reading.assumed:
        label = "lane that the map lacks, assumed"
        axes.plot(*points.T, color=ASSUMED, lw=7, solid_capstyle="butt", zorder=0.6, label=label)
    for each in reading.left_out:
        ends = [0, -1]
        axes.plot(*each.points.T, "x-", color=LEFT_OUT, lw=1.5, markevery=ends, label="left out")
