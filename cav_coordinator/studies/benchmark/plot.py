"""A study's charts, side by side in one picture."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from cav_coordinator.analysis.summary import GENERATOR
from cav_coordinator.studies.benchmark.results import Chart

COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")  # colour-blind safe
MARKERS = "os^Dv<"


def plot_charts(charts: Sequence[Chart], file: Path) -> None:
    figure = Figure(figsize=(5.2 * len(charts), 3.8), layout="constrained")
    for axes, chart in zip(figure.subplots(1, len(charts), squeeze=False)[0], charts, strict=True):
        axes.set_prop_cycle(color=COLOURS)
        {"stacked": _stack, "boxes": _boxes}.get(chart.kind, _lines)(axes, chart)
        for name, level in chart.limits.items():
            axes.axhline(level, color="#5a6474", linestyle="--", linewidth=1, label=name)
        axes.set(title=chart.title, xlabel=chart.x_label, ylabel=chart.y_label)
        for name, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
            if name in chart.log:
                axes.set(**{f"{name}scale": "log"})
                axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
                axis.set_minor_formatter(NullFormatter())
        if "y" not in chart.log:
            low, high = axes.get_ylim()
            axes.set_ylim(min(low, 0), max(1.05 * high, 0))
        _label_few_places(axes, chart)
        axes.grid(color="#e6e8eb")
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(fontsize="small", framealpha=0.8, edgecolor="none")
    figure.savefig(file, dpi=110, metadata={"Software": GENERATOR})


def _lines(axes: Axes, chart: Chart) -> None:
    for k, (name, (x, y)) in enumerate(chart.series.items()):
        if chart.kind == "points":
            axes.plot(x, y, ".", markersize=3, label=name)
        else:
            marker = MARKERS[k % len(MARKERS)] * (chart.kind == "lines")
            axes.plot(x, y, marker=marker, markersize=4, label=name)


def _stack(axes: Axes, chart: Chart) -> None:
    below = np.zeros(1)
    for name, (x, y) in chart.series.items():
        axes.bar([f"{each:g}" for each in x], y, bottom=below, label=name)
        below = below + y


def _boxes(axes: Axes, chart: Chart) -> None:
    axes.boxplot([y for _, y in chart.series.values()], medianprops={"color": COLOURS[0]})
    axes.set_xticks(range(1, len(chart.series) + 1), list(chart.series))


def _label_few_places(axes: Axes, chart: Chart) -> None:
    if chart.kind == "lines":
        places = sorted({float(each) for x, _ in chart.series.values() for each in x})
        if len(places) <= 6:
            axes.set_xticks(places)
        else:
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
