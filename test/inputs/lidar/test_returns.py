"""Scans and clouds as drivers lay them out, and as a bad link leaves them."""

import dataclasses
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scbf_safety.inputs.lidar.returns import read_cloud, read_scan
from scbf_safety.model.diagnostics import UnusableError
from test.inputs import making
from test.inputs.lidar.scenes import as_points, post, sweep
from test.inputs.rig import Rig, ticks

POINTS = np.arange(36.0).reshape(12, 3)
POST = 25 + 10j
_RNG = np.random.default_rng(0)
ANGLES, RANGES = sweep(post(POST, 1.5), 0j, 0.0, _RNG)
SCENE = as_points(ANGLES, RANGES, _RNG)[:400]


@pytest.mark.parametrize("kind", ["<f4", ">f4", "<f8"])
@pytest.mark.parametrize(("rows", "padding"), [(1, 0), (3, 0), (3, 5)])
def test_every_layout_gives_the_same_points(kind, rows, padding):
    message = making.cloud(1.0, POINTS, kind=kind, rows=rows, padding=padding)
    assert read_cloud(message).points.T.tolist() == POINTS.tolist()


def test_an_empty_cloud_is_open_water():
    empty = dataclasses.replace(making.cloud(1.0, POINTS), width=0, data=np.empty(0, np.uint8))
    assert read_cloud(empty).points.shape == (3, 0)


def test_a_beam_that_hit_nothing_is_no_return():
    ranges = [math.nan, math.inf, -math.inf, 0.0, 0.05, 61.0, *[60.0] * 4, 7.0]
    points = read_scan(making.scan(1.0, ranges, first=-1.0, spacing=0.1)).points
    assert points.ravel() == pytest.approx([7, 0, 0], abs=1e-5)


@pytest.mark.parametrize("nearest", [0.1, 44.0], ids=["range_max", "both limits"])
def test_a_return_at_the_limit_counts_where_the_limit_was_set_to_it(nearest):
    scan = making.scan(1.0, [44.0] + [math.inf] * 359, first=0.0, farthest=44.0)
    points = read_scan(dataclasses.replace(scan, range_min=nearest)).points
    assert points.ravel() == pytest.approx([44, 0, 0])


def test_so_does_a_transom_whose_ranges_are_rounded_alike():
    scan = making.scan(1.0, [20.0] * 11 + [math.inf] * 709, farthest=20.0)
    assert read_scan(scan).points.shape == (3, 11)


def test_such_a_driver_has_no_limit_to_give_on_open_water():
    assert not read_scan(making.scan(1.0, [math.inf] * 360, farthest=0.0)).points.size


def test_a_cloud_past_the_limit_is_refused_at_once():
    with pytest.raises(UnusableError, match="over 2,000,000 points"):
        read_cloud(dataclasses.replace(making.cloud(1.0, POINTS), width=2**31, height=2**31))


def obstacles_after(messages):
    rig = Rig(lidar_topics=["lidar"])
    for now, message in zip(ticks(1, 1.8), messages, strict=True):
        rig.sail(now, 0j, speed=0.0)
        rig.sense(
            "lidar", now, dataclasses.replace(message, header=making.header(now, "base_link"))
        )
    return rig.decide(now).obstacles.position @ (1, 1j)


def damaged(message, kind, rng):
    data, fields = message.data.copy(), list(message.fields)
    if kind == "bits":
        data[rng.integers(len(data), size=60)] ^= 1 << rng.integers(8, size=60, dtype=np.uint8)
    elif kind in ("noise", "zeros", "ones"):
        lost = data[rng.integers(len(data)) :][: rng.integers(len(data))]
        lost[:] = {"noise": rng.integers(256, size=len(lost)), "zeros": 0, "ones": 255}[kind]
    elif kind == "cut":
        data = data[: rng.integers(len(data))]
    elif kind == "no field":
        del fields[rng.integers(4)]
    elif kind in ("offset", "datatype"):
        which = rng.integers(4)
        fields[which] = dataclasses.replace(fields[which], **{kind: int(rng.integers(20))})
    else:
        value = int(rng.choice([0, 1, 7, 2**32 - 1])) if kind != "is_bigendian" else True
        return dataclasses.replace(message, **{kind: value})
    return dataclasses.replace(message, data=data, fields=fields)


KINDS = ["bits", "noise", "zeros", "ones", "cut", "no field", "offset", "datatype"]
KINDS += ["width", "height", "point_step", "row_step", "is_bigendian"]


def test_the_sound_cloud_shows_the_post():
    assert obstacles_after([making.cloud(0, SCENE)] * 8) == pytest.approx([POST], abs=2)


@settings(max_examples=80, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(KINDS), min_size=8, max_size=8), st.integers(0, 2**16))
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_damaged_clouds_invent_no_track(kinds, seed):
    rng = np.random.default_rng(seed)
    found = obstacles_after(damaged(making.cloud(0, SCENE), kind, rng) for kind in kinds)
    assert all(abs(found - POST) < 3)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.sampled_from(["angle_min", "angle_increment", "time_increment", "range_min", "range_max"]),
    st.floats(width=32),
    st.integers(0, 2**16),
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_damaged_scans_invent_no_track(field, value, seed):
    rng, scans = np.random.default_rng(seed), [making.scan(0, RANGES) for _ in range(8)]
    for scan in scans:
        scan.ranges.view(np.uint8)[rng.integers(4 * len(RANGES), size=40)] = rng.integers(256)
    scans[5] = dataclasses.replace(scans[5], **{field: value})
    assert all(abs(obstacles_after(scans) - POST) < 3)
