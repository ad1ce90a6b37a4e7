"""Finds what is near a point without looking at everything."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Generic, TypeVar

Item = TypeVar("Item")

SQUARE = 10.0  # m


class Neighbours(Generic[Item]):
    """Items filed under the squares of the ground that they reach."""

    def __init__(self) -> None:
        self._squares: dict[tuple[int, int], list[Item]] = defaultdict(list)

    def add(self, item: Item, point: complex, reach: float) -> None:
        for square in _squares(point, reach):
            self._squares[square].append(item)

    def at(self, point: complex) -> list[Item]:
        """In the order added: all whose reach covers the point, and some more."""
        return self._squares.get((int(point.real // SQUARE), int(point.imag // SQUARE)), [])


def _squares(point: complex, reach: float) -> Iterator[tuple[int, int]]:
    def span(middle: float) -> range:
        return range(int((middle - reach) // SQUARE), int((middle + reach) // SQUARE) + 1)

    return ((x, y) for x in span(point.real) for y in span(point.imag))
