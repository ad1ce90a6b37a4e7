"""A beam search for the crossing order with the least total delay. It knows only numbers."""

from dataclasses import dataclass

import numpy as np

from cav_coordinator.arrays import Floats

FAR_PAST = -1e6  # s; the separation of two vehicles that do not meet


@dataclass(frozen=True)
class Demand:
    """Vehicles by index. Times are those at which they pass their hold points."""

    lanes: list[list[int]]  # each from its head backwards
    ready: Floats  # the earliest, with no other vehicle of these
    separation: Floats  # [i, j]: the least time from i to j, if i goes first
    weight: Floats

    def cost(self, order: list[int]) -> float:
        """The weighted sum of passing times in this order."""
        ready, total = self.ready.copy(), 0.0
        for vehicle in order:
            total += self.weight[vehicle] * ready[vehicle]
            np.maximum(ready, ready[vehicle] + self.separation[vehicle], out=ready)
        return float(total)


def best_order(demand: Demand, width: int) -> list[int]:
    """Serve one lane's head at each step, keeping the `width` most promising partial orders.

    A partial order is rated by the times that it has fixed, plus the earliest that each other
    vehicle could pass behind them and behind its own lane. The work depends on the sizes alone.
    """
    lanes, depth = len(demand.lanes), max(map(len, demand.lanes))
    lengths = np.array([len(lane) for lane in demand.lanes])
    vehicle = np.array([lane + lane[-1:] * (depth - len(lane)) for lane in demand.lanes])
    slot = np.arange(depth)
    weight = (demand.weight[vehicle] * (slot < lengths[:, None])).ravel()
    separation = demand.separation[vehicle[:, :, None, None], vehicle]
    headway = np.maximum(demand.separation[vehicle[:, :-1], vehicle[:, 1:]], 0.0)
    queued = np.concatenate([np.zeros((lanes, 1)), headway.cumsum(axis=1)], axis=1)
    fingerprint = 1e-4 * np.sqrt(np.arange(2, lanes + 2))

    def in_lane(ready: Floats) -> Floats:
        ready = ready - queued
        for k in range(1, depth):  # `accumulate` is slow along a short axis
            np.maximum(ready[..., k], ready[..., k - 1], out=ready[..., k])
        return ready + queued

    ready, served = in_lane(demand.ready[vehicle])[None], np.zeros((1, lanes), np.intp)
    steps = []
    for _ in range(lengths.sum()):
        parent, lane = np.nonzero(served < lengths)
        head = served[parent, lane]
        ready, served = ready[parent], served[parent]
        child = np.arange(len(parent))
        served[child, lane] += 1
        pushed = ready[child, lane, head][:, None, None] + separation[lane, head]
        ready = in_lane(np.where(slot < served[:, :, None], ready, np.maximum(ready, pushed)))
        rating = ready.reshape(len(child), -1) @ weight + served @ fingerprint
        kept = np.unique(rating.round(7), return_index=True)[1][:width]
        ready, served = ready[kept], served[kept]
        steps.append((parent[kept], vehicle[lane[kept], head[kept]]))

    order, state = [], 0
    for parents, vehicles in reversed(steps):
        order.append(int(vehicles[state]))
        state = parents[state]
    return order[::-1]
