import random
import shutil
import sqlite3
from contextlib import closing

import pytest
import yaml
from bag_making import STANDARD, write_bag
from rosbags.highlevel import AnyReader

from cav_coordinator.bags.bag import open_bag
from cav_coordinator.bags.definitions import CYCLE, typestore
from cav_coordinator.bags.writer import BagWriter
from cav_coordinator.errors import InputError

TEXT = "std_msgs/msg/String"
FORMS = [
    *(("mcap", mode) for mode in ("none", "storage", "file", "message")),
    *(("sqlite3", mode) for mode in ("none", "file", "message")),
]


def texts(count=600):
    """Random, so that they do not shrink to nothing; some are longer than a page of sqlite."""
    draw = random.Random(0)
    return [draw.randbytes(draw.choice([5, 400, 6000])).hex() for _ in range(count)]


def rows(words, start=0):
    encoded = (STANDARD.serialize_cdr(STANDARD.types[TEXT](word), TEXT) for word in words)
    return [("/words", TEXT, start + k, bytes(data)) for k, data in enumerate(encoded)]


def read(path):
    warnings = []
    with open_bag(path, warnings.append) as bag:
        topics = [topic for topic in bag.topics.values() if topic.type == TEXT]
        return [message.content.data for message in bag.messages(topics)], " ".join(warnings)


def file_of(folder):
    return next(path for path in folder.iterdir() if path.name != "metadata.yaml")


@pytest.mark.parametrize(("storage", "compression"), FORMS)
def test_each_form_is_read_as_a_folder_and_as_a_bare_file(tmp_path, storage, compression):
    bag = write_bag(tmp_path / "bag", rows(texts(30)), storage, compression)
    assert read(bag) == read(bag / "metadata.yaml") == (texts(30), "")
    assert read(file_of(bag).rename(tmp_path / "odd name? #1 100%")) == (texts(30), "")


@pytest.mark.parametrize(("storage", "compression"), FORMS)
def test_a_file_cut_short_is_read_as_far_as_it_goes(tmp_path, storage, compression):
    words = texts()
    bag = write_bag(tmp_path / "bag", rows(words), storage, compression)
    file = file_of(bag)
    data = file.read_bytes()
    for share in (0.25, 0.6, 0.95):
        file.write_bytes(data[: int(share * len(data))])
        got, warnings = read(bag)
        assert got == words[: len(got)]
        assert len(got) > (share - 0.1) * len(words)
        assert "cut short" in warnings


@pytest.mark.parametrize(("storage", "compression"), FORMS)
def test_damage_anywhere_gives_messages_or_a_reason(tmp_path, storage, compression):
    file = file_of(write_bag(tmp_path / "bag", rows(texts(12)), storage, compression))
    data, draw, read_some = file.read_bytes(), random.Random(1), 0
    for _ in range(25):
        at = draw.choice([draw.randrange(400), draw.randrange(len(data)), len(data) - 200])
        rest = data[at + 24 :] * draw.choice([0, 1, 1])
        file.write_bytes(data[:at] + draw.randbytes(24) + rest)
        try:
            got, _ = read(file)
        except InputError:
            continue
        assert len(got) <= 12
        read_some += bool(got)
    assert read_some or compression == "file"


@pytest.mark.parametrize("storage", ["mcap", "sqlite3"])
def test_a_split_bag_is_read_in_order_with_or_without_its_metadata(tmp_path, storage):
    words, bag = [str(k) for k in range(12)], tmp_path / "bag"
    bag.mkdir()
    parts = [write_bag(tmp_path / f"bag_{k}", rows([words[k]], k), storage) for k in range(12)]
    names = [file_of(part).rename(bag / file_of(part).name).name for part in parts]
    assert read(bag) == (words, f"{bag} has no usable metadata.yaml, so it may have been cut short")
    metadata = yaml.safe_load((parts[0] / "metadata.yaml").read_text())
    metadata["rosbag2_bagfile_information"]["relative_file_paths"] = names
    (bag / "metadata.yaml").write_text(yaml.safe_dump(metadata))
    assert read(bag) == (words, "")
    (bag / names[3]).unlink()
    assert read(bag) == (words[:3] + words[4:], f"{bag / names[3]} is left out: no such file")


def test_messages_left_in_a_write_ahead_log_are_read(tmp_path):
    file = file_of(write_bag(tmp_path / "bag", rows(["early"]), "sqlite3"))
    with closing(sqlite3.connect(file)) as database:
        database.execute("PRAGMA journal_mode=WAL")
        database.execute("INSERT INTO messages VALUES (2, 1, 5, ?)", rows(["late"])[0][3:])
        database.commit()
        killed = shutil.copytree(file.parent, tmp_path / "killed")
    before = {path: path.read_bytes() for path in killed.iterdir()}
    assert read(killed)[0] == ["early", "late"]
    assert {path: path.read_bytes() for path in killed.iterdir()} == before


def test_a_message_that_does_not_decode_is_counted(tmp_path):
    good = rows(["one", "two"])
    bag = write_bag(tmp_path / "bag", [good[0], (*good[0][:3], b"\0\1\0\0\xff"), good[1]])
    assert read(bag) == (["one", "two"], "1 messages on /words do not decode, and are left out")


@pytest.mark.parametrize(
    ("content", "cause"), [(b"", "empty"), (b"#ROSBAG V2.0\n", "ROS 1"), (b"hello", "neither")]
)
def test_a_file_that_is_no_rosbag2_is_named_for_what_it_is(tmp_path, content, cause):
    (tmp_path / "x.mcap").write_bytes(content)
    with pytest.raises(InputError, match=rf"x\.mcap: .*{cause}"):
        read(tmp_path / "x.mcap")


def test_an_unfinished_recording_is_a_standard_bag_at_each_checkpoint(tmp_path):
    def seen_by_rosbags():
        with AnyReader([tmp_path / "bag"]) as reader:
            return [reader.deserialize(data, TEXT).data for _, _, data in reader.messages()]

    words, writer = texts(), BagWriter(tmp_path / "bag", {"/words": TEXT})
    for k, (topic, _, time, data) in enumerate(rows(words), 1):
        writer.write(topic, time % 50, data)  # a clock that loops
        if k in (1, 20, 500):
            writer.checkpoint()
            assert seen_by_rosbags() == read(tmp_path / "bag")[0] == words[:k]
    assert "cut short" in read(tmp_path / "bag")[1]
    writer.close()
    assert (seen_by_rosbags(), "") == read(tmp_path / "bag") == (words, "")


def test_the_recorded_type_hash_is_the_one_that_ros_generates():
    pytest.importorskip("rclpy", reason="ROS 2 is not installed")
    from cav_coordinator.ros.installation import prefix

    generated = (prefix() / "share" / f"{CYCLE}.json").read_text()
    assert typestore(CYCLE).hash_rihs01(CYCLE) in generated
