"""The size and kind of a track, by the evidence of its last scans."""

from cav_coordinator.arrays import Row
from cav_coordinator.numerics import ranked
from cav_coordinator.traffic.observations import Kind
from cav_coordinator.traffic.tracking.table import LOOKS, SMALL_WIDTH

VEHICLE_LENGTH = 3.0  # m; no walker or cyclist is this long and as wide as a car
WALKER_SIDE = 1.1  # m; no vehicle is this short
UNKNOWN, VEHICLE, PEDESTRIAN = int(Kind.UNKNOWN), int(Kind.VEHICLE), int(Kind.PEDESTRIAN)


def look(track: Row, seen: Row) -> None:
    """Take a detection. The size is one that a third of the scans reach."""
    slot, sizes = track["hits"] % LOOKS, track["sizes"]
    sizes[0, slot], sizes[1, slot] = seen["length"], seen["width"]
    track["kinds"][slot] = seen["kind"] + 1  # zero is an empty slot
    rank = LOOKS - 1 - min(track["hits"], LOOKS - 1) // 3
    track["length"], track["width"] = ranked(sizes[0], rank), ranked(sizes[1], rank)
    for side in range(2):
        track["cover"][side] = sizes[side, slot] * seen["joined"]


def kind_of(track: Row) -> int:
    """The commonest label, unless the size rules it out. Of equals, the more vulnerable."""
    kind, most = UNKNOWN, 0
    for label in range(PEDESTRIAN + 1):
        votes = 0
        for each in track["kinds"]:
            votes += each == label + 1
        if votes >= most:
            kind, most = label, votes
    if track["length"] >= VEHICLE_LENGTH and track["width"] >= SMALL_WIDTH and kind != UNKNOWN:
        return VEHICLE
    short = max(track["length"], track["width"]) < WALKER_SIDE
    return PEDESTRIAN if short and kind == VEHICLE else kind
