"""A road's reference line, and the cubics that OpenDRIVE lays along it."""

import math
from collections.abc import Sequence
from xml.etree.ElementTree import Element

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from cav_coordinator.arrays import Floats
from cav_coordinator.errors import InputError
from cav_coordinator.road.centre_line import distances
from cav_coordinator.road.maps.lanes import FAR, Complexes

STEP = 0.25  # m between the samples of a reference line


def number(element: Element, name: str, default: float | None = None) -> float:
    text = element.get(name)
    if not text and default is not None:
        return default
    try:
        value = float(text or "")
    except ValueError:
        value = math.nan
    if not abs(value) < FAR**3:  # the cubic of a very short record has huge coefficients
        raise InputError(f"its <{element.tag}> has no number for {name}")
    return value


def cubics(records: Sequence[Element], start: str, at: Floats) -> Floats:
    """The value of records with a, b, c and d, each of which holds from its `start` on."""
    if not records:
        return np.zeros_like(at)
    rows = np.array(sorted(([number(r, key, 0.0) for key in (start, *"abcd")] for r in records),
                           key=lambda row: row[0]))  # fmt: skip
    begins, a, b, c, d = rows[np.maximum(np.searchsorted(rows[:, 0], at, "right") - 1, 0)].T
    ds = np.maximum(at - begins, 0.0)
    return np.asarray(a + ds * (b + ds * (c + ds * d)))


class ReferenceLine:
    """The `planView` of a road."""

    def __init__(self, records: Sequence[Element]) -> None:
        kept = [each for each in records if number(each, "length") > 0]
        if not kept:
            raise InputError("it has no geometry")
        parts = [_sampled(each) for each in sorted(kept, key=lambda each: number(each, "s"))]
        s, self._places, headings = (np.concatenate(column) for column in zip(*parts, strict=True))
        self._s, self._headings = np.maximum.accumulate(s), np.unwrap(headings)

    def poses(self, s: ArrayLike, t: ArrayLike = 0.0) -> tuple[Complexes, Complexes]:
        """The places `t` to the left of it, and its directions. Past its ends it runs straight."""
        along = np.asarray(s, float)
        heading = np.exp(1j * np.interp(along, self._s, self._headings))
        beyond = along - np.clip(along, self._s[0], self._s[-1])
        place = np.interp(along, self._s, self._places)
        return place + (beyond + 1j * np.asarray(t, float)) * heading, heading


def _sampled(record: Element) -> tuple[Floats, Complexes, Floats]:
    length, heading = number(record, "length"), number(record, "hdg")
    along = np.linspace(0.0, length, math.ceil(length / STEP) + 1)
    shape = next((each for each in record if each.tag in _SHAPES), None)
    if shape is None:
        raise InputError(f"its <geometry> is none of {', '.join(_SHAPES)}")
    local, turned = _SHAPES[shape.tag](shape, along)
    places = complex(number(record, "x"), number(record, "y")) + local * np.exp(1j * heading)
    return number(record, "s") + along, places, heading + turned


def _clothoid(shape: Element, along: Floats) -> tuple[Complexes, Floats]:
    """A line, an arc or a spiral. Each step is the chord of an arc."""
    if shape.tag == "spiral":
        first, last = number(shape, "curvStart"), number(shape, "curvEnd")
    else:
        first = last = number(shape, "curvature") if shape.tag == "arc" else 0.0
    turned = along * (first + (last - first) * along / (2 * along[-1]))
    chords = np.diff(along) * np.sinc(np.diff(turned) / math.tau)
    steps = chords * np.exp(0.5j * (turned[:-1] + turned[1:]))
    return np.concatenate([[0], np.cumsum(steps)]), turned


def _polynomial(shape: Element, along: Floats) -> tuple[Complexes, Floats]:
    """Its parameter is not the distance along it, which is measured here."""
    plain = shape.tag == "poly3"
    if plain:
        terms = [complex(key == "b", number(shape, key)) for key in "abcd"]
    else:
        terms = [complex(number(shape, f"{key}U"), number(shape, f"{key}V")) for key in "abcd"]
    curve = Polynomial(terms)
    end = along[-1] if plain or shape.get("pRange") == "arcLength" else 1.0
    grid = np.linspace(0.0, end, len(along) + 16)
    points = np.asarray(curve(grid), complex)
    measured = distances(np.column_stack([points.real, points.imag]))
    parameter = np.interp(along if plain else along * measured[-1] / along[-1], measured, grid)
    inside = np.clip(parameter, end * 1e-6, end * (1 - 1e-6))  # an end may have no tangent
    return np.asarray(curve(parameter), complex), np.angle(curve.deriv()(inside))


_SHAPES = {
    "line": _clothoid,
    "arc": _clothoid,
    "spiral": _clothoid,
    "poly3": _polynomial,
    "paramPoly3": _polynomial,
}
