"""What the two storage formats of rosbag2 have in common."""

import sys
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol

if sys.version_info >= (3, 14):
    from compression import zstd as zstd  # noqa: PLC0414
else:
    from backports import zstd as zstd  # noqa: PLC0414


@dataclass(frozen=True)
class Topic:
    """`definition` is the type's .msg or IDL text; older bags hold none."""

    name: str
    type: str
    count: int
    definition: str = ""


class Record(NamedTuple):
    """A message as it is stored."""

    topic: str
    time: int  # ns, when the recorder received it
    data: bytes


class DamageError(Exception):
    """A file cannot be read any further."""


class Storage(Protocol):
    """One file of a bag. Opening one of which nothing can be read raises `DamageError`."""

    topics: list[Topic]
    whole: bool  # false: it is cut short or damaged, and `topics` counts what is left

    def records(self, topics: Collection[str]) -> Iterator[Record]:
        """The messages of these topics, oldest first. May raise `DamageError`."""
