"""What ships beside the code."""

from pathlib import Path
from xml.etree import ElementTree

import pytest
import rclpy
import yaml

import scbf_safety
from scbf_safety.ros.shared.parameters import NODE_OPTIONS, FilterParameters
from scbf_safety.ros.spin import ros_context
from scbf_safety.settings.building import parameters_of, read_settings

ROOT = Path(__file__).resolve().parents[2]


def test_the_package_and_the_changelog_have_the_version_of_the_manifest():
    assert (
        (ROOT / "CHANGELOG.md")
        .read_text("utf-8")
        .split("\n## ")[1]
        .startswith(scbf_safety.__version__)
    )
    assert ElementTree.parse(ROOT / "package.xml").findtext("version") == scbf_safety.__version__


@pytest.mark.parametrize("sample", sorted(each.name for each in ROOT.glob("config/*.yaml")))
def test_ros_reads_a_sample_as_the_offline_commands_do(sample):
    path = ROOT / "config" / sample
    with ros_context(["--ros-args", "--params-file", str(path)]):
        node = rclpy.create_node("safety_filter", **NODE_OPTIONS)
        through_ros = parameters_of(FilterParameters(node, None).settings())
        node.destroy_node()
    assert through_ros == parameters_of(read_settings(path)) | {"time_budget": 0.05}


def test_rviz_shows_a_topic_that_the_filter_publishes(start_filter):
    layout = yaml.safe_load((ROOT / "config" / "safety_filter.rviz").read_text())
    (topic,) = (
        d["Topic"]["Value"] for d in layout["Visualization Manager"]["Displays"] if "Topic" in d
    )
    assert topic in [publisher.topic_name for publisher in start_filter().publishers]
