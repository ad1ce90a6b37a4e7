"""A comparison as a grid of charts: a column for each figure, a row for each demand."""

import warnings
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullFormatter, ScalarFormatter, SymmetricalLogLocator

from cav_coordinator.analysis.legend import legend_below
from cav_coordinator.analysis.summary import GENERATOR
from cav_coordinator.road.right_of_way import RightOfWay
from cav_coordinator.simulation.sumo.control import Control
from cav_coordinator.studies.comparison.results import Cells, Pooled, names
from cav_coordinator.studies.comparison.trials import Regime
from cav_coordinator.studies.comparison.verdict import Finding, judge

DELAYS = {
    "delay": "Delay of all vehicles (s)",
    "cav_delay": "Delay of CAVs (s)",
    "human_delay": "Delay of humans (s)",
}
OVERVIEW = {
    "delay": "Delay (s)",
    "flow": "Flow served (vehicles/h)",
    "stops": "Stops per vehicle",
    "time_gap": "Least time gap (s)",
}
STYLES: dict[tuple[Control, RightOfWay | None], tuple[str, str]] = {
    (Control.PRIORITY, RightOfWay.PRIORITY): ("#e69f00", "s"),
    (Control.PRIORITY, RightOfWay.ALL_WAY_STOP): ("#666666", "v"),
    (Control.PRIORITY, RightOfWay.RIGHT_BEFORE_LEFT): ("#8c6d31", ">"),
    (Control.ALL_WAY_STOP, RightOfWay.ALL_WAY_STOP): ("#cc79a7", "^"),
    (Control.SIGNAL, None): ("#009e73", "D"),
    (Control.COORDINATOR, RightOfWay.PRIORITY): ("#0072b2", "o"),
    (Control.COORDINATOR, RightOfWay.ALL_WAY_STOP): ("#3b1f7a", "^"),
    (Control.COORDINATOR, RightOfWay.RIGHT_BEFORE_LEFT): ("#56b4e9", ">"),
}
MISHAPS: dict[str, tuple[str, Callable[[Pooled], int]]] = {
    "vehicles stranded: more delay than shown": ("o", lambda each: each.stranded),
    "collisions": ("x", lambda each: each.collisions + each.human_collisions),
}
DODGE = 0.008  # of the axis, between regimes, so that equal figures stay in sight
LONG_DELAY = 40.0  # s from which the axis is logarithmic
MOST_TICKS = 7

Row = dict[float, Mapping[Regime, Pooled]]  # by the place on the horizontal axis


def draw(cells: Cells, figures: Mapping[str, str], title: str) -> Figure:
    """`figures` holds the heading for each of the properties of `Pooled` to show."""
    rows, label = _rows(cells)
    figure = Figure(figsize=(13, 1.4 + 3.3 * len(rows)), layout="constrained")
    grid = figure.subplots(len(rows), len(figures), squeeze=False)
    for charts, (heading, row) in zip(grid, rows.items(), strict=True):
        for axes, name in zip(charts, figures, strict=True):
            _lines(axes, row, name)
            _frame(axes, row, labelled=bool(label))
        _scale(dict(zip(figures, charts, strict=True)))
        _findings(charts[0], row)
        charts[0].set_ylabel(heading, fontweight="bold")
    for top, bottom, heading in zip(grid[0], grid[-1], figures.values(), strict=True):
        top.set_title(heading)
        bottom.set_xlabel(label)
    seeds = max(len(each.runs) for cell in cells.values() for each in cell.values())
    spread = f"Shading spans {seeds} seeds" if seeds > 1 else "One seed, so no spread"
    note = f"{spread}. The words judge the coordinator against the best other control."
    figure.suptitle(f"{title}\n{note}", parse_math=False)
    _legend(figure)
    return figure


def save(figure: Figure, file: Path) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        # So that a sweep over hundreds of rates stays within the size of a picture.
        dpi = min(110, 30_000 / figure.get_figheight())
        figure.savefig(file, dpi=dpi, metadata={"Software": GENERATOR})


def _rows(cells: Cells) -> tuple[dict[str, Row], str]:
    """The plot's rows and its x label: the CAV share, or demand if only that varies."""
    by_demand = len({share for _, share in cells}) == 1 < len(cells)
    rows: dict[str, Row] = {}
    for (rate, share), cell in cells.items():
        if rate is None or share is None:
            return {"the listed vehicles": {0.0: cell}}, ""
        if by_demand:
            rows.setdefault(f"{100 * share:g} % CAVs", {})[rate] = cell
        else:
            rows.setdefault(f"{rate:g} vehicles/h", {})[100 * share] = cell
    return rows, "Demand (vehicles/h)" if by_demand else "CAV share (%)"


def _lines(axes: Axes, row: Row, name: str) -> None:
    named = names(next(iter(row.values())))
    step = DODGE * (max(row) - min(row)) or 1 / len(named)
    for k, (regime, label) in enumerate(named.items()):
        colour, marker = STYLES[regime]
        x = np.array(list(row)) + (k - (len(named) - 1) / 2) * step
        points = [cell[regime] for cell in row.values()]
        y = np.array([getattr(point, name) for point in points], float)
        low, high = np.array([point.spread(name) or (np.nan, np.nan) for point in points]).T
        width, dashes, shade = (2.4, "-", 0.2) if regime.coordinated else (1.3, "--", 0.1)
        axes.plot(x, y, color=colour, marker=marker, ms=5, lw=width, ls=dashes, label=label)
        if np.isfinite(y).sum() > 1:
            axes.fill_between(x, low, high, color=colour, alpha=shade, linewidth=0)
        else:
            axes.vlines(x, low, high, color=colour, alpha=0.3, linewidth=8)
        for meaning, (mark, happened) in MISHAPS.items():
            if (hit := np.array([happened(point) > 0 for point in points])).any():
                axes.plot(x[hit], y[hit], mark, c=colour, ms=13, mew=1.6, mfc="none", gid=meaning)


def _legend(figure: Figure) -> None:
    """The regimes, then the marks of those mishaps that happened."""
    handles, _ = figure.axes[0].get_legend_handles_labels()
    drawn = {line.get_gid() for axes in figure.axes for line in axes.lines}
    handles += [
        Line2D([], [], color="black", marker=mark, ms=10, mfc="none", ls="", label=meaning)
        for meaning, (mark, _) in MISHAPS.items()
        if meaning in drawn
    ]
    columns = len(handles) if len(handles) <= 6 else 4
    legend_below(figure, handles, columns)


def _frame(axes: Axes, row: Row, labelled: bool) -> None:
    margin = 0.1 * (max(row) - min(row)) or 0.7
    axes.set_xlim(min(row) - margin, max(row) + margin)
    if len(row) <= MOST_TICKS:
        axes.set_xticks(list(row) if labelled else [])
    axes.grid(color="#e6e8eb")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)


def _scale(charts: Mapping[str, Axes]) -> None:
    """Every axis starts at zero. Delays share one, which is logarithmic if they are long."""
    tops = {name: max(axes.get_ylim()[1], 1.0) for name, axes in charts.items()}
    longest = max(top for name, top in tops.items() if name in DELAYS)
    for name, axes in charts.items():
        top = longest if name in DELAYS else tops[name]
        if name in DELAYS and top > LONG_DELAY:
            axes.set_yscale("symlog", linthresh=1, linscale=0.3)
            axes.yaxis.set_major_locator(SymmetricalLogLocator(base=10, linthresh=1, subs=(1, 3)))
            axes.yaxis.set_major_formatter(ScalarFormatter())
            axes.yaxis.set_minor_formatter(NullFormatter())
            top *= 2
        axes.set_ylim(0, 1.2 * top)


def _findings(axes: Axes, row: Row) -> None:
    """A word along the top for each point of the coordinator, in the colour of its line."""
    if len(row) > MOST_TICKS:
        return
    for x, cell in row.items():
        for k, regime in enumerate(each for each in cell if each.coordinated):
            finding = judge(cell, regime).finding
            axes.annotate(
                finding.value,
                (x, 1),
                (0, -2 - 10 * k),
                xycoords=("data", "axes fraction"),
                textcoords="offset points",
                ha="center",
                va="top",
                fontsize=8,
                color=STYLES[regime][0],
                fontweight="bold" if finding is Finding.GAINS else "normal",
            )
