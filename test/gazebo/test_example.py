"""The example in real Gazebo, with a stand-in for ros_gz_bridge that reads the example's file."""

import importlib.util
import shutil

import pytest
from diagnostic_msgs.msg import DiagnosticStatus

from test.gazebo.referee import TOUCHING
from test.gazebo.starting import by_hand, by_launch
from test.gazebo.voyage import SETTINGS, sail

pytestmark = [pytest.mark.voyage, pytest.mark.usefixtures("gazebo")]

_NEEDS_LAUNCH = pytest.mark.skipif(
    not (importlib.util.find_spec("launch_ros") and shutil.which("ros2")),
    reason="launch and ros2 come with a ROS distribution; the ROS wheels have neither",
)
either_start = pytest.mark.parametrize(
    "start", [by_hand, pytest.param(by_launch, marks=_NEEDS_LAUNCH)]
)


def errors(entries):
    return [each.message for each in entries if each.level >= DiagnosticStatus.ERROR]


@either_start
def test_both_boats_arrive_clear_of_each_other_and_of_the_pier(tmp_path, start):
    referee, at_the_start, under_way, log = sail(tmp_path, lambda seen: seen.all_arrived, start)
    print(referee)
    assert referee.all_arrived, log
    assert referee.between_centres >= SETTINGS["separation"], log
    assert referee.centre_to_pier >= SETTINGS["zone_margin"], log
    assert under_way
    assert errors(under_way) == []
    # On a slow machine the filter may be up before the bridge, and is then right to say so.
    assert [each for each in errors(at_the_start) if "/clock has not started" not in each] == []
    assert "Traceback" not in log
    assert "process has died" not in log


@either_start
def test_without_the_filter_the_boats_collide(tmp_path, start):
    voyage = sail(tmp_path, lambda seen: seen.between_hulls < TOUCHING, start, filtered=False)
    print(voyage.referee)
    assert voyage.referee.between_hulls < TOUCHING, voyage.log


def test_without_its_zone_a_boat_hits_the_pier(tmp_path):
    voyage = sail(tmp_path, lambda seen: seen.hull_to_pier < TOUCHING, without=["keep_out"])
    print(voyage.referee)
    assert voyage.referee.hull_to_pier < TOUCHING, voyage.log
