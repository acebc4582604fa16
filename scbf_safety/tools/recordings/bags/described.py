"""Read the settings and topic names that filters recorded about themselves on `~/settings`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from scbf_safety.errors import InputError
from scbf_safety.inputs.sensor_messages import TF_STATIC_TOPIC, TF_TOPIC, TYPES, sensors_of
from scbf_safety.names import (
    LOST_TOPIC,
    NAMES_TOPIC,
    OBSTACLE_ODOM_TOPIC,
    PLANS_TOPIC,
    TRACKS_TOPIC,
)
from scbf_safety.outputs.description import Description, description_in
from scbf_safety.outputs.messages import read_change
from scbf_safety.settings.config import LONE_AGENT, Settings
from scbf_safety.tools.recordings.bags import message_types as kinds
from scbf_safety.tools.recordings.bags.reader import Bag, open_bag
from scbf_safety.tools.recordings.bags.scanning import Channel
from scbf_safety.tools.recordings.bags.topics import Topics

_FEEDS = {
    OBSTACLE_ODOM_TOPIC: kinds.ODOMETRY,
    TRACKS_TOPIC: kinds.TRACKS,
    LOST_TOPIC: kinds.LOST,
    PLANS_TOPIC: kinds.PLAN,
}


def node_of(channel: Channel) -> str:
    """The node whose private topic this is."""
    return "/" + channel.topic.strip("/").rpartition("/")[0]


def is_chosen(node: str, choice: str) -> bool:
    """Whether `--filter` names a node, in full or by its last parts."""
    return not choice or node.endswith("/" + choice.strip("/"))


class Described:
    """The descriptions of all filters in a bag, or of the chosen one. False if there are none.

    Attributes:
        first: each filter's earliest description, by its name.
        topics: the full name of each topic that any of them ever had, by its configured one.
    """

    def __init__(self, path: Path, choice: str = "") -> None:
        # The settings say which of a bag's large topics to keep, so they are read beforehand.
        with open_bag(path, types=[kinds.CHANGE]) as bag:
            found = (description_in(read_change(t, x)) for _, t, x in bag.messages(bag.channels))
            every = [each for each in found if each and is_chosen(each.node, choice)]
        self.first: dict[str, Description] = {}
        self.topics: dict[str, str] = {}
        for each in every:
            self.first.setdefault(each.node, each)
            self.topics = each.topics | self.topics
        self._peers = _union(each.parameters.get("peers", ()) for each in every)
        agents = [self.agents_of(node) for node in self.first]
        if len(_union(agents)) < sum(map(len, agents)):
            raise InputError(
                f"{path} holds filters that command vehicles of the same id; "
                f"choose one with --filter: {', '.join(self.first)}"
            )

    def __bool__(self) -> bool:
        return bool(self.first)

    def agents_of(self, node: str) -> Sequence[str]:
        """The ids of the agents that one filter commanded."""
        return self.first[node].parameters.get("agents") or [LONE_AGENT]

    def parameters(self) -> dict[str, Any]:
        """The first filter's initial parameters, with the agents, peers and overrides of all."""
        every = [self.first[node].parameters for node in sorted(self.first)]
        own = {k: v for each in every for k, v in each.items() if k.startswith("overrides.")}
        fleet = {key: _union(each.get(key, ()) for each in every) for key in ("agents", "peers")}
        return own | every[0] | fleet

    def with_every_peer(self, settings: Settings) -> Settings:
        """The settings with each vehicle that was a peer at any time."""
        peers = _union([settings.fleet.peers, self._peers])
        return replace(settings, fleet=replace(settings.fleet, peers=peers))

    def wiring(self, bag: Bag, settings: Settings) -> Topics:
        """The topics that the filters recorded as theirs. One without messages is not an error."""
        fleet, topics = settings.fleet, Topics(settings.fleet.commanded, {})
        held = {(each.topic, each.kind): each for each in bag.channels}

        def find(topic: str, *types: str, expected: bool = False) -> Channel | None:
            name = self.topics.get(topic, topic)
            if channel := next((held[name, x] for x in types if (name, x) in held), None):
                topics.renamed[topic] = channel
            elif expected:
                topics.missing.append(name)
            return channel

        def by_vehicle(
            template: str, vehicles: Iterable[str], *types: str, expected: bool = False
        ) -> dict[str, Channel]:
            found = {x: find(fleet.topic(template, x), *types, expected=expected) for x in vehicles}
            return {name: channel for name, channel in found.items() if channel}

        fixes, twists = settings.sensors.fix_topic, (kinds.TWIST, kinds.TWIST_STAMPED)
        state = (fixes, TYPES["fix_topic"]) if fixes else (fleet.odom_topic, [kinds.ODOMETRY])
        topics.odometry = by_vehicle(state[0], fleet.users("odom_topic"), *state[1], expected=True)
        if not topics.odometry.keys() & set(topics.agents):
            raise InputError(f"{bag.path} has no message on {topics.missing[0]}; {bag.contents()}")
        topics.commands = by_vehicle(fleet.cmd_vel_in_topic, topics.agents, *twists)
        topics.sent = by_vehicle(fleet.cmd_vel_out_topic, topics.agents, *twists)
        topics.routes = by_vehicle(fleet.route_topic, topics.agents, kinds.PATH)
        topics.in_command = by_vehicle(fleet.in_command_topic, topics.agents, kinds.BOOL)
        for sensor in (each for each in sensors_of(settings) if each.parameter != "fix_topic"):
            if channel := find(sensor.topic, *TYPES[sensor.parameter], expected=True):
                topics.sensors[sensor] = channel
        feeds = (topic for topic in _FEEDS if topic != PLANS_TOPIC or fleet.peers)
        topics.others = [*filter(None, (find(topic, _FEEDS[topic]) for topic in feeds))]
        topics.labels = [*filter(None, [find(NAMES_TOPIC, kinds.NAMES)])]
        trees = (x for x in self.topics if f"/{x}".endswith((TF_TOPIC, TF_STATIC_TOPIC)))
        topics.tf_heard = [*dict.fromkeys(filter(None, (find(x, *kinds.TF_TYPES) for x in trees)))]
        return topics


def _union(lists: Iterable[Iterable[str]]) -> list[str]:
    return list(dict.fromkeys(name for each in lists for name in each))
