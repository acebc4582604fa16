"""The manual's recipes and samples, fed what those projects' sources say that they publish."""

import math
import re
from pathlib import Path

import pytest
import yaml

from scbf_safety import Fleet, build_settings
from scbf_safety.model.reports import planar_odometry, planar_twist
from scbf_safety.settings.building import read_settings
from test.inputs import making

ROOT = Path(__file__).parents[1]
BOATS = {
    "limits": {"turn_rate": 0.5, "min_speed": 0.3, "max_speed": 0.8, "acceleration": 0.25},
    "separation": 10,
}


def recipe(page, heading):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    block = re.search(rf"## {heading}\n.*?```yaml\n(.*?)```", text, re.DOTALL)[1]
    return build_settings(BOATS | yaml.safe_load(block))


@pytest.mark.parametrize(
    ("settings", "frame", "second"),
    [
        (recipe("gazebo.md", "Connect your own world"), "{}/odom", 14 + 0j),
        (read_settings(ROOT / "config" / "ardupilot_sub.yaml"), "map", 14 - (35 - 10j)),
    ],
    ids=["Gazebo", "ArduPilot Sub"],
)
def test_two_boats_head_on_are_seen_where_they_are(settings, frame, second):
    fleet = Fleet(settings)
    for boat, position, yaw in zip(settings.fleet.agents, (0j, second), (0, math.pi), strict=True):
        fleet.odometry(
            boat, 1.0, planar_odometry(1.0, position, yaw, 0.5, frame=frame.format(boat))
        )
        fleet.nominal(boat, 1.0, planar_twist(0.5, 0.0))
    step = fleet.step(1.0)
    assert step.agents.position.ravel().tolist() == pytest.approx([0, 0, 14, 0])
    assert step.result.overridden.any()


@pytest.mark.parametrize("sample", ["ardupilot_rover", "px4_rover"])
def test_two_rovers_head_on_get_the_kind_of_command_that_they_follow(sample):
    fleet = Fleet(read_settings(ROOT / "config" / f"{sample}.yaml"))
    for boat, position, yaw, east in (("usv1", 0j, 0.0, 1.0), ("usv2", 16 + 0j, math.pi, -1.0)):
        for topic, message in (
            ("imu/data", making.imu(1.0, yaw)),
            ("local_position/velocity_local", making.velocity(1.0, east + 0j)),
            ("global_position/global", making.fix(1.0, position)),
        ):
            fleet.sense(f"{boat}/mavros/{topic}", 1.0, message)
        fleet.nominal(boat, 1.0, planar_twist(east if sample == "px4_rover" else 1.0, 0.0))
    step = fleet.step(1.0)
    assert step.agents.position.ravel().tolist() == pytest.approx([0, 0, 16, 0], abs=1e-6)
    sideways, turn_rate = (max(abs(x[k]) for x in step.commands.values()) for k in (1, 5))
    assert (sideways > 0, turn_rate > 0) == (sample == "px4_rover", sample != "px4_rover")


def test_the_filter_takes_all_that_nav2_sends():
    fleet = recipe("integration.md", "Nav2").fleet
    (robot,) = fleet.commanded
    assert fleet.topic(fleet.cmd_vel_in_topic, robot) == "cmd_vel"
    assert fleet.topic(fleet.cmd_vel_out_topic, robot) == "cmd_vel_safe"


def test_the_first_parameter_file_gives_the_topics_that_its_page_names():
    fleet = recipe("integration.md", "1. Write a parameter file").fleet
    (boat,) = fleet.commanded
    templates = fleet.odom_topic, fleet.cmd_vel_in_topic, fleet.cmd_vel_out_topic
    topics = [fleet.topic(each, boat) for each in templates]
    assert topics == ["usv1/odom", "usv1/cmd_vel_nominal", "usv1/cmd_vel"]
