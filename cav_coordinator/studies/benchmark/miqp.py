"""The temporal formulation: a mixed-integer QP on a grid of time, solved by SCIP.

It is given one cycle's crossing order, zones, limits and speed-tracking cost. In time it is not
known at which step a CAV gets to a zone or a bend, so each such position has a binary at each step.
What is known beforehand is used: binaries that the limits decide are fixed, each big-M is as small
as the limits allow, and the search starts from the same drafts as the real-time iteration.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyscipopt import Model, quicksum

from cav_coordinator.arrays import Floats
from cav_coordinator.planning.decisions import Decision
from cav_coordinator.planning.qp.cost import gentleness
from cav_coordinator.planning.qp.problem import Problem
from cav_coordinator.profiles.trajectory import Trajectory
from cav_coordinator.road.route import CELL
from cav_coordinator.road.zones import Zone
from cav_coordinator.studies.benchmark.snapshots import Snapshot

STEPS_A_GAP = 2  # the time gap is a whole number of steps
SPARE = 3.0  # s of horizon past the end of a CAV's draft
OPTIMALITY_GAP = 0.01


@dataclass(frozen=True)
class Solution:
    """SCIP's best, by CAV in the problem's order; empty if it found none in time."""

    trajectories: list[Trajectory]
    binaries: int
    solve_ms: float
    gap: float  # between its cost and the proven lower bound, as a share


class _Vehicle:
    """One CAV's unknowns, with constant acceleration in each step."""

    def __init__(self, model: Model, draft: Decision, slowest: float, step: float) -> None:
        self.model, self.draft, self.step = model, draft, step
        cav, limits = draft.cav, draft.cav.limits
        self.time = step * np.arange(math.ceil((draft.trajectory.time[-1] + SPARE) / step) + 1)
        self.top = max(math.sqrt(cav.ceiling.squared.max()), cav.speed)
        fast = np.minimum(cav.speed + limits.max_acceleration * self.time, self.top)
        self.slowest = slow = np.maximum(cav.speed - limits.max_braking * self.time, slowest)
        self.nearest, self.farthest = (
            cav.position + np.cumsum(np.append(0, step * (v[1:] + v[:-1]) / 2))
            for v in (slow, fast)
        )
        self.position = _unknowns(model, self.nearest, self.farthest)
        self.speed = v = _unknowns(model, slow, fast)
        self.acceleration = [(v[k + 1] - v[k]) / step for k in range(len(v) - 1)]
        for k, acceleration in enumerate(self.acceleration):
            model.addCons(self.position[k + 1] - self.position[k] == step * (v[k] + v[k + 1]) / 2)
            model.addCons(-limits.max_braking <= (acceleration <= limits.max_acceleration))
        self.start: list[tuple[Any, bool]] = []  # the binaries, as the draft would set them
        self._past: dict[float, list[Any]] = {}

    def position_at(self, time: float) -> Any:
        k = min(int(time / self.step), len(self.acceleration) - 1)
        since = time - self.time[k]
        return self.position[k] + since * self.speed[k] + since**2 / 2 * self.acceleration[k]

    def past(self, mark: float) -> list[Any]:
        """For each step, 1 if the CAV has passed `mark` and 0 if not: a constant or a binary."""
        if mark not in self._past:
            flags = self._past[mark] = []
            for k, (low, high) in enumerate(zip(self.nearest, self.farthest, strict=True)):
                if not low < mark < high:
                    flags.append(int(mark <= low))
                    continue
                flag = self.model.addVar(vtype="B")
                self.model.addCons(self.position[k] <= mark + (high - mark) * flag)
                self.model.addCons(self.position[k] >= low + (mark - low) * flag)
                self.model.addCons(flag >= flags[-1])
                self.start.append((flag, self.draft.trajectory.state(self.time[k])[0] > mark))
                flags.append(flag)
        return self._past[mark]


def solve_temporal(snapshot: Snapshot, time_limit: float) -> Solution:
    problem, model = snapshot.problem, Model()
    step = problem.parameters.time_gap / STEPS_A_GAP
    slowest = np.minimum.reduceat(problem.samples["lowest_speed"], problem.cavs["first"])
    vehicles = {
        draft.cav.id: _Vehicle(model, draft, floor, step)
        for draft, floor in zip(snapshot.planned, slowest, strict=True)
    }
    costs = []
    for index, vehicle in enumerate(vehicles.values()):
        # In metres, and dear enough to be used only where a gap is already short.
        slack = model.addVar()
        costs += [problem.parameters.slack_weight * slack, _cost(vehicle, problem)]
        _slow_in_bends(vehicle)
        _keep_fixed_times(vehicle, snapshot, index, slack)
        for other, zone in vehicle.draft.bounds.before:
            if other.id in vehicles and zone.last > other.cell:
                _keep_gap(vehicles[other.id], vehicle, zone, slack)
    model.setObjective(quicksum(costs))
    start, flags = model.createPartialSol(), [f for v in vehicles.values() for f in v.start]
    for flag, value in flags:
        model.setSolVal(start, flag, value)
    model.addSol(start)
    model.hideOutput()
    model.setParams(
        {
            "timing/clocktype": 1,  # CPU time, so that a busy machine does not cut it short
            "limits/time": time_limit,
            "limits/gap": OPTIMALITY_GAP,
            "heuristics/completesol/maxunknownrate": 1.0,
        }
    )
    model.optimize()
    if model.getStatus() == "userinterrupt":  # SCIP takes Ctrl-C for itself
        raise KeyboardInterrupt
    found = [
        Trajectory(
            v.time, *(np.array([model.getVal(x) for x in xs]) for xs in (v.position, v.speed))
        )
        for v in vehicles.values()
        if model.getNSols()
    ]
    gap = model.getGap() if found and not model.isInfinity(model.getGap()) else math.inf
    return Solution(found, len(flags), 1e3 * model.getSolvingTime(), gap)


def _unknowns(model: Model, low: Floats, high: Floats) -> list[Any]:
    return [model.addVar(lb=a, ub=b) for a, b in zip(low.tolist(), high.tolist(), strict=True)]


def _cost(vehicle: _Vehicle, problem: Problem) -> Any:
    """The cost, with one epigraph variable for each square, which SCIP approximates best."""
    model, step, p, cav = vehicle.model, vehicle.step, problem.parameters, vehicle.draft.cav
    a = vehicle.acceleration
    terms = [(p.speed_weight * step, speed - cav.reference_speed) for speed in vehicle.speed[1:]]
    terms += [(p.acceleration_weight * step, each) for each in a]
    terms += [
        (p.jerk_weight / step, y - x) for x, y in zip([cav.acceleration, *a], a, strict=False)
    ]
    for k, each in enumerate(a if vehicle.draft.corridor.followed else ()):
        braking = model.addVar()
        model.addCons(braking >= -each)
        _, speed, _ = vehicle.draft.trajectory.state(k * step)
        terms.append((p.acceleration_weight * gentleness(speed) * step, braking))
    total = []
    for weight, term in terms:
        value, square = model.addVar(lb=None), model.addVar()
        model.addCons(value == term)
        model.addCons(square >= value * value)
        total.append(weight * square)
    return quicksum(total)


def _slow_in_bends(vehicle: _Vehicle) -> None:
    """Limit the speed in the route's bend. The paper's routes have one at most."""
    ceiling = vehicle.draft.cav.ceiling
    limit = math.sqrt(ceiling.squared.min())
    bend = ceiling.edges[ceiling.squared < 1.001 * limit**2]
    if limit > 0.99 * vehicle.top or bend[-1] <= vehicle.draft.cav.position:
        return
    entered, left = vehicle.past(bend[0]), vehicle.past(bend[-1])
    for k in range(len(vehicle.acceleration)):
        free = (vehicle.top - limit) * (1 - entered[k + 1] + left[k])
        for n in (k, k + 1):  # one that is braking for the bend may be too near for a whole step
            vehicle.model.addCons(vehicle.speed[n] <= max(limit, vehicle.slowest[n]) + free)


def _keep_fixed_times(vehicle: _Vehicle, snapshot: Snapshot, index: int, slack: Any) -> None:
    """Humans, what other CAVs have already done, and deadlines: these need no binaries."""
    draft, problem = vehicle.draft, snapshot.problem
    cav, fixed = draft.cav, np.maximum(draft.outside, draft.bounds.older)
    drafts = {each.cav.id: each for each in snapshot.drafts}
    planned = {each.cav.id for each in snapshot.planned}
    for other, zone in draft.bounds.before:
        times = drafts[other.id].times if other.id in drafts else other.free_times
        times = np.minimum(times, 0.0) if other.id in planned else times
        fixed = np.maximum(fixed, times.take(zone.leave) + problem.parameters.time_gap)
    fixed = np.maximum.accumulate(np.maximum(fixed[cav.cell + 1 :], 0.0))
    for k in np.flatnonzero(np.diff(fixed, prepend=0.0)):
        vehicle.model.addCons(vehicle.position_at(fixed[k]) <= cav.ahead[k + 1] + slack)
    own = problem.samples[problem.owner == index]
    for sample in own[np.isfinite(own["deadline"])]:
        vehicle.model.addCons(vehicle.position_at(sample["deadline"]) + slack >= sample["position"])


def _keep_gap(first: _Vehicle, second: _Vehicle, zone: Zone, slack: Any) -> None:
    """The second is short of the zone, or the first was far enough ahead a time gap ago.

    Far enough is past the zone, or `lead` ahead within it. That covers all four kinds of conflict.
    """
    cells = np.flatnonzero(zone.leave > first.draft.cav.cell)
    enter, leave = float(cells[0]) * CELL, zone.last * CELL
    lead = float((zone.leave[cells] - cells).max()) * CELL
    on_entry = min(enter + lead, leave)
    entered, left = second.past(enter), first.past(leave)
    for k in range(STEPS_A_GAP, min(len(second.time) - 1, len(first.time) + STEPS_A_GAP)):
        then = k - STEPS_A_GAP
        ahead = first.position[then] + slack
        if (short := on_entry - first.nearest[then]) > 0:
            first.model.addCons(ahead >= on_entry - short * (1 - entered[k + 1]))
        if on_entry < leave and (short := second.farthest[k] + lead - first.nearest[then]) > 0:
            excused = short * (1 - entered[k] + left[then])
            first.model.addCons(ahead >= second.position[k] + lead - excused)
