"""The grid on which the QP plans one CAV: its steps grow with speed and with time."""

import math

import numpy as np

from cav_coordinator.arrays import Floats
from cav_coordinator.compiled import kernel
from cav_coordinator.numerics import interpolate, with_point
from cav_coordinator.parameters import Parameters
from cav_coordinator.planning.decisions import Decision
from cav_coordinator.profiles.trajectory import Trajectory

FIRST_STEPS = (0.5, 1.0, 1.5)  # s
FEW = 8  # CAVs; with more, the QP would be most of a long cycle
CROWDED_GROWTH = 3.0  # times `sample_growth`, with more than a few


def resampled(decisions: list[Decision], parameters: Parameters) -> dict[str, Trajectory]:
    """Their trajectories on the QP's grid, by CAV."""
    growth = parameters.sample_growth * (CROWDED_GROWTH if len(decisions) > FEW else 1.0)
    return {each.cav.id: _on_grid(each, parameters, growth) for each in decisions}


def _on_grid(decision: Decision, parameters: Parameters, growth: float) -> Trajectory:
    cav, draft, shortest = decision.cav, decision.trajectory, parameters.sample_distance
    start, end = cav.position, cav.ahead.item(-1)
    if parameters.sample_time:
        sampling = parameters.sample_time, max(growth, 1e-6)
        wanted = _in_time(cav.ahead, decision.times[cav.cell + 1 :], draft.time[-1], *sampling)
    else:
        wanted = np.arange(start + shortest, end, shortest)
    stretch = decision.corridor.opening.stretch
    exact = [start + stretch] if 0 < stretch < end - start else []
    if cav.limits.max_jerk < math.inf:  # however slowly it moves, its first steps are short
        near = min(end, start + 3 * shortest)
        exact += [position for time in FIRST_STEPS if (position := draft.state(time)[0]) < near]
    grid = _grid(start, wanted, cav.ceiling.corners, np.array([*exact, end]), shortest)
    return Trajectory.from_speeds(grid, draft.speed_at(grid))


@kernel
def _in_time(ahead: Floats, times: Floats, end: float, step: float, growth: float) -> Floats:
    """Where a CAV that passes the edges ahead at `times` is after each step."""
    rate = math.log1p(growth * step)
    moments = np.empty(max(math.ceil(math.log1p(growth * end) / rate) - 1, 0))
    for k in range(len(moments)):
        moments[k] = math.expm1(rate * (k + 1)) / growth
    places = interpolate(moments, times, ahead[1:])
    for k in range(len(moments)):
        if moments[k] < times[0]:
            places[k] = ahead[0]
    return places


@kernel
def _grid(start: float, wanted: Floats, corners: Floats, exact: Floats, shortest: float) -> Floats:
    """All corners and `exact` positions, the last being the end, and the `wanted` ones that fit."""
    needed = np.empty(0)
    for corner in corners:
        if start + 0.01 < corner < exact[-1] - 0.01:
            needed = with_point(needed, corner)
    for position in exact:
        needed = with_point(needed, position)

    grid, last, k, fixed = np.empty(len(wanted) + len(needed) + 1), 0, 0, True
    grid[0] = start
    for position in needed:
        while k < len(wanted) and wanted[k] <= position:
            if wanted[k] - grid[last] > shortest - 1e-6:
                last += 1
                grid[last], fixed = wanted[k], False
            k += 1
        if not fixed and position - grid[last] < shortest / 2:
            last -= 1
        if position - grid[last] > 1e-3:
            last += 1
            grid[last], fixed = position, True
    return grid[: last + 1].copy()
