"""Opens a map as XML, tells its format, and names what is wrong with the file."""

import gzip
import re
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import ModuleType
from xml.parsers import expat

from cav_coordinator.errors import InputError

MAX_BYTES = 300_000_000  # unpacked
SUFFIXES = (".osm", ".xml", ".xodr", ".gz", ".pbf", ".bz2", ".zip")
ROOTS = ("osm", "net", "OpenDRIVE")
_KINDS = "a Lanelet2 or OpenStreetMap .osm, SUMO .net.xml or OpenDRIVE .xodr map"
_XML = re.compile(rb"\W*<(\?xml|!--|osm|net|OpenDRIVE)")
_PACKED = {
    rb".{6}OSMHeader": "is in OpenStreetMap's PBF format; `osmium cat FILE -o map.osm` converts it",
    rb"BZh": "is packed with bzip2; unpack it first",
    rb"PK\x03\x04": "is a zip archive; unpack it first",
}

Attributes = Mapping[str, str]


class _Found(Exception):  # noqa: N818
    """Ends the parsing at the first element."""


def library(module: str, package: str) -> ModuleType:
    """Import a module of the `maps` extra."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f'reading this map needs {package}: pip install ".[maps]" in the checkout. Where that '
            "does not install, use a file from `cav-coordinator junction --save` instead"
        ) from error


def is_map(file: Path) -> bool:
    """Whether a file is meant as a map rather than a scenario, by its name or its beginning."""
    if file.suffix.lower() in SUFFIXES:
        return True
    try:
        return bool(_XML.match(next(chunks(file), b"")[:200].replace(b"\0", b"")))
    except InputError:
        return False


def root_element(file: Path) -> str:
    """Which of `ROOTS` the file has. Its content decides, not its name."""
    head = next(chunks(file), b"")
    for start, cause in _PACKED.items():
        if re.match(start, head, re.DOTALL):
            raise InputError(cause)
    names = []

    def first(name: str, _: Attributes) -> None:
        names.append(name)
        raise _Found

    with suppress(_Found):
        parse(file, first)
    if names[0] not in ROOTS:
        raise InputError(f"is XML that begins with <{names[0][:40]}>, not {_KINDS}")
    return names[0]


def has_lanelets(file: Path) -> bool:
    """Whether an OSM file is a Lanelet2 map. Parsing a town's export to tell would be slow."""
    tail = b""
    for chunk in chunks(file):
        tail = tail[-20:] + chunk.replace(b"\0", b"")  # as good as decoded, if it is UTF-16
        if b'"lanelet"' in tail or b"'lanelet'" in tail:
            return True
    return False


def parse(
    file: Path,
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    """Stream the file's elements to `start` and `end`. Their faults are given the line."""
    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.buffer_text = text, True
    parser.EntityDeclHandler = parser.StartDoctypeDeclHandler = _refuse_doctype
    size = 0
    try:
        for chunk in chunks(file):
            size += len(chunk)
            parser.Parse(chunk, False)
    except expat.ExpatError as error:
        cause = f"line {error.lineno}: {expat.ErrorString(error.code)}"
        raise InputError(f"is not well-formed XML ({cause}); it must be {_KINDS}") from None
    except InputError:
        raise
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        if isinstance(error, IndexError):
            cause = "it lacks a coordinate, or refers to a lane that is not there"
        raise InputError(f"is broken at line {parser.CurrentLineNumber}: {cause[:200]}") from None
    try:
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        cause = f"is cut short: it ends at line {error.lineno}, before its XML is complete"
        raise InputError(cause if size else "is empty") from None


def _refuse_doctype(*_: object) -> None:
    raise InputError(f"has a DOCTYPE, which is no part of {_KINDS}")


def chunks(file: Path) -> Iterator[bytes]:
    """The file's content, unpacked."""
    too_large = InputError(f"is larger than {MAX_BYTES // 10**6} MB; cut the junction out of it")
    try:
        if file.stat().st_size > MAX_BYTES:
            raise too_large
        if not file.is_file():
            raise InputError("is not a file")
        with file.open("rb") as raw:
            stream = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
            while chunk := stream.read(1 << 18):
                if stream.tell() > MAX_BYTES:
                    raise too_large
                yield chunk
    except EOFError:
        raise InputError("is cut short: its gzip stream ends early") from None
    except (gzip.BadGzipFile, zlib.error) as error:
        raise InputError(f"is a damaged gzip file: {error}") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
