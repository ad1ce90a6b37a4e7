"""What a scan does to the table of tracks, and what is read back from it."""

import cmath
from typing import Any

import numpy as np

from cav_coordinator.arrays import Bools, Floats, Ints, Matrix, Row
from cav_coordinator.compiled import kernel
from cav_coordinator.traffic.tracking.appearance import kind_of, look
from cav_coordinator.traffic.tracking.motion import (
    LONGEST_STEP,
    estimate,
    start_motion,
    update_motion,
)
from cav_coordinator.traffic.tracking.noise import note_residuals, set_noise
from cav_coordinator.traffic.tracking.pieces import complete
from cav_coordinator.traffic.tracking.table import Detections, Tracks

CONFIRMING_SCANS = 3
CONFIRMING_TIME = 0.19  # s over which two scans are enough
FORGOTTEN_AFTER = 4  # scans in a row without a track that is not confirmed


@kernel
def begin(tracks: Tracks, seen: Detections, stamp: float, noise: float, speed_noise: float) -> None:
    """Fill empty rows, one from each detection."""
    for k in range(len(tracks)):
        track = tracks[k]
        start_motion(track, seen[k], noise, speed_noise)
        look(track, seen[k])
        track["born"], track["stamp"], track["hits"] = stamp, stamp, 1
        track["origin"] = seen[k]["point"]


@kernel
def measure(tracks: Tracks, rows: Ints, seen: Detections, columns: Ints, stamp: float) -> Matrix:
    """The residuals of these pairs of a track and a detection, as far as they have any yet."""
    residuals, count = np.zeros((len(rows), 4)), 0
    for k in range(len(rows)):
        track, detection = tracks[rows[k]], seen[columns[k]]
        step = min(stamp - track["stamp"], LONGEST_STEP)
        complete(track, detection, step)
        count += note_residuals(track, detection, step, residuals[count])
    return residuals[:count]


@kernel
def advance(
    tracks: Tracks,
    rows: Ints,
    seen: Detections,
    columns: Ints,
    stamp: float,
    pooled: Floats,
    whole: bool,
) -> Bools:
    """Continue these tracks. A `whole` scan has missed the others. Returns which are kept."""
    for k in range(len(tracks) if whole else 0):
        if not tracks[k]["misses"]:
            tracks[k]["missed_at"] = stamp
        tracks[k]["misses"] += 1
    for k in range(len(rows)):
        track, detection = tracks[rows[k]], seen[columns[k]]
        step = min(stamp - track["stamp"], LONGEST_STEP)
        update_motion(track, detection, step, set_noise(track, pooled))
        look(track, detection)
        track["stamp"], track["misses"] = stamp, 0
        track["hits"] += 1
    kept = np.empty(len(tracks), np.bool_)
    for k in range(len(tracks)):
        kept[k] = _confirmed(tracks[k]) or tracks[k]["misses"] < FORGOTTEN_AFTER
    return kept


@kernel
def read_out(tracks: Tracks, offset: float) -> list[tuple[Any, Any, Any]]:
    """For each track its motion and size, the doubts about those, and its evidence."""
    found = []
    for k in range(len(tracks)):
        track = tracks[k]
        point, heading, speed, acceleration, position_error, speed_error = estimate(track)
        length, width = (
            max(track["cover"][0], track["length"]),
            max(track["cover"][1], track["width"]),
        )
        yaw, stamp = cmath.phase(heading), track["stamp"] + offset
        state = stamp, point, yaw, speed, acceleration, length, width
        doubts = kind_of(track), position_error, speed_error, _confirmed(track)
        evidence = (
            track["born"] + offset,
            track["hits"],
            track["misses"],
            track["missed_at"] + offset,
        )
        found.append((state, doubts, evidence))
    return found


def _confirmed(track: Row) -> bool:
    """Rule 7: one scan does not confirm a track."""
    lasted = track["stamp"] - track["born"] >= CONFIRMING_TIME
    return bool(track["hits"] >= CONFIRMING_SCANS or lasted)
