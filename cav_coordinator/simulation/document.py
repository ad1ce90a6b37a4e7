"""Turns a YAML file into mappings, lists and text, whichever editor saved it.

Scalars stay text, as typed. Only the key tells whether `007`, `1.10` or `no` is an id, a number or
a flag, so `section.Section` converts them.
"""

import codecs
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from cav_coordinator.errors import InputError

MAX_BYTES = 8_000_000
MAX_VALUES = 500_000  # with aliases expanded
MAX_DEPTH = 20

_MARKS = (  # UTF-32's little-endian mark begins with UTF-16's, so it is tried first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Bare(str):
    """A scalar that was typed without quotes."""

    __slots__ = ()


def read_document(path: Path) -> object:
    """The file's one YAML document; None if it is empty."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"is larger than {MAX_BYTES // 1_000_000} MB")
    text = _decode(data)
    try:
        return _Builder(text).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        tabs = any("\t" in each for each in text.split("\n")[line : line + 1])
        cause = ", ".join(filter(None, (error.context, error.problem)))
        hint = "; indent with spaces, not tabs" * tabs
        raise InputError(f"line {line + 1} is not valid YAML: {cause}{hint}") from None
    except yaml.YAMLError as error:
        raise InputError(f"is not YAML text: {str(error).splitlines()[0]}") from None


def _decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and 0 in data[:2]:  # UTF-16 without a mark
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line} is not {encoding.upper()}; save the file as UTF-8") from None
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    # Text pasted from a web page is indented with no-break spaces.
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\u00a0", " ")


class _Builder:
    """Builds from parser events, so that depth and size are limited before they cost anything."""

    def __init__(self, text: str) -> None:
        loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
        self._events: Iterator[Any] = yaml.parse(text, loader)
        self._anchors: dict[str, tuple[object, int]] = {}
        self._values = 0

    def document(self) -> object:
        documents = [
            self._value(next(self._events), 0)
            for event in self._events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
        filled = [document for document in documents if document != ""]
        if len(filled) > 1:
            raise InputError("holds more than one YAML document")
        return filled[0] if filled else None

    def _value(self, event: Any, depth: int) -> object:
        if depth > MAX_DEPTH:
            raise _error(event, f"nested more than {MAX_DEPTH} deep")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise _error(event, f"the alias *{event.anchor} refers to nothing before it")
            value, size = self._anchors[event.anchor]
            self._count(event, size)
            return value
        before = self._values
        self._count(event, 1)
        if event.tag and event.tag.removeprefix("tag:yaml.org,2002:") not in _PLAIN_TAGS:
            raise _error(event, f"the tag {event.tag} is not supported")
        if isinstance(event, yaml.ScalarEvent):
            value = event.value if event.style or event.tag else Bare(event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(item, depth + 1) for item in self._children()]
        else:
            value = self._mapping(depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = value, self._values - before
        return value

    def _mapping(self, depth: int) -> dict[str, object]:
        own: dict[str, object] = {}
        merged: dict[str, object] = {}
        for event in self._children():
            key, value = self._value(event, depth), self._value(next(self._events), depth)
            if not isinstance(key, str):
                raise _error(event, "a key must be text")
            if key in own:
                raise _error(event, f"the key {key[:80]!r} is given twice")
            if key != "<<":
                own[str(key)] = value
                continue
            for defaults in value if isinstance(value, list) else [value]:
                if not isinstance(defaults, dict):
                    raise _error(event, "<< takes a mapping or a list of mappings")
                merged = defaults | merged
        return merged | own

    def _children(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _count(self, event: Any, values: int) -> None:
        self._values += values
        if self._values > MAX_VALUES:
            raise _error(event, f"more than {MAX_VALUES:,} values, with aliases expanded")


_PLAIN_TAGS = ("!", "str", "int", "float", "bool", "seq", "map")


def _error(event: Any, cause: str) -> InputError:
    return InputError(f"line {event.start_mark.line + 1}: {cause}")
