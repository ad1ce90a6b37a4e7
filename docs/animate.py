"""Makes the README's animation from a run of a bundled scenario: python docs/animate.py."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.animation import PillowWriter
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from cav_coordinator import load_scenario, simulate
from cav_coordinator.simulation.records import Trace

SCENARIO, SPAN = "scenario_2_speed_tracking", (0.0, 24.0)
FRAME, FRAMES_A_SECOND = 0.2, 10
COLOURS = {"cav": "#0072b2", "hdv": "#e69f00"}
CORNERS = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j]) / 2


def footprints(rows: Trace) -> PolyCollection:
    local = rows.length[:, None] * CORNERS.real + 1j * rows.width[:, None] * CORNERS.imag
    corners = (rows.x + 1j * rows.y)[:, None] + local * np.exp(1j * rows.yaw)[:, None]
    polygons = list(np.stack([corners.real, corners.imag], axis=-1))
    return PolyCollection(polygons, color=[COLOURS[kind] for kind in rows.kind], zorder=3)


def animate(axes: Axes, trace: Trace, writer: PillowWriter) -> None:
    clock = axes.text(0.98, 0.95, "", transform=axes.transAxes, ha="right", va="top")
    for time in np.arange(*SPAN, FRAME):
        cars = axes.add_collection(footprints(trace.take(np.abs(trace.time - time) < 0.01)))
        clock.set_text(f"{time:.0f} s, at {FRAME * FRAMES_A_SECOND:g}× speed")
        writer.grab_frame()
        cars.remove()


def main() -> None:
    scenario = replace(load_scenario(SCENARIO), duration=SPAN[1])
    figure = Figure(figsize=(7.2, 4.0))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-81, 81), ylim=(-45, 45))
    axes.set_axis_off()
    for route in scenario.junction.routes.values():
        axes.plot(route.x, route.y, color="#e6e8eb", linewidth=13, zorder=1)
        axes.plot(route.x, route.y, color="white", linewidth=0.5, zorder=2)
    for kind, label, y in (("cav", "automated", 0.95), ("hdv", "human", 0.89)):
        axes.text(0.02, y, f"■ {label}", color=COLOURS[kind], transform=axes.transAxes, va="top")
    writer = PillowWriter(fps=FRAMES_A_SECOND)
    with writer.saving(figure, Path(__file__).with_name("run.gif"), dpi=90):
        animate(axes, simulate(scenario).world.trace, writer)


if __name__ == "__main__":
    main()
