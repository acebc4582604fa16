"""The recipes of docs/integration.md, fed what those projects' sources say that they publish."""

import math
import re
from pathlib import Path

import pytest
import yaml

from scbf_safety import Fleet, build_settings
from scbf_safety.picture.reports import planar_odometry, planar_twist

PAGE = (Path(__file__).parents[1] / "docs" / "integration.md").read_text(encoding="utf-8")
BOATS = {
    "limits": {"turn_rate": 0.5, "min_speed": 0.3, "max_speed": 0.8, "acceleration": 0.25},
    "separation": 10,
}


def recipe(heading):
    block = re.search(rf"### {heading}\n.*?```yaml\n(.*?)```", PAGE, re.DOTALL)[1]
    return build_settings(BOATS | yaml.safe_load(block))


@pytest.mark.parametrize(
    ("heading", "frame", "second"),
    [("Gazebo", "{}/odom", 14 + 0j), ("MAVROS", "map", 14 - (35 - 10j))],
)
def test_two_boats_head_on_are_seen_where_they_are(heading, frame, second):
    fleet = Fleet(recipe(heading))
    for boat, position, yaw in (("usv1", 0j, 0.0), ("usv2", second, math.pi)):
        fleet.odometry(
            boat, 1.0, planar_odometry(1.0, position, yaw, 0.5, frame=frame.format(boat))
        )
        fleet.nominal(boat, 1.0, planar_twist(0.5, 0.0))
    step = fleet.step(1.0)
    assert step.agents.position.ravel().tolist() == pytest.approx([0, 0, 14, 0])
    assert step.result.overridden.any()


def test_the_filter_takes_all_that_nav2_sends():
    fleet = recipe("Nav2").fleet
    (robot,) = fleet.commanded
    assert fleet.topic(fleet.cmd_vel_in_topic, robot) == "cmd_vel"
    assert fleet.topic(fleet.cmd_vel_out_topic, robot) == "cmd_vel_safe"
