"""Which track each detection continues."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from cav_coordinator.arrays import Bools, Complexes, Floats, Ints, Table
from cav_coordinator.assumptions import ASSUMED
from cav_coordinator.traffic.tracking import motion
from cav_coordinator.traffic.tracking.table import is_small

GATE = 1.5  # m from its predicted place within which a detection continues a track, noise apart
SPEED_GATE = 3.0  # m/s from its speed, likewise
COAST = 1.0  # s unseen for which the gate widens; after that a track is found by where it can be
SAME_PLACE = 0.6  # m within which a box of quite another size is still the same thing
UNPAIRED = 100.0  # above every cost of a pair


def near(points: Complexes, others: Complexes, reach: Floats) -> tuple[Ints, Ints]:
    """The indices of the pairs in which one of `others` is within the `reach` of a point."""
    first, second = (np.ascontiguousarray(p).view(float).reshape(-1, 2) for p in (points, others))
    pairs = np.flatnonzero(cdist(first, second, "sqeuclidean") <= (reach * reach)[:, None])
    return np.divmod(pairs, max(len(others), 1))


def assign(rows: Ints, columns: Ints, cost: Floats, unpaired: float = UNPAIRED) -> Ints:
    """The indices of the pairs to take, so that no row or column is taken twice, at least cost."""
    contested = (np.bincount(rows)[rows] > 1) | (np.bincount(columns)[columns] > 1)
    plain, rest = np.flatnonzero(~contested), np.flatnonzero(contested)
    if not rest.size:
        return plain
    row, column = (np.cumsum(np.bincount(k[rest]) > 0)[k[rest]] - 1 for k in (rows, columns))
    costs = np.full((row.max() + 1, column.max() + 1), unpaired)
    pair = np.full(costs.shape, -1)
    costs[row, column], pair[row, column] = cost[rest], rest
    taken = pair[linear_sum_assignment(costs)]
    return np.concatenate([plain, taken[taken >= 0]])


def associate(
    tracks: Table, seen: Table, stamp: float, same_id: Callable[[Ints, Ints], Bools]
) -> tuple[Ints, Ints]:
    """Pairs of a track and a detection. An id only widens the gate and breaks ties."""
    elapsed = stamp - tracks["stamp"]
    travel = motion.travel(tracks, np.minimum(elapsed, motion.LONGEST_STEP))
    unsure = tracks["sense"] < motion.SURE_SENSE / 2
    small = is_small(tracks["length"], tracks["width"])
    noise = tracks["position_noise"]
    gate = GATE + 4 * noise + ASSUMED.hard_braking / 2 * np.minimum(elapsed, COAST) ** 2
    # One who may face the other way, or can turn on the spot, may have gone back.
    back = np.abs(travel) * 2 * (unsure | small) * (elapsed <= COAST)
    predicted = tracks["point"] + travel
    rows, columns = near(predicted, seen["point"], 2 * gate + back + tracks["length"] / 2)

    length, other_length = tracks["length"][rows], seen["length"][columns]
    miss = seen["point"][columns] - predicted[rows]
    turned = (back[rows] > 0) & (np.abs(miss + 2 * travel[rows]) + GATE / 3 < np.abs(miss))
    miss = (miss + 2 * travel[rows] * turned) / tracks["heading"][rows]
    along = np.maximum(np.abs(miss.real) - np.abs(length - other_length) / 2, 0.0)
    # What has a length does not go sideways as readily as it brakes.
    sideways = np.where(small, 1.0, gate / (GATE + 4 * noise + (gate - GATE - 4 * noise) / 3))
    named = same_id(rows, columns)
    share = np.hypot(along, miss.imag * sideways[rows]) / gate[rows]
    alike = small[rows] == is_small(seen["length"], seen["width"])[columns]
    in_place = np.abs(miss) < (SAME_PLACE + noise[rows]) * (1 + named)
    change = np.abs(np.abs(seen["speed"][columns]) - np.abs(tracks["speed"][rows]))
    change /= (SPEED_GATE + 5 * tracks["speed_noise"] + ASSUMED.hard_braking * elapsed)[rows]
    fits = np.flatnonzero((share < 1 + named) & (alike | in_place) & (named | (change < 1)))

    # A track that is fresh and well founded comes before one that is lost or doubtful.
    doubt = np.minimum(elapsed, 2.0) / 2 + 0.5 / tracks["hits"]
    cost = (
        share
        + np.minimum(change, 1.0) / 3
        + doubt[rows]
        + 0.3 * ~named
        + 1.0 * ~alike
        + 0.2 * turned
    )
    taken = fits[assign(rows[fits], columns[fits], cost[fits], unpaired=4.5)]
    return rows[taken], columns[taken]
