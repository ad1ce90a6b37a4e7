"""The beam search against every possible order."""

from itertools import permutations

import numpy as np
import pytest

from cav_coordinator.planning.order.search import FAR_PAST, Demand, best_order


def random_demand(seed):
    rng = np.random.default_rng(seed)
    lane = rng.integers(4, size=6)
    meets = rng.random((6, 6)) < 0.5
    meets = meets | meets.T | (lane[:, None] == lane)
    separation = np.where(meets, rng.uniform(1.2, 4, (6, 6)), FAR_PAST)
    lanes = [np.flatnonzero(lane == k).tolist() for k in np.unique(lane)]
    return Demand(lanes, np.sort(rng.uniform(0, 6, 6)), separation, rng.choice([1.0, 1, 2], 6))


def keeps_lanes(demand, order):
    return all([vehicle for vehicle in order if vehicle in lane] == lane for lane in demand.lanes)


@pytest.mark.parametrize("seed", range(20))
def test_a_wide_search_finds_the_best_order_and_the_default_one_nearly(seed):
    demand = random_demand(seed)
    orders = [order for order in permutations(range(6)) if keeps_lanes(demand, order)]
    least = min(map(demand.cost, orders))
    found = {width: best_order(demand, width) for width in (1, 16, 256)}
    assert all(keeps_lanes(demand, order) for order in found.values())
    assert demand.cost(found[256]) == pytest.approx(least)
    assert demand.cost(found[16]) <= 1.02 * least


def test_a_platoon_is_not_split_for_one_vehicle():
    separation = np.full((4, 4), 4.0)
    separation[:3, :3] = 1.5
    demand = Demand([[0, 1, 2], [3]], np.array([0, 1.5, 3, 1]), separation, np.ones(4))
    assert best_order(demand, 16) == [0, 1, 2, 3]
    assert demand.cost([0, 1, 2, 3]) == pytest.approx(0 + 1.5 + 3 + 7)
