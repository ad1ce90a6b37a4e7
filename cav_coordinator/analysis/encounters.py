"""The least time between two vehicles covering the same ground, from their footprints alone.

Testing every sample against every other would take hours for an hour's traffic. So each vehicle's
samples are bundled into legs of half a second, and samples are compared only where the boxes
around two legs overlap and could still beat the least gap known for that pair of vehicles.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from cav_coordinator.arrays import Bools, Floats, Ints
from cav_coordinator.road.overlap import Boxes, boxes_overlap

LEG = 0.5  # s
BLOCK = 20_000  # samples searched at once, which bounds the memory
BATCH = 8_000  # pairs of legs whose samples are compared at once
TICKS = 10_000  # to the second; times are compared as whole numbers


class Encounter(NamedTuple):
    """The rows at which the second vehicle is on ground that the first covered `gap` s earlier."""

    gap: float
    first: int
    second: int


@dataclass(frozen=True, eq=False)
class Footprints:
    """Samples in time order. `vehicle` numbers the vehicles from 0."""

    time: Floats
    vehicle: Ints
    cav: Bools
    boxes: Boxes


class _Legs(NamedTuple):
    rows: Ints  # one line a leg; a short leg repeats its last row
    slot: Ints
    boxes: Boxes


def closest_encounters(prints: Footprints, window: float) -> dict[tuple[int, int], Encounter]:
    """For each (first, second) pair of vehicles, the earliest of their closest encounters.

    Gaps over `window` are left out, and between two humans all but contacts. A contact has a gap
    of 0 and is listed in both orders.
    """
    tick = np.rint(prints.time * TICKS).astype(np.intp)
    slot = tick // round(LEG * TICKS)
    reach = int(np.ceil(window / LEG))
    found: dict[tuple[int, int], Encounter] = {}
    start = 0
    while start < len(slot):
        last = slot[min(start + BLOCK, len(slot)) - 1]
        middle, end = slot.searchsorted([last, last + reach], "right")
        legs = _legs(prints, slot, start, int(end))
        first, second = _overlapping_legs(prints, legs, last, reach)
        lag = legs.slot[second] - legs.slot[first]
        for step in range(reach + 1):
            a, b = legs.rows[first[lag == step]], legs.rows[second[lag == step]]
            useful = (tick[b[:, 0]] - tick[a[:, -1]]) / TICKS <= _known(prints, a, b, found, window)
            a, b = a[useful], b[useful]
            for k in range(0, len(a), BATCH):
                _compare(prints, tick, a[k : k + BATCH], b[k : k + BATCH], window, found)
        start = int(middle)
    return found


def _legs(prints: Footprints, slot: Ints, start: int, end: int) -> _Legs:
    order = start + np.lexsort((prints.vehicle[start:end], slot[start:end]))
    changes = (np.diff(slot[order]) != 0) | (np.diff(prints.vehicle[order]) != 0)
    begins = np.flatnonzero(np.append(True, changes))
    sizes = np.diff(begins, append=len(order))
    rows = order[begins[:, None] + np.minimum(np.arange(sizes.max()), sizes[:, None] - 1)]

    own, middle = prints.boxes.take(rows), prints.boxes.take(order[begins + sizes // 2])
    east, north = np.cos(middle.yaw)[:, None], np.sin(middle.yaw)[:, None]
    dx, dy = own.x - middle.x[:, None], own.y - middle.y[:, None]
    turn = own.yaw - middle.yaw[:, None]
    cos, sin = np.abs(np.cos(turn)), np.abs(np.sin(turn))
    along = np.abs(dx * east + dy * north) + own.half_length * cos + own.half_width * sin
    across = np.abs(dy * east - dx * north) + own.half_length * sin + own.half_width * cos
    around = middle._replace(half_length=along.max(1) + 1e-6, half_width=across.max(1) + 1e-6)
    return _Legs(rows, slot[rows[:, 0]], around)


def _overlapping_legs(prints: Footprints, legs: _Legs, last: int, reach: int) -> tuple[Ints, Ints]:
    """Ordered pairs of legs: the first up to slot `last`, the second at most `reach` later."""
    radius = np.hypot(legs.boxes.half_length, legs.boxes.half_width)
    apart = 2 * float(radius.max())
    points = np.column_stack([legs.boxes.x, legs.boxes.y, legs.slot * (apart / (reach + 0.5))])
    # Legs are in time order, and the tree returns each pair with its lower index first.
    a, b = cKDTree(points).query_pairs(apart, p=np.inf, output_type="ndarray").T
    vehicle = prints.vehicle[legs.rows[:, 0]]
    keep = (vehicle[a] != vehicle[b]) & (legs.slot[a] <= last)
    a, b = a[keep], b[keep]
    centre = legs.boxes.x + 1j * legs.boxes.y
    keep = np.abs(centre[a] - centre[b]) <= radius[a] + radius[b]
    a, b = a[keep], b[keep]
    keep = boxes_overlap(legs.boxes.take(a), legs.boxes.take(b))
    a, b = a[keep], b[keep]
    both_ways = legs.slot[a] == legs.slot[b]
    return np.append(a, b[both_ways]), np.append(b, a[both_ways])


def _known(
    prints: Footprints, a: Ints, b: Ints, found: dict[tuple[int, int], Encounter], window: float
) -> Floats:
    """For each pair of legs, the gap that it has to match to be of interest."""
    keys, pair = np.unique(_pair_keys(prints, a[:, 0], b[:, 0]), return_inverse=True)
    known = [found.get(divmod(key, 1 << 32)) for key in keys.tolist()]
    least = np.array([window if each is None else each.gap for each in known])
    return np.where(prints.cav[a[:, 0]] | prints.cav[b[:, 0]], least[pair], 0.0)


def _pair_keys(prints: Footprints, first: Ints, second: Ints) -> Ints:
    return (prints.vehicle[first] << 32) + prints.vehicle[second]


def _compare(
    prints: Footprints,
    tick: Ints,
    a: Ints,
    b: Ints,
    window: float,
    found: dict[tuple[int, int], Encounter],
) -> None:
    """Test the samples of legs `a` against those of legs `b`, and keep what is closest."""
    gaps = (tick[b][:, None, :] - tick[a][:, :, None]) / TICKS
    known = _known(prints, a, b, found, window)[:, None, None]
    leg, i, j = np.nonzero((gaps >= 0) & (gaps <= known))
    first, second, gap = a[leg, i], b[leg, j], gaps[leg, i, j]
    hit = boxes_overlap(prints.boxes.take(first), prints.boxes.take(second))
    first, second, gap = first[hit], second[hit], gap[hit]
    order = np.lexsort((first, gap))
    keys, best = np.unique(_pair_keys(prints, first, second)[order], return_index=True)
    for key, k in zip(keys.tolist(), order[best].tolist(), strict=True):
        pair = divmod(key, 1 << 32)
        encounter = Encounter(float(gap[k]), int(first[k]), int(second[k]))
        found[pair] = min(encounter, found.get(pair, encounter))
