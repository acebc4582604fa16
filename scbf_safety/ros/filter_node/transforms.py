"""Provides transforms through `tf2_ros`, merged from the vehicle's and the global tf topics."""

import math
from contextlib import ExitStack
from functools import partial
from typing import Any

from rclpy.node import Node
from rclpy.time import Time

from scbf_safety.inputs.messages import read_stamp
from scbf_safety.inputs.sensor_messages import TF_STATIC_TOPIC, TF_TOPIC, read_transform
from scbf_safety.inputs.tf.tree import NoTransformError
from scbf_safety.model.transform import Transform
from scbf_safety.model.units import NANOSECONDS
from scbf_safety.ros.processes import tf_namespaces
from scbf_safety.ros.shared import qos
from scbf_safety.ros.shared.clock import NodeClock
from scbf_safety.ros.shared.topics import remapped

try:
    import tf2_ros
    from tf2_msgs.msg import TFMessage
except ImportError:  # the ROS wheels have none
    tf2_ros = None

_POSTDATED = 5.0  # s by which a transform may be stamped ahead; localisers use up to a second


def ranked_topics(node: Node, topic: str) -> dict[str, int]:
    """The topics to subscribe to for /tf or /tf_static, with ranks. The lowest rank wins.

    No two resolve to the same topic. The global one ranks last, unless the user has remapped it.
    """
    trees = tf_namespaces(lambda name: node.get_parameter(name).value)
    ranks = {tree + topic.lstrip("/"): rank for rank, tree in enumerate(trees)}
    if remapped(node, topic) != topic:
        ranks[topic] = -1
    best: dict[str, str] = {}
    for name in sorted(ranks, key=ranks.__getitem__):
        best.setdefault(node.resolve_topic_name(name), name)
    return {name: ranks[name] for name in best.values()}


class Tf2:
    """Implements `Transforms` with `tf2_ros`, on the node's clock.

    It subscribes only at the first lookup. Processing a busy /tf costs more than the filter does,
    and a fleet that uses one frame needs no lookup.

    Each child frame is taken from the best-ranked topic that has ever published it, because the
    same name on another topic may belong to another robot.
    """

    def __init__(self, node: Node, clock: NodeClock, lifetime: ExitStack) -> None:
        self._node, self._node_clock, self._lifetime = node, clock, lifetime
        self._buffer: Any = None
        self._ranks: dict[str, int] = {}  # by child frame

    def latest(self, target: str, source: str) -> tuple[Transform, float]:
        found, now = self._look_up(target, source, Time()), self._node_clock.now()
        if not (stamp := read_stamp(found.header.stamp)):
            return read_transform(found), math.inf
        time = self._node_clock.restamp(stamp, now, live=True)
        if (lead := stamp - self._node_clock.stamp_of(now)) > _POSTDATED:
            self.clear()  # the clock was set back, and tf2 would reject new data as too old
            if time - now > _POSTDATED:
                raise NoTransformError(f"tf is stamped {lead:.0f} s ahead of the filter's clock")
        return read_transform(found), time

    def at(self, target: str, source: str, time: float) -> Transform:
        stamp = max(round(self._node_clock.stamp_of(time) * NANOSECONDS), 1)  # zero is the newest
        return read_transform(self._look_up(target, source, Time(nanoseconds=stamp)))

    def clear(self) -> None:
        if self._buffer is not None:
            self._buffer.clear()

    def _look_up(self, target: str, source: str, time: Time) -> Any:
        if tf2_ros is None:
            raise NoTransformError("tf2_ros is not installed")
        if self._buffer is None:
            self._listen()
        try:
            return self._buffer.lookup_transform_core(target, source, time)
        except (tf2_ros.LookupException, tf2_ros.ConnectivityException):
            raise NoTransformError(f"tf does not join {source} to {target}") from None
        except (tf2_ros.TransformException, ValueError) as error:
            raise NoTransformError(f"tf answers: {str(error).strip(' .')}") from None

    def _listen(self) -> None:
        """Subscribe to the tf topics. tf2_ros's own listener would read only the global ones."""
        node, self._buffer = self._node, tf2_ros.Buffer()
        for topic, profile in ((TF_STATIC_TOPIC, qos.TF_STATIC), (TF_TOPIC, qos.TF)):
            for name, rank in ranked_topics(node, topic).items():
                take = partial(self._take, name, rank, topic == TF_STATIC_TOPIC)
                subscription = node.create_subscription(TFMessage, name, take, profile)
                self._lifetime.callback(node.destroy_subscription, subscription)

    def _take(self, topic: str, rank: int, static: bool, message: Any) -> None:
        for link in message.transforms:
            child = link.child_frame_id.lstrip("/")
            if rank > (before := self._ranks.get(child, rank)):
                continue
            self._ranks[child] = rank
            # tf2 clears a frame's history only when its link changes to or from static.
            if static or rank < before:
                self._buffer.set_transform_static(link, topic)
            if not static:
                self._buffer.set_transform(link, topic)
