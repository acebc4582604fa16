"""Choose which of a bag's topics feed the filter: the configured ones, or else the likely ones."""

import re
from collections import defaultdict

from scbf_safety.errors import InputError
from scbf_safety.inputs.messages import read_twist
from scbf_safety.inputs.sensor_messages import FIX, read_fix
from scbf_safety.names import GEO_ORIGIN_TOPIC, OBSTACLE_ODOM_TOPIC, OWN_SHIP_TOPIC
from scbf_safety.settings.config import LONE_AGENT, FleetConfig
from scbf_safety.tools.recordings.bags import message_types as kinds
from scbf_safety.tools.recordings.bags.reader import Bag
from scbf_safety.tools.recordings.bags.scanning import Channel
from scbf_safety.tools.recordings.bags.topics import Topics

_DEFAULT = FleetConfig()
# Parts of a topic's name that tell where its data comes from, not which vehicle it is about.
_SOURCE = re.compile(
    r"odom|mavros|controller|_cont$|ground_truth|locali[sz]ation|ekf|slam|^sensors?$"
)
_RECEIVER = re.compile(rf"{_SOURCE.pattern}|gps|gnss|navsat|ublox")
# What a filter has published for its NMEA node.
_OUR_OWN = (GEO_ORIGIN_TOPIC, OWN_SHIP_TOPIC.rpartition("/")[2])
# Measured velocities are twists too, and must not pass for commands.
_COMMAND = re.compile(r"cmd|command|setpoint")


def choose_topics(bag: Bag, config: FleetConfig, fix_topic: str = "") -> Topics:
    """Match the configuration to the bag, or raise an `InputError` that lists what it holds.

    Fixes are used in place of odometry if `fix_topic` names them, or if there is no odometry.
    """
    odometry, fixes = (
        [each for each in of_kind(bag, kind) if _parts(each)[-1] not in _OUR_OWN]
        for kind in (kinds.ODOMETRY, FIX)
    )
    obstacles = [each for each in odometry if _parts(each)[-1] == OBSTACLE_ODOM_TOPIC]
    odometry = [each for each in odometry if each not in obstacles]
    template = fix_topic or config.odom_topic
    is_open = not fix_topic and template == _DEFAULT.odom_topic
    if fix_topic or (is_open and not odometry):
        odometry = fixes
    if not odometry:
        wanted = "sensor_msgs/NavSatFix" if fix_topic else "nav_msgs/Odometry"
        raise InputError(f"{bag.path} has no {wanted} of a vehicle; {bag.contents()}")
    twists = of_kind(bag, kinds.TWIST, kinds.TWIST_STAMPED)

    found = _find_vehicles(bag, odometry, twists) if is_open else _matching(odometry, template)
    agents = tuple(config.agents) or tuple(name for name in found if name not in config.peers)
    topics = Topics(agents or (LONE_AGENT,), {})
    for name in (*topics.agents, *config.peers):
        topic = config.topic(template, name)
        channel = named(odometry, topic) if name not in found or config.agents else None
        channel = channel or found.get(name)
        if channel is None and len(agents) == 1 and name in agents:
            channel = found.get(LONE_AGENT)  # without a namespace, it goes by any name
        if channel is None and is_open:
            deeper = [each for each in odometry if _lies_under(each.topic, name)]
            if len({_namespace(each) for each in deeper}) == 1:
                channel = min(deeper, key=lambda each: _odometry_rank(bag, each))
        if channel is None:
            what, key = ("fixes", "fix_topic") if odometry is fixes else ("odometry", "odom_topic")
            raise InputError(f"{bag.path} has no {what} on {topic} ({key}); {bag.contents()}")
        topics.odometry[name] = channel
    for agent in topics.agents:
        if channel := _commands_of(bag, config, agent, {**found, **topics.odometry}, twists):
            topics.commands[agent] = channel
            if sent := _sent_to(config, agent, channel, twists):
                topics.sent[agent] = sent
    plans = of_kind(bag, kinds.PLAN) if config.peers else []
    topics.others = [*obstacles, *of_kind(bag, kinds.TRACKS), *of_kind(bag, kinds.LOST), *plans]
    outputs = [named(twists, config.topic(config.cmd_vel_out_topic, a)) for a in topics.agents]
    explained = {*topics.channels, *outputs}
    topics.unused = [each for each in odometry + twists if each not in explained]
    return topics


def _matching(odometry: list[Channel], template: str) -> dict[str, Channel]:
    """The topics that fit a template, by the vehicle's id."""
    if "{agent}" not in template:
        channel = named(odometry, template)
        return {LONE_AGENT: channel} if channel else {}
    pattern = re.escape(template.lstrip("/")).replace(re.escape("{agent}"), "(.+)")
    matches = ((re.fullmatch(pattern, each.topic.lstrip("/")), each) for each in odometry)
    return {match[1]: channel for match, channel in matches if match}


def _find_vehicles(bag: Bag, odometry: list[Channel], twists: list[Channel]) -> dict[str, Channel]:
    """One odometry topic per vehicle, by the vehicle's id."""
    groups: dict[str, list[Channel]] = defaultdict(list)
    for channel in odometry:
        groups[_namespace(channel)].append(channel)
    # Beside a vehicle without a namespace, /lidar/odom of the same body is one of its sensors.
    bodies = {_body(bag, each) for each in groups.get("", ())} - {""}
    for name in [name for name in groups if name and not _commands_under(twists, name)]:
        if _body(bag, groups[name][0]) in bodies:
            groups[""] += groups.pop(name)
    return {
        name or LONE_AGENT: min(group, key=lambda channel: _odometry_rank(bag, channel))
        for name, group in groups.items()
    }


def _commands_of(
    bag: Bag, config: FleetConfig, agent: str, vehicles: dict[str, Channel], twists: list[Channel]
) -> Channel | None:
    wanted = config.topic(config.cmd_vel_in_topic, agent)
    own = _namespace(vehicles[agent])
    others = {_namespace(each) for each in vehicles.values() if each != vehicles[agent]}
    theirs = tuple(f"{each}/" for each in others if each and each != own)
    twists = [each for each in twists if not each.topic.lstrip("/").startswith(theirs)]
    likely = _commands_under(twists, own)
    # Odometry may lie deeper than the commands: look upward, as far as the namespace is its own.
    above = own
    while above and not likely:
        above = above.rpartition("/")[0]
        if not any(_lies_under(f"{each}/", above) for each in others):
            likely = _commands_under(twists, above)
    if own in others:  # as with /boat1_odom and /boat2_odom
        likely = [each for each in likely if re.search(rf"{re.escape(agent)}(?!\d)", each.topic)]
    channel = named(twists, wanted)
    if channel is None and likely and config.cmd_vel_in_topic != _DEFAULT.cmd_vel_in_topic:
        raise InputError(
            f"{bag.path} has no commands on {wanted} (cmd_vel_in_topic); {bag.contents()}"
        )

    def rank(each: Channel) -> tuple[bool, bool, int]:
        last = _parts(each)[-1]
        return last != "cmd_vel_nominal", last != "cmd_vel", -bag.counts[each]

    return channel or min(likely, key=rank, default=None)


def _sent_to(
    config: FleetConfig, agent: str, nominal: Channel, twists: list[Channel]
) -> Channel | None:
    """The topic that reached the vehicle: a filter's output, or else a planner's plain cmd_vel."""
    output = named(twists, config.topic(config.cmd_vel_out_topic, agent))
    unfiltered = _parts(nominal)[-1] == config.cmd_vel_out_topic.rpartition("/")[2]
    return nominal if unfiltered else output


def _odometry_rank(bag: Bag, channel: Channel) -> tuple[bool, bool, int]:
    """A sort key: prefer a topic with velocities or a fix, then a usual name, then a short one."""
    messages = (message for _, message in bag.sample(channel, 50))
    if channel.kind == FIX:
        is_full = any(read_fix(message).fixed for message in messages)
    else:
        is_full = any(any(read_twist(message.twist)) for message in messages)
    return not is_full, not channel.topic.endswith(("/odom", "/filtered")), len(channel.topic)


def of_kind(bag: Bag, *wanted: str) -> list[Channel]:
    """The topics of these types."""
    return [channel for channel in bag.channels if channel.kind in wanted]


def named(channels: list[Channel], topic: str) -> Channel | None:
    """The topic of that name. A relative one may lie in the namespace that the node ran in."""
    tail = "/" + topic.lstrip("/")
    exact = [each for each in channels if "/" + each.topic.lstrip("/") == tail]
    if exact or topic.startswith("/"):
        return exact[0] if exact else None
    nested = [each for each in channels if each.topic.endswith(tail)]
    return nested[0] if len(nested) == 1 else None


def _commands_under(twists: list[Channel], namespace: str) -> list[Channel]:
    commands = (each for each in twists if _COMMAND.search(each.topic.lower()))
    return [each for each in commands if _lies_under(each.topic, namespace)]


def _lies_under(topic: str, namespace: str) -> bool:
    return not namespace or topic.lstrip("/").startswith(f"{namespace}/")


def _parts(channel: Channel) -> list[str]:
    return channel.topic.strip("/").split("/")


def _namespace(channel: Channel) -> str:
    parts, source = _parts(channel), _RECEIVER if channel.kind == FIX else _SOURCE
    sources = (index for index, part in enumerate(parts) if source.search(part.lower()))
    return "/".join(parts[: next(sources, -1)])


def _body(bag: Bag, channel: Channel) -> str:
    return next((getattr(each, "child_frame_id", "") for _, each in bag.sample(channel, 1)), "")
