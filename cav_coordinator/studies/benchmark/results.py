"""What a study is given, and what it returns: plain data, from which every output is made."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeVar

from cav_coordinator.arrays import Floats

Cell = str | int | float | None
Numbers = Sequence[float] | Floats
Value = TypeVar("Value")


@dataclass(frozen=True)
class Size:
    """How much a study runs. A quick one shows that it works, and is too small to judge by."""

    quick: bool = False
    effort: int = 1

    def pick(self, quick: Value, full: Value) -> Value:
        return quick if self.quick else full

    def count(self, quick: int, full: int) -> int:
        """A number of seeds or seconds, which grows with the effort."""
        return quick if self.quick else full * self.effort


@dataclass(frozen=True)
class Table:
    """A table of results. A cell that is None or NaN is shown as a dash."""

    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]


@dataclass(frozen=True)
class Chart:
    """`series` holds x and y by name. For `stacked` bars and `boxes`, x is only a label."""

    kind: Literal["lines", "curves", "points", "stacked", "boxes"]
    x_label: str
    y_label: str
    series: Mapping[str, tuple[Numbers, Numbers]]
    title: str = ""
    log: Literal["", "y", "xy"] = ""
    limits: Mapping[str, float] = field(default_factory=dict)  # levels to mark, by name


@dataclass(frozen=True)
class Target:
    """A figure that must not exceed its bound, or with `at_least` not fall below it."""

    name: str
    measured: float
    bound: float
    at_least: bool = False
    safety: bool = False  # judged at any size

    @classmethod
    def no_collisions(cls, count: int) -> "Target":
        return cls("Collisions", count, 0, safety=True)

    def verdict(self, size: Size) -> str:
        if math.isnan(self.measured) or (size.quick and not self.safety):
            return "not judged"
        met = self.measured >= self.bound if self.at_least else self.measured <= self.bound
        return "met" if met else "MISSED"


@dataclass(frozen=True)
class Result:
    """All that one study found."""

    tables: Sequence[Table]
    charts: Sequence[Chart]
    targets: Sequence[Target] = ()
    notes: Sequence[str] = ()


def shown(cell: Cell) -> str:
    """A cell as text, rounded to about three digits."""
    if cell is None or (isinstance(cell, float) and not math.isfinite(cell)):
        return "-"
    if not isinstance(cell, float):
        return str(cell)
    digits = sum(abs(cell) < size for size in (1000, 10, 0.1))
    return f"{round(cell, digits) + 0.0:.{digits}f}"
