"""Find a bag's topics for the sensors, the planners' routes and the vehicles' control state."""

from scbf_safety.errors import InputError
from scbf_safety.files.projection import on_earth
from scbf_safety.inputs.sensor_messages import FIX, TYPES, sensors_of
from scbf_safety.names import GEO_ORIGIN_TOPIC
from scbf_safety.settings.config import FleetConfig, Settings
from scbf_safety.tools.recordings.bags.discovery import named, of_kind
from scbf_safety.tools.recordings.bags.message_types import BOOL, NAMES, PATH, TF_TYPES
from scbf_safety.tools.recordings.bags.reader import Bag
from scbf_safety.tools.recordings.bags.scanning import Channel, Wanted
from scbf_safety.tools.recordings.bags.topics import Topics


def sensor_channels(settings: Settings) -> Wanted:
    """A test for the sensor topics to load. Point clouds are large, so only configured ones are."""
    templates = [(TYPES[name], each) for name, each in settings.sensors.templates]
    templates.append(((PATH,), settings.fleet.route_topic))
    templates.append(((BOOL,), settings.fleet.in_command_topic))
    endings = [(types, each.rpartition("{agent}")[2].lstrip("/")) for types, each in templates]

    def is_wanted(channel: Channel) -> bool:
        return channel.kind in (FIX, NAMES, *TF_TYPES) or any(
            channel.kind in types and channel.topic.endswith(ending) for types, ending in endings
        )

    return is_wanted


def add_sensors(bag: Bag, topics: Topics, settings: Settings) -> None:
    """Find every configured sensor, or raise an `InputError` that lists what the bag holds."""
    for sensor in (each for each in sensors_of(settings) if each.parameter != "fix_topic"):
        if not (channel := named(of_kind(bag, *TYPES[sensor.parameter]), sensor.topic)):
            missing = f"{' or '.join(TYPES[sensor.parameter])} on {sensor.topic}"
            raise InputError(f"{bag.path} has no {missing} ({sensor.parameter}); {bag.contents()}")
        topics.sensors[sensor] = channel
    topics.unused = [each for each in topics.unused if each not in topics.sensors.values()]


def add_routes(bag: Bag, topics: Topics, config: FleetConfig) -> None:
    """Find each agent's route topic. Raises `InputError` if a configured one matches no agent."""
    for agent in config.commanded:
        if channel := named(of_kind(bag, PATH), config.topic(config.route_topic, agent)):
            topics.routes[agent] = channel
    if not topics.routes and config.route_topic != FleetConfig.route_topic:
        missing = f"{PATH} on {config.route_topic} (route_topic)"
        raise InputError(f"{bag.path} has no {missing}; {bag.contents()}")


def add_declarations(bag: Bag, topics: Topics, config: FleetConfig) -> None:
    """Find the optional topics that say who is in command, and what the tracks are called."""
    topics.labels = of_kind(bag, NAMES)
    for agent in config.commanded:
        if channel := named(of_kind(bag, BOOL), config.topic(config.in_command_topic, agent)):
            topics.in_command[agent] = channel


def recorded_origin(bag: Bag, topic: str = GEO_ORIGIN_TOPIC) -> tuple[float, float] | None:
    """The origin that the recorded filter published, to which its recorded tracks are relative."""
    channel = named(of_kind(bag, FIX), topic)
    places = ((x.latitude, x.longitude) for _, x in (bag.sample(channel, 1) if channel else ()))
    return next((place for place in places if on_earth(*place)), None)
