"""`vertical_separation` from each source of a height. Two vehicles are about to meet head on."""

import math

import pytest

from scbf_safety.model.reports import Track, planar_odometry
from test.inputs import making
from test.inputs.rig import Rig, ticks
from test.outputs.hulls import Hull


def is_conflict(report, **parameters):
    """`report(rig, now, x)` tells of us at `x`, and of the other at 26 - x."""
    rig = Rig(open_loop=True, **{"vertical_separation": 10} | parameters)
    for now in ticks(1, 4):
        report(rig, now, 2 * (now - 1))
        step = rig.decide(now)
    assert not step.faults
    return bool(step.result.overridden.any())


def fixes(height, climb=0.0, error=0.0):
    def report(rig, now, x):
        rig.sense("a/fix", now, making.fix(now, x + 0j, altitude=100.0))
        other = making.fix(now, 26 - x + 0j, altitude=height + climb * (now - 4))
        other.position_covariance[8], other.position_covariance_type = error**2, 2
        rig.sense("b/fix", now, other)

    return report


@pytest.mark.parametrize(
    ("report", "expected"),
    [
        (fixes(115), False),
        (fixes(105), True),
        (fixes(115, climb=-2.5), True),
        (fixes(115, climb=2.5), False),
        (fixes(math.nan), True),
        (fixes(0.0), True),
        (fixes(115, error=5), True),
    ],
    ids=["above", "level", "diving", "climbing", "unknown", "left at zero", "poor"],
)
def test_the_altitude_of_a_fix(report, expected):
    assert is_conflict(report, agents=["a", "b"], fix_topic="{agent}/fix") == expected


def test_left_out_it_changes_nothing():
    settings = {"agents": ["a", "b"], "fix_topic": "{agent}/fix", "vertical_separation": None}
    assert is_conflict(fixes(500), **settings)


@pytest.mark.parametrize(
    ("height", "expected"), [(-20.0, True), (20.0, False), (math.nan, True), (1e300, True)]
)
def test_down_is_a_depth(height, expected):
    def report(rig, now, x):
        rig.odometry("robot", now, Hull(x + 0j, 0.0, "", ned=True, depth=20).odometry(now))
        rig.tracks(now, "map", [Track("other", now, 26 - x + 0j, -2 + 0j, height=height)])

    assert is_conflict(report, axes="ned") == expected


@pytest.mark.parametrize(("z", "expected"), [(-30.0, True), (1.0, False), (0.0, True)])
@pytest.mark.parametrize("kind", ["track", "odometry"])
def test_a_height_goes_through_tf_and_an_unknown_one_stays_unknown(kind, z, expected):
    def report(rig, now, x):
        rig.tree.add("map", "tower", math.inf, (0, 0, 30, 0, 0, 0, 1))
        rig.sail(now, x + 0j)
        if kind == "track":
            other = Track("other", now, 26 - x + 0j, -2 + 0j, height=z or math.nan)
            rig.tracks(now, "tower", [other])
        else:
            other = planar_odometry(now, 26 - x + 0j, math.pi, 2.0, frame="tower")
            pose = (*other.pose[:2], z, *other.pose[3:])
            rig.obstacle_odometry("other", now, other._replace(pose=pose))

    assert is_conflict(report) == expected
