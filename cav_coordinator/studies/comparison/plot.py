"""A comparison as a grid of charts: a row for each figure, a column for each CAV share."""

import warnings
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, ScalarFormatter, SymmetricalLogLocator

from cav_coordinator.analysis.summary import GENERATOR
from cav_coordinator.simulation.sumo.network import Control
from cav_coordinator.studies.comparison.results import NAMES, Cell, Pooled, Results, pooled

FIGURES = {
    "delay": "mean delay (s)",
    "flow": "flow served (vehicles/h)",
    "stops": "stops per vehicle",
    "time_gap": "least time gap (s)",
}
STYLES = {
    Control.PRIORITY: ("#e69f00", "s"),
    Control.ALL_WAY_STOP: ("#cc79a7", "^"),
    Control.SIGNAL: ("#009e73", "D"),
    Control.COORDINATOR: ("#0072b2", "o"),
}
DODGE = 0.02  # of the axis, between controls, so that equal figures stay in sight

Column = dict[float, dict[Control, Pooled]]  # by the place on the horizontal axis


def plot_comparison(results: Results, title: str, file: Path) -> None:
    columns, label = _columns(pooled(results))
    figure = Figure(figsize=(max(1.0 + 3.4 * len(columns), 7.0), 10), layout="constrained")
    grid = figure.subplots(len(FIGURES), len(columns), sharex=True, sharey="row", squeeze=False)
    for row, (name, meaning) in zip(grid, FIGURES.items(), strict=True):
        for axes, column in zip(row, columns.values(), strict=True):
            _draw(axes, column, name)
        row[0].set_ylabel(meaning)
        _scale(row[0], name)
    ticks = sorted({x for column in columns.values() for x in column})
    for top, bottom, heading in zip(grid[0], grid[-1], columns, strict=True):
        top.set_title(heading)
        bottom.set_xlabel(label)
        if len(ticks) <= 8:
            bottom.set_xticks(ticks if label else [])
        if len(ticks) == 1:
            bottom.set_xlim(ticks[0] - 4 * DODGE, ticks[0] + 4 * DODGE)
    key = grid[0, 0].get_legend_handles_labels()
    figure.legend(*key, loc="outside lower center", ncols=len(Control), frameon=False)
    seeds = 1 + max(trial.repeat for trial, _ in results)
    note = f"; bars span {seeds} seeds" if seeds > 1 else ""
    figure.suptitle(f"{title} in SUMO{note}", parse_math=False)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        figure.savefig(file, dpi=110, metadata={"Software": GENERATOR})


def _columns(cells: dict[Cell, dict[Control, Pooled]]) -> tuple[dict[str, Column], str]:
    """The plot's columns and its x label: demand, or the CAV share if there is one demand."""
    one_rate = len({rate for rate, _ in cells}) == 1
    columns: dict[str, Column] = {}
    for (rate, share), controls in cells.items():
        if rate is None or share is None:
            return {"the listed vehicles": {0.0: controls}}, ""
        if one_rate:
            columns.setdefault(f"{rate:g} vehicles/h", {})[100 * share] = controls
        else:
            columns.setdefault(f"{100 * share:g} % CAVs", {})[rate] = controls
    return columns, "CAV share (%)" if one_rate else "demand (vehicles/h)"


def _draw(axes: Axes, column: Column, name: str) -> None:
    step = DODGE * (max(column) - min(column) or 1.0)
    for k, (control, (colour, marker)) in enumerate(STYLES.items()):
        x = np.array(list(column)) + (k - (len(STYLES) - 1) / 2) * step
        points = [controls[control] for controls in column.values()]
        y = np.array([getattr(point, name) for point in points], float)
        low, high = np.array([point.spread(name) or (np.nan, np.nan) for point in points]).T
        width = 2.2 if control is Control.COORDINATOR else 1.2
        axes.plot(x, y, color=colour, marker=marker, ms=5, lw=width, label=NAMES[control])
        axes.vlines(x, low, high, color=colour, linewidth=1)
    axes.grid(color="#e6e8eb")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)


def _scale(axes: Axes, name: str) -> None:
    """Start the y axis at zero, and make it logarithmic for long delays."""
    top = max(axes.get_ylim()[1], 1.0)
    if name == "delay" and top > 20:
        axes.set_yscale("symlog", linthresh=1, linscale=0.3)
        axes.yaxis.set_major_locator(SymmetricalLogLocator(base=10, linthresh=1, subs=(1, 3)))
        axes.yaxis.set_major_formatter(ScalarFormatter())
        axes.yaxis.set_minor_formatter(NullFormatter())
        top *= 1.3
    axes.set_ylim(0, 1.05 * top)
