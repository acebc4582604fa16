"""Every format, whole and damaged."""

import random
import shutil
import sqlite3
import tracemalloc
from collections import Counter

import pytest
from rosbags.highlevel import AnyReader

from scbf_safety import InputError
from scbf_safety.inputs.messages import read_odometry
from scbf_safety.tools.recordings.bags.formats import sources_of
from scbf_safety.tools.recordings.bags.message_types import ros2_types
from scbf_safety.tools.recordings.bags.reader import open_bag
from test.tools.recordings.bags.making import FORMATS, odometry, storage_file, text, write_bag

EVERY_FORMAT = pytest.mark.parametrize("kind", FORMATS)


def cruise(ticks, chatter=300):
    """Odometry whose x counts the messages, between others that do not compress."""
    noise = random.Random(0)
    for tick in ticks:
        yield 100 + tick / 10, "/odom", odometry(100 + tick / 10, complex(tick))
        yield 100 + tick / 10, "/chatter", text(noise.randbytes(chatter).hex())


def read(path):
    with open_bag(path) as bag:
        places = [read_odometry(each).pose[0] for _, _, each in bag.messages(bag.channels)]
        return places, " ".join(bag.warnings)


@pytest.fixture(scope="module")
def bags(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bags")
    return {kind: write_bag(folder / kind, cruise(range(600)), kind) for kind in FORMATS}


@EVERY_FORMAT
def test_a_folder_and_its_bare_file_give_every_message(bags, kind):
    for path in {bags[kind], storage_file(bags[kind])}:
        assert read(path) == (list(range(600)), "")


@EVERY_FORMAT
def test_a_truncated_bag_gives_what_is_readable_with_a_warning(bags, kind, tmp_path):
    file = storage_file(bags[kind])
    data, cut = file.read_bytes(), tmp_path / file.name
    cut.write_bytes(data[: len(data) * 7 // 10])
    places, warning = read(cut)
    assert places == list(range(len(places)))
    assert 300 < len(places) < 600
    assert f"{file.name} is truncated" in warning


@pytest.mark.parametrize("kind", ["sqlite3", "mcap", "mcap-chunk", "ros1", "ros1-lz4"])
def test_no_cut_or_garbled_stretch_gives_a_traceback(kind, tmp_path):
    file = storage_file(write_bag(tmp_path / "whole", cruise(range(12), 20), kind))
    data, chance, outcomes = file.read_bytes(), random.Random(1), set()
    for attempt in range(40):
        at = chance.randrange(len(data)) if attempt > 5 else 3 * attempt
        rest = b"" if attempt % 2 else chance.randbytes(8) + data[at + 8 :]
        file.write_bytes(data[:at] + rest)
        try:
            outcomes.add(len(read(file)[0]))
        except InputError:
            outcomes.add(0)
    assert {0, 12} <= outcomes


def test_sqlite_whose_tree_is_cut_off_is_salvaged_page_by_page(tmp_path):
    # Over 450 pages of rows need a further level of the tree, which is written late in the file.
    file = storage_file(write_bag(tmp_path / "bag", cruise(range(900), 3000), "sqlite3"))
    with file.open("r+b") as stream:
        stream.truncate(file.stat().st_size // 4)
    places, warning = read(file)
    assert places == list(range(len(places)))
    assert len(places) > 200
    assert "truncated" in warning


def test_sqlite_with_a_garbled_schema_is_salvaged_too(bags, tmp_path):
    data = storage_file(bags["sqlite3"]).read_bytes()
    (tmp_path / "bag.db3").write_bytes(
        data.replace(b"CREATE TABLE topics", b"CREATE \xffABLE topics")
    )
    places, warning = read(tmp_path)
    assert (places, "damaged" in warning) == (list(range(600)), True)


def test_an_mcap_chunk_that_fails_its_checksum_is_left_out(tmp_path):
    file = storage_file(write_bag(tmp_path / "bag", cruise(range(12), 100_000)))
    data = bytearray(file.read_bytes())
    first_chunk = 8 + 9 + int.from_bytes(data[9:17], "little")
    second_chunk = first_chunk
    while data[second_chunk] != 6 or second_chunk == first_chunk:
        second_chunk += 9 + int.from_bytes(data[second_chunk + 1 : second_chunk + 9], "little")
    data[second_chunk + 33] = 1  # rosbags writes zero there, for no checksum
    file.write_bytes(data)
    places, warning = read(file)
    assert (places, "12 of its messages" in warning) == (list(range(6)), True)


def test_sqlite_with_an_unfinished_log_gives_the_logged_messages_and_stays_unchanged(tmp_path):
    file = storage_file(write_bag(tmp_path / "live", cruise(range(5)), "sqlite3"))
    recorder = sqlite3.connect(file, isolation_level=None)
    recorder.execute("PRAGMA journal_mode = WAL")
    recorder.execute(
        "INSERT INTO messages SELECT NULL, topic_id, timestamp + 1e9, data FROM messages"
    )
    killed = shutil.copytree(file.parent, tmp_path / "killed")
    recorder.close()
    before = {each: each.read_bytes() for each in killed.iterdir()}
    assert read(killed)[0] == [*range(5), *range(5)]
    assert {each: each.read_bytes() for each in killed.iterdir()} == before


def test_a_ros1_bag_that_was_never_closed_is_read(bags, tmp_path):
    data = bytearray(bags["ros1"].read_bytes())
    index, size = data.index(b"index_pos=") + 10, data.index(b"size=") + 5
    length = int.from_bytes(data[size : size + 4], "little")
    data[index : index + 8], data[size : size + 8] = bytes(8), bytes(8)
    (tmp_path / "run.bag.active").write_bytes(data[: size + 8 + length])
    places, warning = read(tmp_path)
    assert (places, "truncated" in warning) == (list(range(600)), True)


@pytest.mark.parametrize("kind", ["sqlite3", "mcap-file", "ros1"])
def test_split_files_are_joined_in_the_order_of_time(kind, tmp_path):
    folder = tmp_path / "split #1, 50%?"
    folder.mkdir()
    for part in (2, 10, 1):
        ticks = range(5 * part, 5 * part + 5)
        file = storage_file(write_bag(tmp_path / f"run_{part}", cruise(ticks), kind))
        file.rename(folder / file.name)
    assert read(folder) == ([*range(5, 15), *range(50, 55)], "")


def test_a_renamed_file_or_broken_metadata_is_read_with_a_warning(bags, tmp_path):
    folder = shutil.copytree(bags["sqlite3"], tmp_path / "bag")
    storage_file(folder).rename(folder / "mine.db3")
    assert read(folder / "metadata.yaml")[1].endswith("which the folder lacks; read mine.db3.")
    (folder / "metadata.yaml").write_text("rosbag2_bagfile_information: [")
    places, warning = read(folder)
    assert (len(places), "metadata.yaml is unreadable" in warning) == (600, True)


def test_a_file_beside_its_unpacked_copy_is_read_once(bags, tmp_path):
    folder = shutil.copytree(bags["mcap-file"], tmp_path / "bag")
    shutil.copy(storage_file(bags["mcap"]), folder / "mcap-file.mcap")
    assert read(folder) == (list(range(600)), "")


def test_an_undecodable_message_is_counted(tmp_path):
    messages = [*cruise(range(3)), (200, "/odom", ("nav_msgs/msg/Odometry", b"\0\1\0\0abc"))]
    with open_bag(write_bag(tmp_path / "bag", messages)) as bag:
        assert len(list(bag.messages(bag.channels))) == 3
        assert bag.undecodable == {"/odom": 1}


def test_what_is_no_bag_is_refused_by_name(tmp_path):
    (tmp_path / "empty").mkdir()
    (tmp_path / "notes.txt").write_text("not a bag")
    (tmp_path / "lfs.mcap").write_text("version https://git-lfs.example/spec/v1\n")
    with sqlite3.connect(tmp_path / "other.db3") as database:
        database.execute("CREATE TABLE people (name)")
    for name, message in {
        "absent": "does not exist",
        "empty": "holds no .mcap",
        "notes.txt": "is not an MCAP",
        "lfs.mcap": "is a Git LFS pointer",
        "other.db3": "is an SQLite database, but not a bag",
    }.items():
        with pytest.raises(InputError, match=f"{name} {message}"):
            read(tmp_path / name)


@pytest.mark.parametrize("kind", ["sqlite3", "mcap", "mcap-chunk", "ros1"])
def test_unrelated_topics_cost_no_memory(kind, tmp_path):
    pictures = [(100.0 + k, "/camera", text("x" * 4_000_000)) for k in range(3)]
    path = storage_file(write_bag(tmp_path / "bag", [*cruise(range(3)), *pictures], kind))
    read(path)  # loads the message types
    tracemalloc.start()
    places, _ = read(path)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert places == [0, 1, 2]
    assert peak < 1_000_000


@pytest.mark.parametrize(
    "name",
    [
        "db3_tb3_walker_2024/bag_list_0.db3",
        "db3_three_odoms_renamed/my_bag.db3",
        "mcap_jazzy_no_odom/rosbag2_2025_05_09-18_01_02_0.mcap",
        "ros1_13_boids_short/led_1.1-1.bag",
    ],
)
def test_real_bags_agree_with_the_reader_of_rosbags(shared_data, name):
    path = shared_data / "bags" / name
    with AnyReader([path], default_typestore=ros2_types()) as theirs, open_bag(path) as ours:
        counts = {topic: info.msgcount for topic, info in theirs.topics.items() if info.msgcount}
        assert {channel.topic: count for channel, count in ours.counts.items()} == counts
        assert ours.warnings == []
        expected = sorted(
            (each.topic, time / 10**9, read_odometry(theirs.deserialize(data, each.msgtype)))
            for each, time, data in theirs.messages()
            if each.msgtype.endswith("Odometry")
        )
        channels = [each for each in ours.channels if each.kind.endswith("Odometry")]
        found = [(c.topic, time, read_odometry(m)) for c, time, m in ours.messages(channels)]
        assert sorted(found) == expected


@pytest.mark.parametrize("kind", [kind for kind in FORMATS if "sqlite3" not in kind])
def test_a_sound_file_is_read_by_the_library_and_the_salvage_agrees(bags, kind, tmp_path):
    found = []
    for source in sources_of(storage_file(bags[kind]), tmp_path, lambda each: "Odom" in each.kind):
        counts = Counter()
        found.append((list(source(counts)), counts))
    library, salvage = found
    assert library == salvage
    assert len(library[0]) == 600


@pytest.mark.parametrize("kind", ["mcap", "ros1"])
def test_memory_does_not_grow_with_the_number_of_messages(kind, tmp_path):
    def peak(count):
        chatter = ((100.0, "/chatter", ("std_msgs/msg/String", bytes(400))) for _ in range(count))
        path = write_bag(tmp_path / f"bag{count}", [*cruise(range(3)), *chatter], kind)
        read(path)
        tracemalloc.start()
        read(path)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    assert peak(20_000) < peak(4_000) + 200_000
