"""Joins the boxes of one scan that are one road user: doubles, and the parts of a split."""

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from cav_coordinator.arrays import Ints, Row, Table
from cav_coordinator.compiled import kernel
from cav_coordinator.traffic.tracking.association import COAST
from cav_coordinator.traffic.tracking.motion import travel
from cav_coordinator.traffic.tracking.table import Detections, Tracks, is_small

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
    first, second = _pairs(seen, tracks, stamp, *noise)
    return _covered(seen, first.tolist(), second.tolist()) if len(first) else seen


def complete(track: Row, seen: Row, step: float) -> None:
    """Move a box that shows only a part of its track to where the whole would be."""
    spare = (track["length"] - seen["length"]) / 2
    if spare > PART / 2 and step <= COAST:
        miss = (seen["point"] - track["point"] - travel(track, step)) / track["heading"]
        seen["point"] -= min(max(miss.real, -spare), spare) * track["heading"]


@kernel
def _pairs(
    seen: Detections, tracks: Tracks, stamp: float, position_noise: float, speed_noise: float
) -> tuple[Ints, Ints]:
    """The boxes that belong together, the longer first."""
    first, second = [], []
    for a in range(len(seen)):
        for b in range(len(seen)):
            long, short = seen[a], seen[b]
            if long["length"] < short["length"] or (long["length"] == short["length"] and a >= b):
                continue
            gap = _gap(long, short, speed_noise)
            if gap < KNOWN_GAP:
                room = TOUCHING + TOUCHING_TIME * abs(long["speed"]) - 2 * position_noise
                touching = is_small(long["length"], long["width"]) or gap < room
                one, other = _home(long, tracks, stamp), _home(short, tracks, stamp)
                housed = min(one, other) >= 0
                distinct = housed and _began_apart(tracks[one], tracks[other])
                if (housed and one == other) or (touching and not distinct):
                    first.append(a)
                    second.append(b)
    return np.array(first, np.intp), np.array(second, np.intp)


def _gap(long: Row, short: Row, speed_noise: float) -> float:
    """Between two boxes in line; `KNOWN_GAP` or more if they cannot be one road user."""
    apart = (short["point"] - long["point"]) * long["facing"].conjugate()
    if abs(apart.imag) >= IN_LINE * max(long["width"], short["width"]):
        return KNOWN_GAP
    small = is_small(long["length"], long["width"])
    gap: float = abs(apart.real) - (long["length"] + short["length"]) / 2
    possible = (
        abs(apart) <= long["length"] + KNOWN_GAP
        and small == is_small(short["length"], short["width"])
        and (gap < 0 if small else abs((long["facing"] / short["facing"]).real) > ALIGNED)
        and abs(abs(long["speed"]) - abs(short["speed"])) < SAME_SPEED + 4 * speed_noise
    )
    return gap if possible else KNOWN_GAP


def _home(seen: Row, tracks: Table, stamp: float) -> int:
    """The longest track in whose box the detection lies; -1 if there is none."""
    home = -1
    for k in range(len(tracks)):
        track, elapsed = tracks[k], stamp - tracks[k]["stamp"]
        miss = (seen["point"] - track["point"] - travel(track, elapsed)) / track["heading"]
        inside = abs(miss) <= track["length"] / 2 and abs(miss.imag) < IN_LINE * track["width"]
        if inside and elapsed <= COAST and (home < 0 or track["length"] >= tracks[home]["length"]):
            home = k
    return home


def _began_apart(one: Row, other: Row) -> bool:
    gap = abs(one["origin"] - other["origin"]) - (one["length"] + other["length"]) / 2
    apart = abs(one["born"] - other["born"]) > BORN_APART or gap > KNOWN_GAP
    return bool(apart and min(one["hits"], other["hits"]) >= ESTABLISHED)


def _covered(seen: Table, first: list[int], second: list[int]) -> Table:
    """The longest box of each group grows to cover the others."""
    groups = DisjointSet(first + second)
    for pair in zip(first, second, strict=True):
        groups.merge(*pair)
    seen, keep = seen.copy(), np.ones(len(seen), bool)
    for group in groups.subsets():
        members = np.array(sorted(group))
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
