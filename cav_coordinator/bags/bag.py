"""A rosbag2 on disk, in any of its forms, as a list of topics and a stream of messages."""

import re
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any, NamedTuple

import yaml
from rosbags.serde import SerdeError

from cav_coordinator.bags import mcap_file, sqlite_file
from cav_coordinator.bags.definitions import typestore
from cav_coordinator.bags.storage import DamageError, Storage, Topic, zstd
from cav_coordinator.errors import InputError

METADATA = "metadata.yaml"
UNFINISHED = "unfinished"  # a key of the metadata's custom_data, while our recorder is writing
MAX_MESSAGE_BYTES = 1 << 28  # of a compressed message, unpacked
_ZSTD = b"\x28\xb5\x2f\xfd"
_PART = re.compile(r"(.*?)(?:_(\d+))?\.(?:mcap|db3)(?:\.zstd?)?")

Warn = Callable[[str], None]


class Message(NamedTuple):
    """A decoded message."""

    topic: Topic
    time: int  # ns, when the recorder received it
    content: Any


class Bag:
    """An open bag, from `open_bag`. It reads all that it can, and reports damage to `warn`."""

    def __init__(self, path: Path, scratch: Path, warn: Warn, definitions: Sequence[Path]) -> None:
        self.path, self.whole = path, True
        self._scratch, self._warn, self._definitions = scratch, warn, definitions
        self._files: dict[Path, Storage] = {}
        self._damaged: set[Path] = set()
        faults = {}
        for file in self._listed() if path.is_dir() else [path]:
            try:
                self._files[file] = self._open(file)
            except DamageError as error:  # noqa: PERF203
                faults[file] = str(error)
        if faults and not self._files:
            raise InputError("{}: {}".format(*next(iter(faults.items()))))
        for file, fault in faults.items():
            self._tell(file, f"is left out: {fault}")
        self.topics: dict[str, Topic] = {}
        for file, storage in self._files.items():
            if not storage.whole:
                self._tell(file, "is cut short or damaged, and is replayed as far as it goes")
            for topic in storage.topics:
                first = self.topics.get(topic.name, replace(topic, count=0))
                self.topics[topic.name] = replace(first, count=first.count + topic.count)

    def messages(self, topics: Sequence[Topic]) -> Iterator[Message]:
        """The messages of these topics, oldest first. Those that do not decode are left out."""
        stores = {t.name: typestore(t.type, t.definition, self._definitions) for t in topics}
        malformed: Counter[str] = Counter()
        for file, storage in self._files.items():
            try:
                for name, time, data in storage.records(stores):
                    topic = self.topics[name]
                    try:
                        content = stores[name].deserialize_cdr(_unpacked(data), topic.type)
                    except (SerdeError, zstd.ZstdError, IndexError, AssertionError, MemoryError):
                        malformed[name] += 1
                    else:
                        yield Message(topic, time, content)
            except DamageError as error:  # noqa: PERF203
                self._tell(file, f"is damaged, and is replayed as far as it goes: {error}")
        for name, count in malformed.items():
            self._warn(f"{count} messages on {name} do not decode, and are left out")

    def _listed(self) -> list[Path]:
        """The folder's files, in order. A recorder that was killed has written no metadata."""
        with suppress(OSError, ValueError, yaml.YAMLError, LookupError, TypeError, RecursionError):
            metadata = yaml.safe_load((self.path / METADATA).read_bytes())
            about = metadata["rosbag2_bagfile_information"]
            listed = [self.path / PurePath(name).name for name in about["relative_file_paths"]]
            if UNFINISHED in (about.get("custom_data") or ()):
                self._tell(self.path, "was cut short as it was recorded; its end may be missing")
            if any(file.exists() for file in listed):
                return listed
        parts = {file: m for file in self.path.iterdir() if (m := _PART.fullmatch(file.name))}
        if not parts:
            raise InputError(f"{self.path}: it holds no .mcap or .db3 file{_hint(self.path)}")
        if len({match[1] for match in parts.values()}) > 1:
            names = ", ".join(sorted(file.name for file in parts)[:10])
            raise InputError(f"{self.path}: it holds several bags; name one of {names}")
        self._warn(f"{self.path} has no usable {METADATA}, so it may have been cut short")
        # A file that was being compressed is there twice, and the shorter name is the whole one.
        longest_first = sorted(parts, key=lambda file: -len(file.name))
        numbered = {int(parts[file][2] or -1): file for file in longest_first}
        return [numbered[number] for number in sorted(numbered)]

    def _open(self, file: Path) -> Storage:
        if not file.is_file():
            raise DamageError("no such file")
        plain = self._decompressed(file) if _head(file).startswith(_ZSTD) else file
        head = _head(plain)
        if head.startswith(mcap_file.MAGIC):
            return mcap_file.McapFile(plain)
        if head.startswith(sqlite_file.MAGIC):
            return sqlite_file.SqliteFile(plain, self._scratch)
        if head.startswith(b"#ROSBAG"):
            raise DamageError("it is a ROS 1 bag; `rosbags-convert` makes a rosbag2 of it")
        raise DamageError("it is neither an MCAP nor a sqlite3 file" if head else "it is empty")

    def _decompressed(self, file: Path) -> Path:
        plain = Path(tempfile.mkdtemp(dir=self._scratch), file.stem)
        with zstd.open(file) as source, plain.open("wb") as target:
            try:
                while block := source.read1(1 << 20):
                    target.write(block)
            except (EOFError, zstd.ZstdError):
                self._tell(file, "is cut short or damaged, and is replayed as far as it goes")
        return plain

    def _tell(self, file: Path, damage: str) -> None:
        self.whole = False
        if file not in self._damaged:
            self._damaged.add(file)
            self._warn(f"{file} {damage}")


@contextmanager
def open_bag(path: Path, warn: Warn, definitions: Sequence[Path] = ()) -> Iterator[Bag]:
    """Open a folder or a bare file. `definitions` are folders to search for .msg files."""
    with tempfile.TemporaryDirectory(prefix="cav-coordinator-") as scratch:
        try:
            if not path.exists():
                raise InputError(f"{path}: no such file or folder{_hint(path.parent)}")
            if missing := [folder for folder in definitions if not folder.is_dir()]:
                raise InputError(f"--definitions {missing[0]}: no such folder")
            bag = Bag(
                path.parent if path.name == METADATA else path, Path(scratch), warn, definitions
            )
        except OSError as error:
            raise InputError(f"{path}: cannot read: {error.strerror or error}") from error
        yield bag


def _hint(folder: Path) -> str:
    """A suggestion of a bag in `folder`: a run's, a killed run's, or the newest recording."""
    bags = [*folder.glob("bag"), *sorted(folder.glob("recording-*/bag"))]
    bags += sorted(folder.glob("bag_*Z*"), reverse=True)
    return f"; did you mean {bags[0]}?" if bags else ""


def _head(file: Path) -> bytes:
    with file.open("rb") as opened:
        return opened.read(16)


def _unpacked(data: bytes) -> bytes:
    """Decompress a message if it has zstd's magic number, which CDR never starts with."""
    if data.startswith(_ZSTD):
        return zstd.ZstdDecompressor().decompress(data, MAX_MESSAGE_BYTES)
    return data
