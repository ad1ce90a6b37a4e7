"""Sparse matrices, from entries that a kernel lists."""

import numpy as np
from numpy.typing import NDArray

from cav_coordinator.arrays import Floats, Ints

Entries = list[tuple[int, int, float]]
"""Each a row, a column and a value."""

Compressed = tuple[Floats, NDArray[np.int32], NDArray[np.int32]]
"""The values, their rows, and where each column starts."""


def no_entries() -> Entries:
    """Empty, in a way that tells Numba the type."""
    return [(0, 0, 0.0) for _ in range(0)]


def compressed(entries: Entries, rows: int, columns: int) -> Compressed:
    """By column, with the entries of one place summed."""
    row, column = np.empty(len(entries), np.intp), np.empty(len(entries), np.intp)
    order = np.empty(len(entries), np.intp)
    for k in range(len(entries)):
        row[k], column[k], order[k] = entries[k][0], entries[k][1], k
    values, indices = np.zeros(len(row)), np.empty(len(row), np.int32)
    starts, count, last = np.zeros(columns + 1, np.int32), 0, -1
    for k in _sorted(_sorted(order, row, rows), column, columns):
        if last < 0 or row[k] != row[last] or column[k] != column[last]:
            starts[column[k] + 1] += 1
            count += 1
        indices[count - 1], last = row[k], k
        values[count - 1] += entries[k][2]
    for k in range(columns):
        starts[k + 1] += starts[k]
    return values[:count], indices[:count], starts


def _sorted(order: Ints, key: Ints, size: int) -> Ints:
    """A stable counting sort, by keys that are below `size`."""
    places, result = np.zeros(size + 1, np.intp), np.empty(len(order), np.intp)
    for k in order:
        places[key[k] + 1] += 1
    for k in range(size):
        places[k + 1] += places[k]
    for k in order:
        result[places[key[k]]] = k
        places[key[k]] += 1
    return result
