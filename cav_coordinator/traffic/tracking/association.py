"""Which track each detection continues."""

import math

import numpy as np
from scipy.optimize import linear_sum_assignment

from cav_coordinator.arrays import Complexes, Floats, Ints, Row
from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.compiled import kernel
from cav_coordinator.traffic.tracking.motion import LONGEST_STEP, SURE_SENSE, travel
from cav_coordinator.traffic.tracking.table import Detections, Tracks, is_small

GATE = 1.5  # m from its predicted place within which a detection continues a track, noise apart
SPEED_GATE = 3.0  # m/s from its speed, likewise
COAST = 1.0  # s unseen for which the gate widens; after that a track is found by where it can be
SAME_PLACE = 0.6  # m within which a box of quite another size is still the same thing
UNPAIRED = 100.0  # above every cost of a pair


@kernel
def near(points: Complexes, others: Complexes, reach: Floats) -> tuple[Ints, Ints]:
    """The indices of the pairs in which one of `others` is within the `reach` of a point."""
    first, second = [], []
    for k in range(len(points)):
        for n in range(len(others)):
            apart = others[n] - points[k]
            if apart.real**2 + apart.imag**2 <= reach[k] ** 2:
                first.append(k)
                second.append(n)
    return np.array(first, np.intp), np.array(second, np.intp)


def assign(rows: Ints, columns: Ints, cost: Floats, unpaired: float = UNPAIRED) -> Ints:
    """The indices of the pairs to take, so that no row or column is taken twice, at least cost."""
    if len({*rows.tolist()}) == len({*columns.tolist()}) == len(rows):
        return np.arange(len(rows))
    contested = (np.bincount(rows)[rows] > 1) | (np.bincount(columns)[columns] > 1)
    plain, rest = np.flatnonzero(~contested), np.flatnonzero(contested)
    row, column = (np.cumsum(np.bincount(k[rest]) > 0)[k[rest]] - 1 for k in (rows, columns))
    costs = np.full((row.max() + 1, column.max() + 1), unpaired)
    pair = np.full(costs.shape, -1)
    costs[row, column], pair[row, column] = cost[rest], rest
    taken = pair[linear_sum_assignment(costs)]
    return np.concatenate([plain, taken[taken >= 0]])


def associate(
    tracks: Tracks, seen: Detections, stamp: float, known: Ints, names: Ints
) -> tuple[Ints, Ints]:
    """Pairs of a track and a detection. `known` and `names` are their ids, as numbers."""
    rows, columns, cost = _candidates(tracks, seen, stamp, known, names)
    taken = assign(rows, columns, cost, unpaired=4.5)
    return rows[taken], columns[taken]


@kernel
def _candidates(
    tracks: Tracks, seen: Detections, stamp: float, known: Ints, names: Ints
) -> tuple[Ints, Ints, Floats]:
    rows, columns, costs = [], [], []
    for row in range(len(tracks)):
        track = tracks[row]
        elapsed = stamp - track["stamp"]
        gone = travel(track, min(elapsed, LONGEST_STEP))
        # One who may face the other way, or can turn on the spot, may have gone back.
        unsure = track["sense"] < SURE_SENSE / 2 or is_small(track["length"], track["width"])
        back = 2 * gone * (unsure and elapsed <= COAST)
        gate = GATE + 4 * track["position_noise"]
        gate += ASSUMED.hard_braking / 2 * min(elapsed, COAST) ** 2
        reach = 2 * gate + abs(back) + track["length"] / 2
        # Rule 7: one stray detection must not carry a hidden road user off. `ghosts.py` finds it.
        lost = track["misses"] > 1 and elapsed > COAST
        for column in range(len(seen)):
            miss, named = (
                seen[column]["point"] - (track["point"] + gone),
                known[row] == names[column],
            )
            if miss.real**2 + miss.imag**2 <= reach**2 and (named or not lost):
                cost = _cost(track, seen[column], miss, back, elapsed, gate, named)
                if cost < math.inf:
                    rows.append(row)
                    columns.append(column)
                    costs.append(cost)
    return np.array(rows, np.intp), np.array(columns, np.intp), np.array(costs, np.float64)


def _cost(
    track: Row, seen: Row, miss: complex, back: complex, elapsed: float, gate: float, named: bool
) -> float:
    """Infinite if the two do not fit. An id only widens the gate and breaks ties."""
    small, noise = is_small(track["length"], track["width"]), track["position_noise"]
    turned = abs(miss + back) + GATE / 3 < abs(miss)
    miss = (miss + back * turned) / track["heading"]
    along = max(abs(miss.real) - abs(track["length"] - seen["length"]) / 2, 0.0)
    # What has a length does not go sideways as readily as it brakes.
    sideways = 1.0 if small else gate / (GATE + 4 * noise + (gate - GATE - 4 * noise) / 3)
    share = math.hypot(along, miss.imag * sideways) / gate
    alike = small == is_small(seen["length"], seen["width"])
    in_place = abs(miss) < (SAME_PLACE + noise) * (1 + named)
    change = abs(abs(seen["speed"]) - abs(track["speed"]))
    change /= SPEED_GATE + 5 * track["speed_noise"] + ASSUMED.hard_braking * elapsed
    if not (share < 1 + named and (alike or in_place) and (named or change < 1)):
        return math.inf
    # A track that is fresh and well founded comes before one that is lost or doubtful.
    doubt = min(elapsed, 2.0) / 2 + 0.5 / track["hits"]
    odd = 0.3 * (not named) + 1.0 * (not alike) + 0.2 * turned
    return float(share + min(change, 1.0) / 3 + doubt + odd)
