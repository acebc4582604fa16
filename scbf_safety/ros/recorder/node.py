"""The recorder node. It finds the filters' topics in the ROS graph, and subscribes to them.

It therefore follows remaps, namespaces, sensors, tf and new peers without any configuration.
"""

import importlib
import itertools
import posixpath
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message

from scbf_safety.errors import ConfigError
from scbf_safety.files.bag_writing import ros2_types
from scbf_safety.model.diagnostics import Diagnostic, Level
from scbf_safety.msg import ControlChange
from scbf_safety.names import NODE_NAME, RECORDER_NAME
from scbf_safety.outputs.description import description_in
from scbf_safety.outputs.messages import read_change
from scbf_safety.ros.recorder.tape import Tape
from scbf_safety.ros.shared.health import Health
from scbf_safety.ros.shared.recovery import RecoveringNode
from scbf_safety.ros.spin import steady_timer

_LOOK_PERIOD = 0.25  # s between looks at the graph
_SYNC_PERIOD = 1.0  # s between syncs to disk, which is the most that a power cut can lose
_DEPTH, _CLOUD_DEPTH = 2000, 10  # messages that may wait while the disk is busy
# No replay needs these, and the filter would draw its markers only for the recorder.
_LEFT_OUT = ("visualization_msgs/", "rcl_interfaces/", "rosgraph_msgs/", "lifecycle_msgs/")


class _Taped(NamedTuple):
    topic: str
    kind: str
    latched: bool


class RecorderNode(RecoveringNode):
    """Records into the parameter `folder`.

    `filters` names the nodes to record, relative to the recorder's namespace.
    """

    def __init__(self) -> None:
        super().__init__(RECORDER_NAME)
        self._lifetime = ExitStack()
        if not (folder := self.declare_parameter("folder", "").value):
            self.destroy_node()
            raise ConfigError("folder must be set to the directory for the bags")
        names: Sequence[str] = self.declare_parameter("filters", [NODE_NAME]).value
        self._filters = [posixpath.split(posixpath.join(self.get_namespace(), x)) for x in names]
        self._tape, self._fault = Tape(Path(folder).expanduser().absolute()), ""
        self._lifetime.callback(self._tape.close)
        self._feeds: dict[_Taped, tuple[bool, Any]] = {}  # whether it is reliable, and its reader
        self._count = 0
        self._health = Health(self, lambda: {"messages": str(self._count)}, self._lifetime)
        self._sync()
        steady_timer(self, _LOOK_PERIOD, self._look)
        steady_timer(self, _SYNC_PERIOD, self._sync)

    def destroy_node(self) -> None:
        self._lifetime.close()
        super().destroy_node()

    def report(self) -> None:
        faults = [Diagnostic(Level.ERROR, "disk: refused", self._fault)] * bool(self._fault)
        self._health.report(self.exceptions() + faults)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        """On a disk error, close the bag and unsubscribe.

        `_sync` starts a new bag when it can, and subscribing again fetches the latched messages for
        it.
        """
        try:
            yield
        except OSError as error:
            self._fault = f"nothing is being recorded in {self._tape.folder}: {error}"
            self._tape.close()
            while self._feeds:
                self.destroy_subscription(self._feeds.popitem()[1][1])

    def _sync(self) -> None:
        with self._writing():
            if not self._tape.bag:
                self._tape.open()
                self._fault = ""
                self.get_logger().info(f"recording to {self._tape.bag}")
            self._tape.sync()
        self.report()

    def _look(self) -> None:
        wanted: dict[_Taped, bool] = {}
        for topic, end in self._endpoints() if self._tape.bag else ():
            if not end.topic_type.startswith(_LEFT_OUT) and end.topic_type in ros2_types().types:
                latched = end.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL
                feed = _Taped(topic, end.topic_type, latched)
                is_reliable = end.qos_profile.reliability == ReliabilityPolicy.RELIABLE
                wanted[feed] = wanted.get(feed, True) and is_reliable  # best effort matches any
        # Subscriptions are never removed, so that a filter's restart leaves no gap.
        for feed, is_reliable in wanted.items():
            before, reader = self._feeds.get(feed, (None, None))
            if before != is_reliable:
                if reader:
                    self.destroy_subscription(reader)
                self._feeds[feed] = is_reliable, self._subscribe(feed, is_reliable)

    def _endpoints(self) -> Iterator[tuple[str, Any]]:
        ends = (
            (self.get_subscriber_names_and_types_by_node, self.get_subscriptions_info_by_topic),
            (self.get_publisher_names_and_types_by_node, self.get_publishers_info_by_topic),
        )
        for (namespace, name), (topics_of, ends_of) in itertools.product(self._filters, ends):
            with suppress(rclpy_implementation.NodeNameNonExistentError):
                for topic, _ in topics_of(name, namespace):
                    for end in ends_of(topic):
                        if (end.node_namespace, end.node_name) == (namespace, name):
                            yield topic, end

    def _subscribe(self, feed: _Taped, is_reliable: bool) -> Any:
        package, _, name = feed.kind.split("/")
        profile = QoSProfile(depth=_CLOUD_DEPTH if name == "PointCloud2" else _DEPTH)
        if not is_reliable:
            profile.reliability = ReliabilityPolicy.BEST_EFFORT
        if feed.latched:
            profile.durability = DurabilityPolicy.TRANSIENT_LOCAL
        kind = getattr(importlib.import_module(f"{package}.msg"), name)
        take = partial(self._take, feed)
        return self.create_subscription(kind, feed.topic, take, profile, raw=True)

    def _take(self, feed: _Taped, data: bytes) -> None:
        with self._writing():
            now = self.get_clock().now().nanoseconds
            self._tape.add(feed.topic, feed.kind, now, data, feed.latched)
            self._count += 1
            if len(self._filters) == 1 and feed.kind.endswith("/ControlChange"):
                change = read_change(0.0, deserialize_message(data, ControlChange))
                if description := description_in(change):
                    self._tape.describe(description.parameters)
