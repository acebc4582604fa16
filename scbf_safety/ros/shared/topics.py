"""Names in the ROS graph that several nodes need."""

from rclpy.exceptions import NameValidationException
from rclpy.expand_topic_name import expand_topic_name
from rclpy.node import Node
from rclpy.validate_full_topic_name import validate_full_topic_name

from scbf_safety.errors import ConfigError
from scbf_safety.names import OWN_SHIP_TOPIC
from scbf_safety.settings.config import OPTIONAL_TEMPLATES, TOPIC_TEMPLATES, Settings

CLOCK_TOPIC = "/clock"


def check_topic_names(settings: Settings) -> None:
    """Refuse ids and templates that give no legal topic name."""
    fleet = settings.fleet
    templates = [(name, getattr(fleet, name)) for name in (*TOPIC_TEMPLATES, *OPTIONAL_TEMPLATES)]
    for name, template in templates + settings.sensors.templates:
        for vehicle in fleet.users(name):
            topic = fleet.topic(template, vehicle)
            try:
                validate_full_topic_name(expand_topic_name(topic, "node", "/"))
            except (NameValidationException, ValueError):
                raise ConfigError(
                    f"{name} gives {topic!r} for {vehicle!r}, which is not a valid topic name: "
                    "use letters, digits and underscores, and start no part with a digit"
                ) from None


def own_ship_topic(settings: Settings) -> str | None:
    """The `own_ship` topic, or None unless there are NMEA sources and exactly one agent.

    With several agents, it is unknown which one carries the radar.
    """
    first, *others = settings.fleet.commanded
    wanted = settings.sensors.nmea_sources and not others
    return settings.fleet.topic(OWN_SHIP_TOPIC, first) if wanted else None


def remapped(node: Node, topic: str) -> str:
    """A topic's name for use in messages: the resolved name, if a namespace or remap changes it."""
    resolved = str(node.resolve_topic_name(topic))
    return topic if resolved == f"/{topic}" else resolved
