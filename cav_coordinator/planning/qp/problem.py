"""The problem of Eq. (30) as plain arrays: every CAV's samples end to end, and the time-gap rows.

The unknowns are the time and the lethargy at each sample, one slack for each pair of vehicles, and
one for each CAV's jerk limit. `linearisation.py` makes a QP of it; `nlp.py` solves it as it stands.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cav_coordinator.arrays import Floats, Ints
from cav_coordinator.compiled import kernel
from cav_coordinator.lazy import cached_property
from cav_coordinator.numerics import excess
from cav_coordinator.parameters import Parameters
from cav_coordinator.planning.decisions import Decision
from cav_coordinator.profiles.trajectory import JERK_SPAN, Trajectory
from cav_coordinator.road.route import CELL
from cav_coordinator.road.zones import Edges
from cav_coordinator.traffic.cav import Cav

GAP_MARGIN = 0.05  # s planned on top of the time gap, and used up as the moment nears
NEAR_BINDING = 1.5  # s; a row with more room than this is left to the check
REACHED = 8.0  # s; likewise for a solver that converges, and so moves further from the guess
GENTLENESS = 100.0  # times the cost of braking, with a human close behind
HORIZON = 30.0  # s; a CAV whose turn is further off will be planned many times over before it
FIRST_STEPS = (0.5, 1.0, 1.5)  # s
SOON = 2.0  # s within which a long step allows no more change of acceleration than a short one
CHANGE_TOLERANCE = 0.02  # m/s²; a ramp at the jerk limit must fit between the samples of any grid
JERK_SLACK = 0.1  # s of time gap that weigh as much as 1 m/s² of sudden change


class Places(NamedTuple):
    """Positions between samples: the first sample of the step that each is in, and its share."""

    sample: Ints
    share: Floats


@dataclass(frozen=True, eq=False)
class Problem:
    """One cycle's problem. A step runs from one sample to the next of the same CAV."""

    parameters: Parameters
    # For each CAV
    first: Ints
    last: Ints
    first_acceleration: Floats
    reference_speed: Floats
    # For each sample
    owner: Ints
    position: Floats
    speed: Floats  # drivable; what is linearised about
    top_speed: Floats
    lowest_speed: Floats
    deadline: Floats
    # For each step
    step: Ints  # the sample at which it starts
    max_acceleration: Floats
    max_braking: Floats
    max_change: Floats  # of its acceleration from the step before, or from `first_acceleration`
    gentle: Ints  # the steps in which braking costs `GENTLENESS` times as much
    # For each row of Eq. (27): time at `enter` - time at `leave` + slack >= gap
    enter: Places
    leave: Places  # sample -1: the first vehicle's time is fixed, and counted into `gap`
    gap: Floats
    slack: Ints

    @cached_property
    def gap_slacks(self) -> int:
        return int(self.slack.max(initial=-1)) + 1

    @property
    def slacks(self) -> int:
        return self.gap_slacks + len(self.first) * bool(self.jerk_bounded.size)

    @cached_property
    def jerk_bounded(self) -> Ints:
        """The steps of the CAVs that have a jerk limit."""
        return np.flatnonzero(self.max_change < math.inf)

    @property
    def slack_weights(self) -> Floats:
        """A time gap is worth more than a smooth ride."""
        share = np.where(np.arange(self.slacks) < self.gap_slacks, 1.0, JERK_SLACK)
        return share * self.parameters.slack_weight

    def trajectories(self, speed: Floats) -> list[Trajectory]:
        spans = [slice(a, b + 1) for a, b in zip(self.first, self.last, strict=True)]
        return [Trajectory.from_speeds(self.position[span], speed[span]) for span in spans]


def can_optimise(decision: Decision) -> bool:
    """Stops, emergencies, long waits and a route's last metres stay in closed form."""
    corridor, cav = decision.corridor, decision.cav
    return (
        not decision.trajectory.stops
        and (decision.times[cav.hold_edge] < HORIZON or cav.area.hold == math.inf)
        and not 0 < corridor.opening.stretch < CELL
        and not corridor.emergency
        and cav.route.length - cav.position > 2.0
    )


def resampled(decision: Decision, parameters: Parameters) -> Trajectory:
    """The decision's trajectory on the QP's grid, whose steps grow with speed and with time."""
    cav, corridor, draft = decision.cav, decision.corridor, decision.trajectory
    start, end, shortest = cav.position, float(cav.ahead[-1]), parameters.sample_distance
    if parameters.sample_time:
        growth = max(parameters.sample_growth, 1e-6)
        rate = math.log1p(growth * parameters.sample_time)
        count = math.log1p(growth * draft.time[-1]) / rate
        times = np.expm1(rate * np.arange(1, count)) / growth
        wanted = np.interp(times, decision.times[cav.cell + 1 :], cav.ahead[1:], left=start)
    else:
        wanted = np.arange(start + shortest, end, shortest)
    needed = [p for p in cav.ceiling.corners.tolist() if start + 0.01 < p < end - 0.01]
    if corridor.opening.stretch > 0 and start + corridor.opening.stretch < end:
        needed = sorted([*needed, start + corridor.opening.stretch])

    position, exact = [start], True
    if cav.limits.max_jerk < math.inf:  # however slowly it moves, its first steps are short
        first = [
            p for t in FIRST_STEPS if (p := draft.state(t)[0]) < min(end, start + 3 * shortest)
        ]
        needed = sorted([*needed, *first])
    for here, is_needed in sorted(
        [(p, False) for p in wanted.tolist()] + [(p, True) for p in [*needed, end]]
    ):
        if is_needed and not exact and here - position[-1] < shortest / 2:
            position.pop()
        if here - position[-1] > (1e-3 if is_needed else shortest - 1e-6):
            position.append(here)
            exact = is_needed
    grid = np.array(position)
    return Trajectory.from_speeds(grid, draft.speed_at(grid))


def assemble(
    decisions: list[Decision], guesses: dict[str, Trajectory], parameters: Parameters
) -> Problem:
    """The problem for the CAVs that have a guess, in the order of `decisions`."""
    chosen = [decision for decision in decisions if decision.cav.id in guesses]
    grids = [guesses[decision.cav.id] for decision in chosen]
    counts = np.array([len(grid.position) for grid in grids])
    last = counts.cumsum() - 1
    first = last - counts + 1
    owner = np.repeat(np.arange(len(chosen)), counts)
    step = np.flatnonzero(owner[1:] == owner[:-1])
    position = np.concatenate([grid.position for grid in grids])
    speed = np.concatenate([grid.speed for grid in grids])
    top = np.concatenate(
        [d.corridor.top_squared_speed(g.position) for d, g in zip(chosen, grids, strict=True)]
    )

    times = {decision.cav.id: decision.times for decision in decisions}
    times |= {d.cav.id: d.cav.times(g) for d, g in zip(chosen, grids, strict=True)}
    index = {decision.cav.id: k for k, decision in enumerate(chosen)}
    rows = [row for d, g in zip(chosen, grids, strict=True) for row in _rows(d, g, index, times)]
    vehicles, (enter_at, leave_at, gap) = np.split(np.array(rows).reshape(-1, 5).T, [2])
    follower, leader = vehicles.astype(np.intp)

    apart = float(position.max() - position.min()) + 1
    key = position + owner * apart

    def places(vehicle: Ints, at: Floats) -> Places:
        sample = np.minimum(key.searchsorted(at + vehicle * apart, "right") - 1, last[vehicle] - 1)
        sample = np.maximum(sample, first[vehicle])
        share = (at - position[sample]) / (position[sample + 1] - position[sample])
        return Places(np.where(vehicle < 0, -1, sample), share.clip(0.0, 1.0))

    def per_step(values: list[float]) -> Floats:
        return np.array(values)[owner[step]]

    duration = np.concatenate([np.diff(grid.time) for grid in grids])
    soon = np.concatenate([grid.time[:-1] for grid in grids]) < SOON
    duration = np.where(soon, np.minimum(duration, JERK_SPAN), duration)
    between = (duration + np.roll(duration, 1) * (step != first[owner[step]])) / 2
    return Problem(
        parameters=parameters,
        first=first,
        last=last,
        first_acceleration=np.array([d.cav.braking_ramp.acceleration for d in chosen]),
        reference_speed=np.array([decision.cav.reference_speed for decision in chosen]),
        owner=owner,
        position=position,
        speed=speed,
        top_speed=np.maximum(np.sqrt(top), speed),
        lowest_speed=np.minimum(
            0.995 * speed, np.array([0.8 * d.corridor.crawl for d in chosen])[owner]
        ),
        deadline=np.concatenate([_deadline(d, g) for d, g in zip(chosen, grids, strict=True)]),
        step=step,
        max_acceleration=per_step([d.cav.limits.max_acceleration for d in chosen]),
        max_braking=per_step([_braking(d, g) for d, g in zip(chosen, grids, strict=True)]),
        max_change=per_step([d.cav.braking_ramp.jerk for d in chosen]) * between + CHANGE_TOLERANCE,
        gentle=np.flatnonzero(per_step([d.corridor.followed for d in chosen])),
        enter=places(follower, enter_at),
        leave=places(leader, leave_at),
        gap=gap,
        slack=np.unique(follower * (len(chosen) + 1) + leader, return_inverse=True)[1],
    )


def _braking(decision: Decision, guess: Trajectory) -> float:
    """A CAV brakes more than usual only where its draft had to."""
    limits, ramp = decision.cav.limits, decision.cav.braking_ramp
    needed = max(guess.hardest_braking(), -ramp.acceleration - ramp.jerk * guess.time[1] / 2)
    return min(max(decision.corridor.opening.usual_braking, float(needed)), limits.max_braking)


def _deadline(decision: Decision, guess: Trajectory) -> Floats:
    """A CAV that others rely on, or that goes before a human, may fall only so far behind."""
    deadline = np.full(len(guess.time), math.inf)
    if decision.spare < math.inf:
        area = decision.cav.area
        low, high = guess.position.searchsorted([area.hold, area.clear])
        span = slice(max(low, 1), high + 1)
        deadline[span] = guess.time[span] + 0.8 * decision.spare + 0.005
    return deadline


def _rows(
    decision: Decision, guess: Trajectory, index: dict[str, int], times: dict[str, Floats]
) -> Iterator[tuple[int, int, float, float, float]]:
    """In each step of the grid, the tightest zone with each vehicle before this one.

    A row holds the indices of the two, where this CAV enters, where the other leaves, and the gap.
    """
    cav, corridor = decision.cav, decision.corridor
    time_gap, ahead, own = corridor.parameters.time_gap, slice(cav.cell + 1, None), times[cav.id]
    fixed = np.maximum(decision.outside, decision.bounds.older)[ahead] - time_gap
    leaders: list[tuple[Cav | None, Floats, Edges]] = [
        (None, fixed, np.zeros(len(fixed), np.int16))
    ]
    for other, zone in decision.bounds.before:
        if other.id in times:
            left = times[other.id].take(zone.corners[ahead])
            if other.id in index and zone.last > other.cell:
                leaders.append((other, left, zone.corners[ahead]))
            else:
                np.maximum(fixed, left, out=fixed)
    due = _due(own[ahead], corridor.earliest, corridor.time_gaps, time_gap)
    # A guess that is late everywhere may be sped up until its tightest rows bind.
    rooms = [-excess(left, due, 0) for _, left, _ in leaders]
    near = REACHED if corridor.parameters.solver == "ipopt" else NEAR_BINDING
    near += min(max(min(rooms), 0.0), own[-1] - cav.free_times[-1])
    for (leader, left, leave), room in zip(leaders, rooms, strict=True):
        if room > near:
            continue
        for cell, gap in _tightest(cav.ahead[1:], own[ahead], due, left, guess.position, near):
            enter, leaves = (cav.cell + 1 + cell) * CELL, leave.item(cell) * CELL
            if leader and leaves > leader.position:
                yield index[cav.id], index[leader.id], enter, leaves, gap
            else:
                yield index[cav.id], -1, enter, leaves, gap + left.item(cell)


@kernel
def _due(times: Floats, earliest: Floats, time_gaps: Floats, time_gap: float) -> Floats:
    """When others must have left, for a CAV with these `times` at the edges ahead.

    The corridor gives up what it is too late to keep of a time gap, and adds the stopping gaps.
    """
    due = np.empty(len(times))
    for k in range(len(times)):
        added = earliest[k] - time_gaps[k] if math.isfinite(time_gaps[k]) else 0.0
        due[k] = times[k] - time_gap - added
    return due


@kernel
def _tightest(
    edges: Floats, times: Floats, due: Floats, left: Floats, grid: Floats, near: float
) -> list[tuple[int, float]]:
    """In each step of the grid the edge with the least room, if that is `near`, and its gap."""
    rooms, cells, step = np.full(len(grid) - 1, math.inf), np.full(len(grid) - 1, -1), 0
    for k in range(len(edges)):
        while step + 1 < len(rooms) and grid[step + 1] <= edges[k]:
            step += 1
        room = due[k] - left[k]
        if room <= near and int(1e3 * room) < rooms[step]:
            rooms[step], cells[step] = int(1e3 * room), k
    found = []
    for cell in cells:
        if cell >= 0:
            margin = GAP_MARGIN * min(max((times[cell] - 0.5) / 2, 0.0), 1.0)
            found.append((cell, times[cell] - due[cell] + margin))
    return found
