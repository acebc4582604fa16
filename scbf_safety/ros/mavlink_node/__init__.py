"""The `mavlink` node."""

from scbf_safety.ros.mavlink_node.node import MavlinkNode

__all__ = ["MavlinkNode"]
