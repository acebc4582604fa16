"""Every topic of a filter that a replay needs, by its configured name. It needs no ROS."""

from scbf_safety.names import GEO_ORIGIN_TOPIC, NAMES_TOPIC
from scbf_safety.ros.processes import heard_topics, sensor_topics
from scbf_safety.settings.config import Settings


def input_topics(settings: Settings) -> list[str]:
    """All that it listens to."""
    fleet = settings.fleet
    helms = (fleet.topic(fleet.in_command_topic, agent) for agent in fleet.commanded)
    return [*dict.fromkeys((*heard_topics(fleet), *sensor_topics(settings), *helms, NAMES_TOPIC))]


def output_topics(settings: Settings) -> list[str]:
    """Those that it publishes outside its own name."""
    fleet = settings.fleet
    return [GEO_ORIGIN_TOPIC, *(fleet.topic(fleet.cmd_vel_out_topic, x) for x in fleet.commanded)]
