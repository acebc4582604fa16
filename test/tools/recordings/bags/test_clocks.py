"""A link that holds messages back is told from a clock that jumps."""

import random

import pytest

from scbf_safety.tools.recordings.bags.clocks import BagClock
from scbf_safety.tools.recordings.bags.reader import open_bag
from test.tools.recordings.bags.making import EPOCH, odometry, write_bag

LINKS = {
    "overtaken": lambda k: 0.55 * (k % 10 == 5),
    "bursts": lambda k: (19 - k % 20) / 10,
    "stall": lambda k: max(0, 15 - k / 10) * (k >= 70),
    "stall at the start": lambda k: max(0, 6 - k / 10),
    "stall at the end": lambda k: (20 - k / 10) * (k >= 150),
    "jitter": lambda k: random.Random(k).expovariate(3),
}


def timeline(tmp_path, delay, stamp, pace=1.0):
    """Of 20 s of odometry: the note, and the time that passes while the recorder counts 10 s."""
    rows = [
        (EPOCH + (k / 10 + delay(k)) / pace, "/odom", odometry(stamp(k / 10), complex(k / 20)))
        for k in range(200)
    ]
    with open_bag(write_bag(tmp_path / "bag", sorted(rows, key=lambda row: row[0]))) as bag:
        found = BagClock(bag, bag.channels[0], 0.5)
        return found.note, found.arrival(EPOCH + 18) - found.arrival(EPOCH + 8)


@pytest.mark.parametrize("link", LINKS)
def test_late_messages_leave_a_shared_clock_alone(tmp_path, link):
    assert timeline(tmp_path, LINKS[link], lambda time: EPOCH + time) == ("", pytest.approx(10))


@pytest.mark.parametrize("link", ["overtaken", "bursts", "jitter"])
def test_late_messages_of_a_slow_simulator_are_no_jumps(tmp_path, link):
    note, passed = timeline(tmp_path, LINKS[link], lambda time: 5 + time, pace=0.5)
    assert "jump" not in note
    assert passed == pytest.approx(5, abs=0.6)


@pytest.mark.parametrize("step", [-8, 30, 1e6])
def test_a_jump_among_late_messages_is_still_one(tmp_path, step):
    stamp = lambda time: EPOCH + time + step * (time > 12.25)  # noqa: E731
    note, passed = timeline(tmp_path, LINKS["overtaken"], stamp)
    assert "bridging 1 jump" in note
    assert passed == pytest.approx(10, abs=0.6)
