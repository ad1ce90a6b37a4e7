"""Reads typed values out of one mapping of a scenario, with errors that name the key."""

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from numbers import Real
from typing import Any, NamedTuple

from cav_coordinator.errors import InputError, unknown
from cav_coordinator.simulation.document import Bare
from cav_coordinator.simulation.scenario import Pairs

MAX_NAME = 64  # characters
MAX_ROWS = 50_000
_NULLS = ("", "~", "null", "Null", "NULL")
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_SYNONYMS = {
    **dict.fromkeys(("bicycle", "bike", "cycle"), "cyclist"),
    **dict.fromkeys(("car", "van", "truck", "bus"), "vehicle"),
    **dict.fromkeys(("person", "walker"), "pedestrian"),
    "human": "hdv",
}


class UnknownKeyError(InputError):
    """A key that its section does not take. The message ends with `hint`."""

    def __init__(self, message: str, key: str = "") -> None:
        super().__init__(message)
        self.key, self.hint = key, message.rpartition("; ")[2]


class Range(NamedTuple):
    """The values that a number may take, both ends included."""

    low: float
    high: float
    unit: str = ""


TIME = Range(0, 86_400, "s")
CHANCE = Range(0, 1)
SPEED = Range(0, 70, "m/s")
COORDINATE = Range(-1e8, 1e8, "m")


@contextmanager
def at(where: str) -> Iterator[None]:
    """Put `where` before the message of an `InputError`."""
    try:
        yield
    except InputError as error:
        error.args = (f"{where}: {error}" if where else str(error),)
        raise error from None


def is_null(value: object) -> bool:
    return value is None or (isinstance(value, Bare) and value in _NULLS)


def as_number(value: object, allowed: Range | None = None) -> float:
    if isinstance(value, bool) or not isinstance(value, str | Real):
        raise InputError(f"must be a number, not {_shown(value)}")
    text = str(value).strip().replace("\u2212", "-")
    try:
        number = float(re.sub(r"(?i)\.(?=nan|inf)", "", text))
    except ValueError:
        hint = "; write decimals with a point" * bool(re.fullmatch(r"-?[\d.]+,\d+", text))
        raise InputError(f"must be a number, not {_shown(value)}{hint}") from None
    if not math.isfinite(number):
        raise InputError(f"must be a finite number, not {'NaN' if math.isnan(number) else text}")
    if allowed and not allowed.low <= number <= allowed.high:
        limits = f"{allowed.low:g} to {allowed.high:g} {allowed.unit}".strip()
        raise InputError(f"must be from {limits}, not {number:g}")
    return number


def as_flag(value: object) -> bool:
    flag = _FLAGS.get(str(value).strip().lower()) if isinstance(value, str | bool) else None
    if flag is None:
        raise InputError(f"must be true or false, not {_shown(value)}")
    return flag


def as_name(value: object) -> str:
    """An id or a name, as it was typed."""
    if not isinstance(value, str | Real):
        raise InputError(f"must be text, not {_shown(value)}")
    name = str(value).strip()
    if not 0 < len(name) <= MAX_NAME or not name.isprintable():
        raise InputError(f"must be 1 to {MAX_NAME} printable characters, not {_shown(value)}")
    return name


class Section:
    """A mapping under the key `path`. `normal` collects what was read from it, as plain data."""

    def __init__(self, value: object, path: str, keys: Collection[str] | None) -> None:
        self.path = path
        self.normal: dict[str, Any] = {}
        with at(path):
            if not is_null(value) and not isinstance(value, Mapping):
                raise InputError(f"must be a mapping of keys to values, not {_shown(value)}")
            given = value if isinstance(value, Mapping) else {}
            self.values: dict[str, object] = {str(key): each for key, each in given.items()}
            if keys is not None:
                self.allow(keys)

    def allow(self, keys: Collection[str]) -> None:
        """Refuse any other key."""
        for key, value in self.values.items():
            if key not in keys:
                if key.isdigit() and is_null(value):  # what `{speed: 1,5}` parses to
                    raise InputError(f"stray {key!r} after a comma; write decimals with a point")
                raise UnknownKeyError(str(unknown("key", key, keys)), key)

    def __contains__(self, key: str) -> bool:
        return not is_null(self.values.get(key))

    def where(self, key: str) -> str:
        return f"{self.path}.{key}" if self.path else key

    def error(self, key: str, cause: str) -> InputError:
        return InputError(f"{self.where(key)}: {cause}")

    def _refuse_blank(self, key: str) -> None:
        """A value that was lost in an edit must not turn into the default."""
        if self.values.get(key) == "":
            raise self.error(key, "has no value; give one, or remove the key")

    def number(self, key: str, default: float, allowed: Range | None = None) -> float:
        self._refuse_blank(key)
        if key not in self:
            return default
        with at(self.where(key)):
            number = self.normal[key] = as_number(self.values[key], allowed)
        return number

    def seed(self, default: int) -> int:
        number = self.number("seed", default, Range(0, 1e15))
        if number != int(number):
            raise self.error("seed", f"must be a whole number, not {number:g}")
        if "seed" in self:
            self.normal["seed"] = int(number)
        return int(number)

    def flag(self, key: str, default: bool) -> bool:
        self._refuse_blank(key)
        if key not in self:
            return default
        with at(self.where(key)):
            flag = self.normal[key] = as_flag(self.values[key])
        return flag

    def name(self, key: str, default: str) -> str:
        self._refuse_blank(key)
        if self.values.get(key) is None:
            return default
        with at(self.where(key)):
            name = self.normal[key] = as_name(self.values[key])
        return name

    def choice(self, key: str, default: str, choices: Collection[str]) -> str:
        """One of `choices`, capitals apart."""
        self._refuse_blank(key)
        if key not in self:
            return default
        chosen = self.normal[key] = self.name(key, default).lower()
        if chosen not in choices:
            nearest = get_close_matches(_SYNONYMS.get(chosen, chosen), choices, n=1, cutoff=0.6)
            hint = f"did you mean {nearest[0]!r}? " if nearest else ""
            listed = f"{hint}known: {', '.join(sorted(choices))}"
            raise self.error(key, f"unknown {key} {_shown(self.values[key])}; {listed}")
        return chosen

    def section(self, key: str, keys: Collection[str] | None) -> "Section":
        section = Section(self.values.get(key), self.where(key), keys)
        if key in self:
            self.normal[key] = section.normal
        return section

    def items(self, key: str, most: int) -> Sequence[object]:
        if key not in self:
            return ()
        items = self.values[key]
        if not isinstance(items, list | tuple):
            raise self.error(key, f"must be a list, not {_shown(items)}")
        if len(items) > most:
            raise self.error(key, f"has {len(items):,} items; {most:,} is the most")
        return items

    def numbers(self, key: str, allowed: Range) -> list[float]:
        items = self.items(key, MAX_ROWS)
        with at(self.where(key)):
            numbers = self.normal[key] = [as_number(item, allowed) for item in items]
        return numbers

    def point(self, key: str) -> tuple[float, float]:
        numbers = self.numbers(key, COORDINATE)
        if len(numbers) != 2:
            raise self.error(key, f"must be [x, y], not a list of {len(numbers)}")
        return numbers[0], numbers[1]

    def sections(self, key: str, keys: Collection[str], most: int) -> list["Section"]:
        sections = [
            Section(item, f"{self.where(key)}[{k}]", keys)
            for k, item in enumerate(self.items(key, most))
        ]
        if sections:
            self.normal[key] = [section.normal for section in sections]
        return sections

    def rows(self, key: str, **columns: Range) -> list[list[float]]:
        """A list of rows of numbers, such as [[x, y], ...]."""
        rows = []
        for k, row in enumerate(self.items(key, MAX_ROWS)):
            with at(f"{self.where(key)}[{k}]"):
                if not isinstance(row, list | tuple) or len(row) != len(columns):
                    raise InputError(f"must be [{', '.join(columns)}], not {_shown(row)}")
                rows.append([as_number(*cell) for cell in zip(row, columns.values(), strict=True)])
        if rows:
            self.normal[key] = rows
        return rows

    def table(self, key: str, **columns: Range) -> list[list[float]]:
        """As `rows`, with a first column that rises."""
        rows = self.rows(key, **columns)
        for k in range(1, len(rows)):
            if rows[k][0] <= rows[k - 1][0]:
                cause = f"{next(iter(columns))} must rise, but {rows[k][0]:g} follows"
                raise self.error(f"{key}[{k}]", f"{cause} {rows[k - 1][0]:g}")
        return rows

    def spans(self, key: str) -> Pairs:
        """[[from, to], ...] in seconds."""
        rows = self.rows(key, **{"from": TIME, "to": Range(0, math.inf, "s")})
        for k, (start, end) in enumerate(rows):
            if end < start:
                raise self.error(f"{key}[{k}]", f"ends at {end:g} s, before it starts")
        return tuple((start, end) for start, end in rows)


def _shown(value: object) -> str:
    if isinstance(value, Mapping):
        return "a mapping"
    if isinstance(value, list | tuple):
        return f"a list of {len(value)}"
    return "nothing" if is_null(value) else repr(str(value)[:80])
