"""Joins the boxes of one scan that are one road user: doubles, and the parts of a split."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from cav_coordinator.arrays import Bools, Floats, Ints, Table
from cav_coordinator.traffic.tracking import motion
from cav_coordinator.traffic.tracking.association import COAST, near
from cav_coordinator.traffic.tracking.table import is_small

TOUCHING = 0.6  # m between boxes in line that no two vehicles leave, standing
TOUCHING_TIME = 0.1  # s of travel that add to it
KNOWN_GAP = 2.5  # m between boxes that both lie in the box of one track
IN_LINE = 0.75  # of a width, by which they may be side by side
ALIGNED = 0.85  # cosine between their axes
SAME_SPEED = 1.5  # m/s
LONGEST, WIDEST = 26.0, 4.5  # m; nothing larger is one road user
ESTABLISHED = 8  # scans
BORN_APART = 0.7  # s
PART = 1.5  # m by which a box is shorter than its track if it shows only a part


def join(seen: Table, tracks: Table, stamp: float, noise: tuple[float, float]) -> Table:
    """The detections, with one box over each group. `noise` is of position and of speed."""
    a, b = near(seen["point"], seen["point"], seen["length"] + KNOWN_GAP)
    length = seen["length"]
    longer = (length[a] > length[b]) | ((length[a] == length[b]) & (a < b))
    a, b = a[longer], b[longer]
    apart = (seen["point"][b] - seen["point"][a]) / seen["facing"][a]
    in_line = np.abs(apart.imag) < IN_LINE * np.maximum(seen["width"][a], seen["width"][b])
    if not in_line.any():
        return seen
    a, b, apart = a[in_line], b[in_line], apart[in_line]
    small, speed = is_small(length, seen["width"]), np.abs(seen["speed"])
    gap = np.abs(apart.real) - (length[a] + length[b]) / 2
    possible = (
        (small[a] == small[b])
        & (small[a] | (np.abs((seen["facing"][a] / seen["facing"][b]).real) > ALIGNED))
        & (np.abs(speed[a] - speed[b]) < SAME_SPEED + 4 * noise[1])
        & (gap < np.where(small[a], 0.0, KNOWN_GAP))
    )
    if not possible.any():
        return seen
    a, b, gap = a[possible], b[possible], gap[possible]
    touching = small[a] | (gap < TOUCHING + TOUCHING_TIME * speed[a] - 2 * noise[0])
    together, distinct = _history(seen, tracks, stamp, a, b)
    one = together | (touching & ~distinct)
    return _covered(seen, a[one], b[one]) if one.any() else seen


def complete(tracks: Table, seen: Table, step: Floats) -> None:
    """Move a box that shows only a part of its track to where the whole would be."""
    spare = (tracks["length"] - seen["length"]) / 2
    part = (spare > PART / 2) & (step <= COAST)
    if part.any():
        miss = (seen["point"] - tracks["point"] - motion.travel(tracks, step)) / tracks["heading"]
        seen["point"] -= np.where(part, np.clip(miss.real, -spare, spare), 0) * tracks["heading"]


def _history(seen: Table, tracks: Table, stamp: float, a: Ints, b: Ints) -> tuple[Bools, Bools]:
    """Which pairs lie in the box of one track, and which in two that began apart."""
    elapsed = stamp - tracks["stamp"]
    predicted = tracks["point"] + motion.travel(tracks, np.minimum(elapsed, COAST))
    rows, columns = near(predicted, seen["point"], tracks["length"] / 2 * (elapsed <= COAST))
    if not rows.size:
        return np.zeros(len(a), bool), np.zeros(len(a), bool)
    across = ((seen["point"][columns] - predicted[rows]) / tracks["heading"][rows]).imag
    inside = np.flatnonzero(np.abs(across) < IN_LINE * tracks["width"][rows])
    inside = inside[np.argsort(tracks["length"][rows[inside]], kind="stable")]
    home = np.full(len(seen), -1)
    home[columns[inside]] = rows[inside]  # the longest, of several
    first, second = home[a], home[b]
    housed, hits, born = (first >= 0) & (second >= 0), tracks["hits"], tracks["born"]
    established = np.minimum(hits[first], hits[second]) >= ESTABLISHED
    origin, half = tracks["origin"], tracks["length"] / 2
    gap = np.abs(origin[first] - origin[second]) - half[first] - half[second]
    apart = (np.abs(born[first] - born[second]) > BORN_APART) | (gap > KNOWN_GAP)
    return housed & (first == second), housed & established & apart


def _covered(seen: Table, a: Ints, b: Ints) -> Table:
    """The longest box of each group grows to cover the others."""
    links = coo_array((np.ones(len(a)), (a, b)), shape=(len(seen), len(seen)))
    _, groups = connected_components(links, directed=False)
    seen, keep = seen.copy(), np.ones(len(seen), bool)
    for group in np.unique(groups[a]):
        members = np.flatnonzero(groups == group)
        boxes = seen.take(members)
        main = members[boxes["length"].argmax()]
        origin, facing = seen["point"][main], seen["facing"][main]
        centres = (boxes["point"] - origin) / facing
        back, front = (centres.real + side * boxes["length"] / 2 for side in (-1, 1))
        right, left = (centres.imag + side * boxes["width"] / 2 for side in (-1, 1))
        low, high = complex(back.min(), right.min()), complex(front.max(), left.max())
        size = high - low
        if size.real <= LONGEST and size.imag <= WIDEST:
            keep[members] = members == main
            seen["point"][main] = origin + (low + high) / 2 * facing
            seen["length"][main], seen["width"][main] = size.real, size.imag
            seen["joined"][main] = True
    return seen.compress(keep)
