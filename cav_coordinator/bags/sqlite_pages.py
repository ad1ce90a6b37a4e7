"""Reads the messages of a sqlite3 bag from its leaf pages: https://sqlite.org/fileformat.html.

SQL reaches rows through inner pages, which are written late. So it may find none in half a file.
"""

import mmap
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_TABLE_LEAF = 13
_HEADER = 100  # bytes
_INTEGER_SIZES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8, 8: 0, 9: 0}  # by a column's serial type
_FIRST_BLOB = 12


def is_cut_short(path: Path) -> bool:
    with path.open("rb") as file:
        header = file.read(_HEADER)
    size, page_size = path.stat().st_size, _page_size(header)
    return size < page_size * _number(header, 28, 4) or size % page_size > 0


def surviving_messages(path: Path) -> Iterator[tuple[int, int, bytes]]:
    """Topic id, time and data of each message that is whole, in the order of writing."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        size = _page_size(data[:_HEADER])
        leaves = []
        for start in range(size, len(data) - size + 1, size):
            if data[start] == _TABLE_LEAF:
                with suppress(IndexError):
                    leaves.append((_cell(data, _cells(data, start)[0])[1], start))
        for _, start in sorted(leaves):
            with suppress(IndexError):
                for cell in _cells(data, start):
                    if message := _message(_payload(data, cell, size)):
                        yield message


def _cells(data: mmap.mmap, page: int) -> list[int]:
    return [page + _number(data, page + 8 + 2 * k, 2) for k in range(_number(data, page + 3, 2))]


def _cell(data: mmap.mmap, at: int) -> tuple[int, int, int]:
    """The length of its payload, its row id, and where the payload begins."""
    length, at = _varint(data, at)
    return length, *_varint(data, at)


def _payload(data: mmap.mmap, cell: int, page_size: int) -> bytes:
    """A cell's whole payload, with the part that is in overflow pages."""
    length, _, at = _cell(data, cell)
    usable = page_size - data[20]
    most, least = usable - 35, (usable - 12) * 32 // 255 - 23
    if length <= most:
        return data[at : at + length]
    local = least + (length - least) % (usable - 4)
    local = local if local <= most else least
    payload, page = bytearray(data[at : at + local]), _number(data, at + local, 4)
    while len(payload) < length:
        if not 0 < page * page_size <= len(data) or length > len(data):
            raise IndexError(page)
        start = (page - 1) * page_size
        payload += data[start + 4 : start + usable]
        page = _number(data, start, 4)
    return bytes(payload[:length])


def _message(row: bytes) -> tuple[int, int, bytes] | None:
    """The row as a message, if its columns are those of the table of messages."""
    end, at = _varint(row, 0)
    types: list[int] = []
    while at < end and len(types) <= 4:
        serial_type, at = _varint(row, at)
        types.append(serial_type)
    if len(types) != 4 or types[0] or types[3] < _FIRST_BLOB or types[3] % 2:
        return None
    numbers = []
    for serial_type in types[1:3]:
        if (size := _INTEGER_SIZES.get(serial_type)) is None:
            return None
        numbers.append(_number(row, at, size) if size else serial_type - 8)
        at += size
    return numbers[0], numbers[1], row[at:]


def _varint(data: bytes | mmap.mmap, at: int) -> tuple[int, int]:
    value = 0
    for k in range(at, at + 8):
        value = value << 7 | data[k] & 0x7F
        if data[k] < 0x80:
            return value, k + 1
    return value << 8 | data[at + 8], at + 9


def _number(data: bytes | mmap.mmap, at: int, size: int) -> int:
    return int.from_bytes(data[at : at + size], "big")


def _page_size(header: bytes) -> int:
    size = _number(header, 16, 2)
    return size if size >= 512 else 65536  # which is written as 1
