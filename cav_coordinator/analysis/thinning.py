"""Fewer samples that draw the same line."""

import numpy as np

from cav_coordinator.arrays import Floats, Ints


def thinned(time: Floats, columns: Floats) -> Ints:
    """Samples between which straight lines miss no column by more than 1 (Douglas-Peucker)."""
    kept = np.unique([0, len(time) - 1])
    while True:
        lines = [np.interp(time, time[kept], column[kept]) for column in columns]
        error = np.abs(np.array(lines) - columns).max(0)
        worst = np.repeat(np.maximum.reduceat(error, kept), np.diff(kept, append=len(time)))
        missed = np.flatnonzero((error > 1) & (error == worst))
        if not missed.size:
            return kept
        kept = np.union1d(kept, missed)
