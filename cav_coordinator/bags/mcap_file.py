"""An MCAP file: through its index if it has one, or else record by record as far as it goes."""

import struct
import sys
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import closing, suppress
from io import BytesIO
from pathlib import Path
from typing import Any, BinaryIO
from zlib import crc32

from lz4.frame import LZ4FrameDecompressor
from rosbags.rosbag2 import ReaderError
from rosbags.rosbag2.storage_mcap import McapReader

from cav_coordinator.bags.storage import DamageError, Record, Topic

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

MAGIC = b"\x89MCAP0\r\n"
MAX_RECORD = 1 << 30  # bytes; a longer one is taken for a damaged length

_SCHEMA, _CHANNEL, _MESSAGE, _CHUNK, _DATA_END = 3, 4, 5, 6, 15
_HEAD = struct.Struct("<BQ")  # opcode, length
_MESSAGE_HEAD = struct.Struct("<HIQQ")  # channel, sequence, log time, publish time
_CHUNK_HEAD = struct.Struct("<QQQI")  # first and last time, size and checksum of the contents
_DECOMPRESSORS: dict[str, Any] = {"zstd": zstd.ZstdDecompressor, "lz4": LZ4FrameDecompressor}
# What damaged bytes make the readers raise; lz4 has no error of its own.
_FAULTS = (
    *(DamageError, ReaderError, zstd.ZstdError, struct.error, RuntimeError, AssertionError),
    *(ValueError, LookupError, TypeError, OverflowError, MemoryError, OSError),
)


class McapFile:
    """`rosbags` refuses a file that has lost its end, so such a one is scanned here."""

    def __init__(self, path: Path) -> None:
        self._path, self.whole, self._indexed = path, True, False
        with suppress(*_FAULTS), closing(self._open()) as reader:
            self._indexed = bool(reader.chunks)
            self.topics = [
                Topic(each.topic, each.msgtype, each.msgcount, each.msgdef.data)
                for each in reader.connections
            ]
        if not self._indexed:
            self.topics = self._survey()

    def records(self, topics: Collection[str]) -> Iterator[Record]:
        try:
            if self._indexed:
                with closing(self._open()) as reader:
                    wanted = [each for each in reader.connections if each.topic in topics]
                    for connection, time, data in reader.messages(wanted):
                        yield Record(connection.topic, time, data)
            else:
                yield from (record for record in self._scan({}) if record.topic in topics)
        except _FAULTS as error:
            raise DamageError(str(error)) from error

    def _open(self) -> McapReader:
        reader = McapReader(self._path)
        reader.open()
        return reader

    def _survey(self) -> list[Topic]:
        channels: dict[int, tuple[str, str, str]] = {}
        counts: Counter[str] = Counter()
        try:
            for record in self._scan(channels):
                counts[record.topic] += 1
        except _FAULTS:
            self.whole = False
        kinds = {name: (kind, text) for name, kind, text in channels.values()}
        return [Topic(name, kind, counts[name], text) for name, (kind, text) in kinds.items()]

    def _scan(self, channels: dict[int, tuple[str, str, str]]) -> Iterator[Record]:
        """In file order. `channels` gains each one's topic, type and definition on the way."""
        schemas: dict[int, tuple[str, str]] = {}
        with self._path.open("rb") as file:
            file.seek(len(MAGIC))
            for opcode, content in _records(file):
                body = BytesIO(content)
                if opcode == _DATA_END:
                    return
                if opcode == _SCHEMA:
                    (number,) = struct.unpack("<H", body.read(2))
                    kind, _, definition = _text(body), _text(body), _text(body)
                    schemas[number] = kind, definition
                elif opcode == _CHANNEL:
                    number, schema = struct.unpack("<HH", body.read(4))
                    channels[number] = _text(body), *schemas.get(schema, ("", ""))
                elif opcode == _MESSAGE:
                    channel, _, time, _ = _MESSAGE_HEAD.unpack(body.read(_MESSAGE_HEAD.size))
                    yield Record(channels[channel][0], time, body.read())
        raise DamageError("its end is missing")


def _records(file: BinaryIO, in_chunk: bool = False) -> Iterator[tuple[int, bytes]]:
    """Every whole record, also those in the part of a chunk that is left."""
    while head := file.read(_HEAD.size):
        opcode, length = _HEAD.unpack(head)
        if not opcode or length > MAX_RECORD:  # a power cut leaves zeros
            raise DamageError("a record is damaged")
        content = file.read(length)
        whole = len(content) == length
        if opcode == _CHUNK and not in_chunk:
            yield from _records(BytesIO(_unpacked(content, whole)), in_chunk=True)
        elif whole:
            yield opcode, content
        if not whole:
            raise DamageError("it ends inside a record")


def _unpacked(chunk: bytes, whole: bool) -> bytes:
    body = BytesIO(chunk)
    _, _, size, checksum = _CHUNK_HEAD.unpack(body.read(_CHUNK_HEAD.size))
    compression = _text(body)
    data = body.read(*struct.unpack("<Q", body.read(8)))
    if compression:
        data = _DECOMPRESSORS[compression]().decompress(data, min(size, MAX_RECORD))
    if whole and checksum and crc32(data) != checksum:
        raise DamageError("a chunk fails its checksum")
    return data


def _text(body: BinaryIO) -> str:
    return body.read(*struct.unpack("<I", body.read(4))).decode(errors="replace")
