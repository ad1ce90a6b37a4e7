"""Seeded properties of the MCAP reader on damaged bytes."""

import random
import struct
from zlib import crc32

import lz4.frame
import pytest
from bag_making import write_bag

from cav_coordinator.bags.mcap_file import MAGIC, McapFile
from cav_coordinator.bags.storage import DamageError, Record

DRAW = random.Random(0)
RECORDS = [Record(f"/t{k % 2}", 100 + k, DRAW.randbytes(DRAW.randrange(8, 40))) for k in range(20)]
CHUNK, DATA_END = 6, 15


def top_level(data):
    """The opcode, start and end of each record outside chunks."""
    start = len(MAGIC)
    while start < len(data) - len(MAGIC):
        opcode, length = struct.unpack_from("<BQ", data, start)
        yield opcode, start, (start := start + 9 + length)


def as_lz4(data):
    """Without an index, and with the checksums that rosbags does not write."""
    parts = [MAGIC]
    for opcode, start, end in top_level(data):
        content = data[start + 9 : end]
        if opcode == CHUNK:
            plain, packed = content[40:], lz4.frame.compress(content[40:])
            head = struct.pack("<II3sQ", crc32(plain), 3, b"lz4", len(packed))
            content = content[:24] + head + packed
        parts += [struct.pack("<BQ", opcode, len(content)), content]
        if opcode == DATA_END:
            break
    return b"".join([*parts, struct.pack("<BQQQI", 2, 20, 0, 0, 0), MAGIC])


@pytest.fixture(scope="module", params=["plain", "zstd", "lz4"])
def form(request):
    return request.param


@pytest.fixture(scope="module")
def data(form, tmp_path_factory):
    rows = [(each.topic, "std_msgs/msg/String", each.time, each.data) for each in RECORDS]
    folder = tmp_path_factory.mktemp("mcap") / "bag"
    write_bag(folder, rows, "mcap", "storage" if form == "zstd" else "none")
    written = next(folder.glob("*.mcap")).read_bytes()
    return as_lz4(written) if form == "lz4" else written


@pytest.fixture
def read(tmp_path):
    """The records of these bytes, and whether damage was reported. Other errors get through."""

    def records_of(content):
        (tmp_path / "x.mcap").write_bytes(content)
        file, records = McapFile(tmp_path / "x.mcap"), []
        try:
            records.extend(file.records([topic.name for topic in file.topics]))
        except DamageError:
            return records, True
        return records, not file.whole

    return records_of


def end_of_data(data):
    return next(end for opcode, _, end in top_level(data) if opcode == DATA_END)


def test_an_undamaged_file_is_read_whole(data, read):
    assert read(data) == (RECORDS, False)


def test_a_cut_gives_the_first_messages_and_a_later_cut_no_fewer(form, data, read):
    before = 0
    for size in range(len(MAGIC), len(data), 5):
        records, reported = read(data[:size])
        assert records == RECORDS[: len(records)], size
        assert len(records) >= before, size
        assert reported or records == RECORDS, size
        if form == "plain":
            assert len(records) == sum(each.data in data[:size] for each in RECORDS), size
        before = len(records)
    assert before == len(RECORDS)


def test_a_flipped_bit_never_loses_a_message_in_silence(form, data, read):
    draw = random.Random(1)
    for _ in range(600):
        damaged, at = bytearray(data), draw.randrange(len(MAGIC), len(data))
        damaged[at] ^= 1 << draw.randrange(8)
        records, reported = read(damaged)
        assert len(records) <= len(RECORDS), at
        assert reported or len(records) == len(RECORDS), at
        if form == "lz4":  # only a checksum shows a changed message
            assert reported or records == RECORDS, at


def test_damage_to_the_index_costs_no_message(data, read):
    draw = random.Random(2)
    for at in range(end_of_data(data), len(data)):
        damaged = bytearray(data)
        damaged[at] ^= 1 << draw.randrange(8)
        assert [each.data for each in read(damaged)[0]] == [each.data for each in RECORDS], at


@pytest.mark.parametrize("length", [2**29, 2**31 - 1, 2**40, 2**64 - 1])
def test_a_huge_length_is_reported_or_costs_no_message(data, read, length):
    places = [start + 1 for _, start, _ in top_level(data)]
    chunk = next(start for opcode, start, _ in top_level(data) if opcode == CHUNK)
    for at in [*places, *range(chunk + 9, chunk + 70)]:
        records, reported = read(data[:at] + struct.pack("<Q", length) + data[at + 8 :])
        assert reported or len(records) == len(RECORDS), at


@pytest.mark.parametrize("compression", ["none", "storage"])
def test_a_sound_index_is_used_and_gives_the_order_of_time(tmp_path, read, compression):
    rows = [(each.topic, "std_msgs/msg/String", each.time, each.data) for each in RECORDS]
    bag = write_bag(tmp_path / "bag", rows[::-1], "mcap", compression)
    assert read(next(bag.glob("*.mcap")).read_bytes()) == (RECORDS, False)
