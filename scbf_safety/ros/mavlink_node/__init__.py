"""The `mavlink` node, which connects the filter to ArduPilot."""

from scbf_safety.ros.mavlink_node.node import MavlinkNode

__all__ = ["MavlinkNode"]
