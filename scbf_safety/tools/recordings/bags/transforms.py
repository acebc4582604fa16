"""Check that a bag's bodies can be brought into one frame, and load its tf if that is needed."""

import itertools
from collections.abc import Callable, Iterator
from contextlib import suppress
from types import SimpleNamespace
from typing import Any, NamedTuple

from scbf_safety.errors import InputError
from scbf_safety.inputs.frames import named_frame
from scbf_safety.inputs.sensor_messages import TF_STATIC_TOPIC, TF_TOPIC, add_transforms
from scbf_safety.inputs.tf.hull import hull_names
from scbf_safety.inputs.tf.tree import NoTransformError, TransformTree
from scbf_safety.settings.config import Settings
from scbf_safety.tools.recordings.bags.discovery import named, of_kind
from scbf_safety.tools.recordings.bags.message_types import COMPASS, LOST, ODOMETRY, PATH, TF_TYPES
from scbf_safety.tools.recordings.bags.reader import Bag
from scbf_safety.tools.recordings.bags.scanning import Channel
from scbf_safety.tools.recordings.bags.topics import Topics

_SAMPLES = 20  # of a topic that several trackers may share, each in a frame of its own


class _Stray(NamedTuple):
    """A frame that tf must connect to one of `anchors`. `complaint` is the error if it does not."""

    frame: str
    anchors: set[str]
    complaint: str


class RecordedTf:
    """A bag's transforms, in a `tree`. As in the node, the innermost namespace owns a frame."""

    def __init__(self, bag: Bag, channels: list[Channel]) -> None:
        self.tree, self._depths = TransformTree(), dict[str, int]()
        self._static = [each for each in channels if f"/{each.topic}".endswith(TF_STATIC_TOPIC)]
        # They were latched long before a recorder hears them, so each one's first holds at once.
        for channel, _, message in reversed([*bag.messages(self._static)] if self._static else []):
            self.add(channel, message, float)

    def add(self, channel: Channel, message: Any, restamp: Callable[[float], float]) -> None:
        """Add a tf message to the tree. `restamp` converts a stamp to the timeline."""
        depth, depths = channel.topic.strip("/").count("/"), self._depths
        links = [x for x in message.transforms if depth >= depths.get(x.child_frame_id, 0)]
        depths.update((each.child_frame_id, depth) for each in links)
        own = SimpleNamespace(transforms=links)
        add_transforms(self.tree, own, channel in self._static, restamp)


def transforms_needed(bag: Bag, topics: Topics, settings: Settings) -> list[Channel]:
    """The tf topics, if some input is in another frame. Raises `InputError` if they do not help.

    The node would carry on without the affected bodies, but a replay without them would mislead.
    """
    strays = list(_strays(bag, topics, settings))
    channels = list(tf_channels(bag, topics)) if strays else []
    tree = TransformTree()
    for _, _, message in itertools.chain(*(bag.messages([each]) for each in channels)):
        add_transforms(tree, message, static=True)
        if not (strays := [each for each in strays if not _is_joined(tree, each)]):
            break
    if complaint := next((each.complaint for each in strays if each.complaint), ""):
        raise InputError(f"{complaint}, or record the tf that joins them")
    return channels


def tf_channels(bag: Bag, topics: Topics) -> Iterator[Channel]:
    """The tf topics to use. As in the node, a lone agent also uses those of its namespaces."""
    if topics.tf_heard is not None:
        yield from topics.tf_heard
        return
    held, (agent, *others) = of_kind(bag, *TF_TYPES), topics.agents
    path = f"/{topics.odometry[agent].topic.lstrip('/')}".split("/")
    spaces = [] if others else ["/".join(path[:depth]) for depth in range(2, len(path))]
    for topic in (TF_STATIC_TOPIC, TF_TOPIC):
        found = [named(held, name) for name in (topic.lstrip("/"), *(x + topic for x in spaces))]
        yield from dict.fromkeys(filter(None, found))


def _strays(bag: Bag, topics: Topics, settings: Settings) -> Iterator[_Stray]:
    common, by_fix = named_frame(settings), bool(settings.sensors.fix_topic)
    aboard = {name: {"base_link", f"{name}/base_link"} for name in topics.odometry}
    for name, channel in topics.odometry.items():
        for frame, message in itertools.islice(_frames(bag, channel, settings), 1):
            if channel.kind != ODOMETRY:
                aboard[name] |= set(hull_names(name, settings.sensors.base_frame, frame))
                yield _Stray(frame, aboard[name] - {frame}, "")  # its antenna may be off centre
                aboard[name].add(frame)
                continue
            body = message.child_frame_id.lstrip("/")
            aboard[name] |= {frame, body.removesuffix("_frd"), body}
            if (
                frame
                and name not in settings.fleet.origins
                and frame != (common := common or frame)
            ):
                remedy = f"set overrides.{name}.origin or publish in {common}"
                yield _Stray(frame, {common}, _refusal(channel, frame, common, remedy))
    known = set().union(*aboard.values())
    for channel in (each for each in topics.others if each.kind != LOST):
        for frame, message in _frames(bag, channel, settings):
            is_placed = frame in ("", *known) or not getattr(message, "tracks", True)
            if not is_placed and frame != (common := common or frame):
                remedy = f"publish in {common}"
                yield _Stray(frame, {common, *known}, _refusal(channel, frame, common, remedy))
    for channel in topics.routes.values():  # a route is optional, so this is never an error
        for frame in {frame for frame, _ in _frames(bag, channel, settings)} - {"", *known}:
            if frame != common:
                yield _Stray(frame, {common, *known}, "")
    for sensor, channel in topics.sensors.items():
        if sensor.parameter == "heading_topic" and channel.kind != COMPASS:
            for frame, _ in itertools.islice(_frames(bag, channel, settings), 1):
                yield _Stray(frame, aboard[sensor.vehicle] - {frame}, "")
        elif sensor.parameter == "lidar_topics" and not settings.sensors.lidar_mount:
            for frame, _ in itertools.islice(_frames(bag, channel, settings), 1):
                if frame not in ("", common, *aboard[sensor.vehicle]):
                    cause = f"its frame {frame} has no place on {sensor.vehicle}; set lidar_mount"
                    complaint = f"cannot use {channel.topic}: {cause}"
                    hulls = hull_names(sensor.vehicle, settings.sensors.base_frame, frame)
                    anchors = aboard[sensor.vehicle].union(hulls if by_fix else ())
                    yield _Stray(frame, anchors, complaint)


def _refusal(channel: Channel, frame: str, common: str, remedy: str) -> str:
    cause = f"it is in frame {frame}, but the fleet is in frame {common}"
    return f"cannot use {channel.topic}: {cause}; {remedy}"


def _frames(bag: Bag, channel: Channel, settings: Settings) -> Iterator[tuple[str, Any]]:
    is_ned = settings.sensors.axes == "ned" and channel.kind in (ODOMETRY, PATH)
    for _, message in bag.sample(channel, _SAMPLES):
        yield message.header.frame_id.lstrip("/").removesuffix("_ned" * is_ned), message


def _is_joined(tree: TransformTree, stray: _Stray) -> bool:
    for anchor in stray.anchors:
        with suppress(NoTransformError):
            return bool(tree.latest(anchor, stray.frame))
    return False
