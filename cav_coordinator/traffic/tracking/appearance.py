"""The size and kind of a track, by the evidence of its last scans."""

import numpy as np

from cav_coordinator.arrays import Ints, Table
from cav_coordinator.traffic.observations import Kind
from cav_coordinator.traffic.tracking.table import LOOKS, SMALL_WIDTH

VEHICLE_LENGTH = 3.0  # m; no walker or cyclist is this long and as wide as a car
WALKER_SIDE = 1.1  # m; no vehicle is this short


def look(tracks: Table, seen: Table) -> None:
    """Take one detection for each track. Its size is one that a third of the scans reach."""
    rows, hits = np.arange(len(tracks)), tracks["hits"]
    slot, size = hits % LOOKS, np.array([seen["length"], seen["width"]]).T
    tracks["sizes"][rows, :, slot] = size
    tracks["kinds"][rows, slot] = seen["kind"] + 1  # zero is an empty slot
    rank = LOOKS - 1 - np.minimum(hits, LOOKS - 1) // 3
    tracks["length"], tracks["width"] = np.sort(tracks["sizes"])[rows, :, rank].T
    tracks["cover"] = size * seen["joined"][:, None]


def kinds(tracks: Table) -> Ints:
    """The commonest label, unless the size rules it out. Of equals, the more vulnerable."""
    labels = np.array(sorted(Kind, reverse=True))
    votes = (tracks["kinds"][:, :, None] == labels + 1).sum(axis=1)
    kind, length, width = labels[votes.argmax(axis=1)], tracks["length"], tracks["width"]
    large = (length >= VEHICLE_LENGTH) & (width >= SMALL_WIDTH)
    kind[large & (kind != Kind.UNKNOWN)] = Kind.VEHICLE
    kind[(np.maximum(length, width) < WALKER_SIDE) & (kind == Kind.VEHICLE)] = Kind.PEDESTRIAN
    return np.asarray(kind)
