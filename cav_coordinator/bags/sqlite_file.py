"""A rosbag2 file in sqlite3: through SQL, or page by page if it is cut short."""

import shutil
import sqlite3
import tempfile
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from cav_coordinator.bags.sqlite_pages import is_cut_short, surviving_messages
from cav_coordinator.bags.storage import DamageError, Record, Topic

MAGIC = b"SQLite format 3\0"

_TOPICS = "SELECT id, name, type FROM topics"
_DEFINITIONS = "SELECT topic_type, encoded_message_definition FROM message_definitions"
_COUNTS = "SELECT topic_id, count(*) FROM messages GROUP BY topic_id"
_FAULTS = (sqlite3.Error, UnicodeDecodeError, MemoryError)


class SqliteFile:
    """A sqlite3 bag file, opened read-only: nothing is written to it or beside it."""

    def __init__(self, path: Path, scratch: Path) -> None:
        self._path = path = _with_journal(path, scratch)
        names = {number: (str(name), str(kind)) for number, name, kind in self._salvage(_TOPICS)}
        if not names:
            raise DamageError("it holds no table of topics")
        self._names = {number: name for number, (name, _) in names.items()}
        self.whole = not is_cut_short(path)
        try:
            counts = dict(self._query(_COUNTS)) if self.whole else {}
        except _FAULTS:
            self.whole = False
        if not self.whole:
            counts = Counter(topic for topic, _, _ in surviving_messages(path))
        texts = dict(self._salvage(_DEFINITIONS))
        self.topics = [
            Topic(name, kind, counts.get(number, 0), str(texts.get(kind, "")))
            for number, (name, kind) in names.items()
        ]

    def records(self, topics: Collection[str]) -> Iterator[Record]:
        wanted = [number for number, name in self._names.items() if name in topics]
        query = (
            "SELECT topic_id, timestamp, data FROM messages "
            f"WHERE topic_id IN ({','.join('?' * len(wanted))}) ORDER BY timestamp, id"
        )
        rows = self._query(query, *wanted) if self.whole else surviving_messages(self._path)
        try:
            for topic, time, data in rows:
                if topic in wanted and isinstance(time, int) and isinstance(data, bytes):
                    yield Record(self._names[topic], time, data)
        except _FAULTS as error:
            raise DamageError(str(error)) from error

    def _query(self, query: str, *values: int) -> Iterator[Any]:
        uri = f"{self._path.absolute().as_uri()}?mode=ro&immutable=1"
        with closing(sqlite3.connect(uri, uri=True)) as database:
            database.execute("PRAGMA writable_schema=ON")  # opens a file shorter than it should be
            yield from database.execute(query, values)

    def _salvage(self, query: str) -> Iterator[Any]:
        """The rows up to the first fault."""
        with suppress(*_FAULTS):
            yield from self._query(query)


def _with_journal(path: Path, scratch: Path) -> Path:
    """A killed recorder may have left its last messages in a write-ahead log: merge a copy."""
    log = path.with_name(f"{path.name}-wal")
    if not (log.is_file() and log.stat().st_size):
        return path
    copy = Path(tempfile.mkdtemp(dir=scratch), path.name)
    for source in (path, log):
        shutil.copyfile(source, copy.with_name(source.name))
    with suppress(*_FAULTS), closing(sqlite3.connect(copy)) as database:
        database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    return copy
