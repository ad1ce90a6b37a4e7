"""Writes a rosbag2 in MCAP that any tool can read at any moment, also after a kill."""

import struct
from collections.abc import Mapping
from pathlib import Path
from typing import Final

import yaml
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.rosbag2.storage_mcap import McapWriter

from cav_coordinator.bags.bag import METADATA, UNFINISHED
from cav_coordinator.bags.definitions import typestore
from cav_coordinator.bags.mcap_file import MAGIC

VERSION: Final = 8  # of the metadata; Jazzy reads it, and so does every later release
# The records DataEnd and Footer, the second with no summary: the shortest ending that MCAP allows.
_ENDING = struct.pack("<BQI", 15, 4, 0) + struct.pack("<BQQQI", 2, 20, 0, 0, 0) + MAGIC


class BagWriter:
    """`checkpoint` gives the file a provisional ending, which the next chunk writes over."""

    def __init__(self, path: Path, types: Mapping[str, str]) -> None:
        """`types` holds each topic's type. `path` must not exist."""
        stores = {topic: typestore(kind) for topic, kind in types.items()}
        self._writer = writer = Writer(path, version=VERSION, storage_plugin=StoragePlugin.MCAP)
        writer.open()
        assert isinstance(writer.storage, McapWriter)
        self._storage = writer.storage
        self._connections = {
            topic: writer.add_connection(topic, kind, typestore=stores[topic])
            for topic, kind in types.items()
        }
        self._time = 0
        self.checkpoint()

    def write(self, topic: str, time: int, data: bytes) -> None:
        """Add a message. Its time is raised to the last one's, so that readers keep the order."""
        self._time = max(self._time, time)
        self._writer.write(self._connections[topic], self._time, data)
        if not self._storage.chunk.msgs:  # a full chunk has gone over the ending
            self.checkpoint()

    def checkpoint(self) -> None:
        """Flush, and leave a valid bag on disk in case this process is killed."""
        storage = self._storage
        if storage.chunk.msgs:
            storage.close_chunk()
        end = storage.bio.tell()
        storage.bio.write(_ENDING)
        storage.bio.flush()
        storage.bio.seek(end)
        draft = self._writer.path / f"{METADATA}.tmp"
        draft.write_text(yaml.safe_dump(self._metadata()), encoding="utf-8")
        draft.replace(draft.with_name(METADATA))

    def close(self) -> None:
        self._writer.close()

    def abort(self) -> None:
        """Close the file without finishing it, after a write has failed."""
        self._writer.abort()

    def _metadata(self) -> dict[str, object]:
        writer, name = self._writer, self._storage.path.name
        start = min(writer.min_timestamp, writer.max_timestamp)

        def span() -> dict[str, object]:
            return {
                "starting_time": {"nanoseconds_since_epoch": start},
                "duration": {"nanoseconds": writer.max_timestamp - start},
                "message_count": sum(writer.counts.values()),
            }

        topics = [
            {
                "topic_metadata": {
                    "name": each.topic,
                    "type": each.msgtype,
                    "serialization_format": "cdr",
                    "offered_qos_profiles": "",
                    "type_description_hash": each.digest,
                },
                "message_count": writer.counts[each.id],
            }
            for each in writer.connections
        ]
        about = {
            "version": writer.version,
            "storage_identifier": "mcap",
            "relative_file_paths": [name],
            "files": [{"path": name, **span()}],
            "topics_with_message_count": topics,
            "compression_format": "",
            "compression_mode": "",
            "custom_data": {UNFINISHED: "true"},
            "ros_distro": "rosbags",
        }
        return {"rosbag2_bagfile_information": about | span()}
