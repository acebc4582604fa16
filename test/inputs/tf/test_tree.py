"""Replay's own tree of frames, held against the real tf2."""

import json
import math
import subprocess
from pathlib import Path

import numpy as np
import pytest

from scbf_safety.inputs.tf.tree import NoTransformError, TransformTree

LEVEL = (1.0, 2.0, 0.0, 0.0, 0.0, 0.0, 1.0)


def ask_tf2(cases):
    python = ["/usr/bin/python3", "-I"]
    if not Path(python[0]).exists() or subprocess.call([*python, "-c", "import tf2_py"]):
        pytest.skip("this needs tf2: apt-get install python3-tf2")
    oracle = [*python, Path(__file__).with_name("oracle.py")]
    return json.loads(subprocess.check_output(oracle, input=json.dumps(cases), text=True))


def forest(rng):
    """Links, some static and the rest out of order, and look-ups. A time of zero is the latest."""
    frames, links = [f"f{k}" for k in range(8)], []
    for number, child in enumerate(frames):
        if number and rng.random() < 0.9:
            parent = frames[rng.integers(number)]
            times = [None] if rng.random() < 0.4 else (100 + rng.permutation(64)[:12] / 8).tolist()
            for time in times:
                turn = rng.normal(size=4)
                pose = [*rng.normal(0, 50, 3), *turn / np.linalg.norm(turn)]
                links.append((parent, child, time, pose))
    times = np.where(rng.random(40) < 0.3, 0, 100 + rng.integers(256, size=40) / 32).tolist()
    return links, [(*rng.choice(frames, 2, replace=False).tolist(), time) for time in times]


def test_random_trees_give_what_tf2_gives_and_refuse_what_it_refuses():
    cases, answered = [forest(np.random.default_rng(seed)) for seed in range(30)], []
    for (links, questions), answers in zip(cases, ask_tf2(cases), strict=True):
        tree = TransformTree()
        for parent, child, time, pose in links:
            tree.add(parent, child, time or math.inf, pose)
        for (target, source, time), expected in zip(questions, answers, strict=True):
            try:
                ours = (
                    (tree.at(target, source, time), time) if time else tree.latest(target, source)
                )
            except NoTransformError:
                ours = None
            assert (ours is None) == (expected is None)
            answered.append(ours is not None)
            if ours:
                stamp, pose = expected
                assert time or ours[1] == (stamp or math.inf)
                assert ours[0][:3] == pytest.approx(pose[:3], abs=1e-6)
                assert abs(np.dot(ours[0][3:], pose[3:])) == pytest.approx(1, abs=1e-9)
    assert 0.3 < np.mean(answered) < 0.9


@pytest.mark.parametrize(
    "link",
    [
        ("map", "odom", 2.0, (math.nan, *LEVEL[1:])),
        ("map", "odom", 2.0, (0.0,) * 7),
        ("map", "odom", math.nan, LEVEL),
        ("", "odom", 2.0, LEVEL),
        ("odom", "odom", 2.0, LEVEL),
    ],
)
def test_garbage_is_ignored(link):
    tree = TransformTree()
    tree.add("/map", "/odom", 1.0, LEVEL)
    tree.add(*link)
    assert tree.latest("map", "odom") == (LEVEL, 1.0)


def test_a_loop_ends():
    tree = TransformTree()
    tree.add("a", "b", 1.0, LEVEL)
    tree.add("b", "a", 1.0, LEVEL)
    with pytest.raises(NoTransformError, match="does not join"):
        tree.latest("map", "a")


def test_a_publisher_that_begins_anew_is_followed():
    tree = TransformTree()
    tree.add("map", "odom", 500.0, (9.0, *LEVEL[1:]))
    tree.add("map", "odom", 1.0, LEVEL)
    assert tree.latest("map", "odom") == (LEVEL, 1.0)


def test_beyond_ten_thousand_frames_new_ones_are_ignored_and_the_others_go_on():
    tree = TransformTree()
    for number in range(10_001):
        tree.add("map", f"tag{number}", 1.0, LEVEL)
    tree.add("map", "tag9999", 2.0, LEVEL)
    assert tree.latest("map", "tag9999") == (LEVEL, 2.0)
    with pytest.raises(NoTransformError, match="does not join"):
        tree.latest("map", "tag10000")
