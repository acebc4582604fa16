"""/tf and /tf_static, through `tf2_ros`."""

import math
from contextlib import ExitStack
from typing import Any

from rclpy.node import Node
from rclpy.time import Time

from scbf_safety.inputs.messages import read_stamp
from scbf_safety.inputs.sensor_messages import read_transform
from scbf_safety.inputs.tf.tree import NoTransformError
from scbf_safety.model.transform import Transform
from scbf_safety.model.units import NANOSECONDS
from scbf_safety.ros.shared.clock import NodeClock

try:
    import tf2_ros
except ImportError:  # the ROS wheels have none
    tf2_ros = None

_POSTDATED = 5.0  # s by which a transform may be stamped ahead; localisers use up to a second


class Tf2:
    """`Transforms` on the node's clock.

    It listens from the first question on. A busy /tf costs more than the filter does, and a fleet
    that keeps to one frame never asks.
    """

    def __init__(self, node: Node, clock: NodeClock, lifetime: ExitStack) -> None:
        self._node, self._node_clock, self._lifetime = node, clock, lifetime
        self._buffer: Any = None

    def latest(self, target: str, source: str) -> tuple[Transform, float]:
        found, now = self._look_up(target, source, Time()), self._node_clock.now()
        if not (stamp := read_stamp(found.header.stamp)):
            return read_transform(found), math.inf
        time = self._node_clock.restamp(stamp, now, live=True)
        if (lead := stamp - self._node_clock.stamp_of(now)) > _POSTDATED:
            self.clear()  # the clock was set back, and tf2 would refuse all news as too old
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
            self._buffer = tf2_ros.Buffer()
            listener = tf2_ros.TransformListener(self._buffer, self._node)
            self._lifetime.callback(listener.unregister)
        try:
            return self._buffer.lookup_transform_core(target, source, time)
        except (tf2_ros.LookupException, tf2_ros.ConnectivityException):
            raise NoTransformError(f"tf does not join {source} to {target}") from None
        except (tf2_ros.TransformException, ValueError) as error:
            raise NoTransformError(f"tf answers: {str(error).strip(' .')}") from None
