"""The rows of Eq. (27) that may bind: in each step, the tightest zone with each vehicle before."""

import math
from typing import NamedTuple

import numpy as np

from cav_coordinator.arrays import Floats, Row
from cav_coordinator.compiled import kernel
from cav_coordinator.numerics import excess
from cav_coordinator.planning.decisions import Decision
from cav_coordinator.planning.qp.problem import GAP, Cavs, Gaps, Samples
from cav_coordinator.road.route import CELL
from cav_coordinator.road.zones import Edges

GAP_MARGIN = 0.05  # s planned on top of the time gap, and used up as the moment nears
NEAR_BINDING = 1.5  # s; a row with more room than this is left to the check
REACHED = 8.0  # s; likewise for a solver that converges, and so moves further from the guess
FIXED = -1  # in place of a CAV of the problem, for all whose times it cannot change


class _Follower(NamedTuple):
    """A CAV of the problem. Its arrays, and those of its leaders, begin at its next edge."""

    number: int
    edge: int
    times: Floats
    due: Floats
    near: float  # the most room with which a row may bind


def time_gaps(
    cavs: Cavs, samples: Samples, chosen: list[Decision], times: dict[str, Floats]
) -> tuple[Gaps, int]:
    """The rows, and how many slacks they have. `times` are of all CAVs, in the problem or not."""
    numbers = {decision.cav.id: k for k, decision in enumerate(chosen)}
    gaps = np.empty(len(samples) * (max(len(each.bounds.before) for each in chosen) + 1), GAP)
    count = 0
    for number, decision in enumerate(chosen):
        cav, corridor = decision.cav, decision.corridor
        time_gap, ahead = corridor.parameters.time_gap, slice(cav.cell + 1, None)
        own = times[cav.id][ahead]
        due = _due(own, corridor.earliest, corridor.time_gaps, time_gap)
        fixed = np.maximum(decision.outside[ahead], decision.bounds.older[ahead]) - time_gap
        leaders = [(FIXED, fixed, np.zeros(len(fixed), np.int16))]
        for other, zone in decision.bounds.before:
            if other.id in times:
                leave = zone.corners[ahead]
                left = times[other.id].take(leave)
                if other.id in numbers and zone.last > other.cell:
                    leaders.append((numbers[other.id], left, leave))
                else:
                    np.maximum(fixed, left, out=fixed)

        # A guess that is late everywhere may be sped up until its tightest rows bind.
        rooms = [-excess(left, due, 0) for _, left, _ in leaders]
        near = REACHED if corridor.parameters.solver == "ipopt" else NEAR_BINDING
        near += min(max(min(rooms), 0.0), own.item(-1) - cav.free_times.item(-1))
        follower = _Follower(number, cav.cell + 1, own, due, near)
        for leader, room in zip(leaders, rooms, strict=True):
            if room <= near:
                count += _add_rows(gaps[count:], cavs, samples, follower, *leader)
    return gaps[:count], _number_slacks(gaps[:count], len(cavs))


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
def _add_rows(
    gaps: Gaps,
    cavs: Cavs,
    samples: Samples,
    follower: _Follower,
    leader: int,
    left: Floats,
    leave: Edges,
) -> int:
    """Returns how many. A row's `slack` is left to name the pair."""
    number, edge, times, due, near = follower
    own, k, count = cavs[number], 0, 0
    for step in range(own["first"], own["last"]):
        end = samples[step + 1]["position"] if step + 1 < own["last"] else math.inf
        least, tightest = math.inf, -1
        while k < len(times) and (edge + k) * CELL < end:
            room = due[k] - left[k]
            if room <= near and int(1e3 * room) < least:
                least, tightest = int(1e3 * room), k
            k += 1
        if tightest < 0:
            continue
        row, time, leaves = gaps[count], times[tightest], leave[tightest] * CELL
        row["enter"], row["enter_share"] = _place(samples, own, (edge + tightest) * CELL)
        row["gap"] = time - due[tightest] + GAP_MARGIN * min(max((time - 0.5) / 2, 0.0), 1.0)
        if leader != FIXED and leaves > samples[cavs[leader]["first"]]["position"]:
            row["leave"], row["leave_share"] = _place(samples, cavs[leader], leaves)
            row["slack"] = number * len(cavs) + leader
        else:
            row["leave"], row["leave_share"], row["slack"] = -1, 0.0, number * len(cavs) + number
            row["gap"] += left[tightest]
        count += 1
    return count


def _place(samples: Samples, cav: Row, position: float) -> tuple[int, float]:
    k = cav["first"]
    while k + 1 < cav["last"] and samples[k + 1]["position"] <= position:
        k += 1
    start = samples[k]["position"]
    return k, min(max((position - start) / (samples[k + 1]["position"] - start), 0.0), 1.0)


@kernel
def _number_slacks(gaps: Gaps, cavs: int) -> int:
    """From zero, one for each pair that has rows. Returns how many there are."""
    slack, count = np.full(cavs * cavs, -1), 0
    for row in gaps:
        if slack[row["slack"]] < 0:
            slack[row["slack"]] = count
            count += 1
        row["slack"] = slack[row["slack"]]
    return count
