"""The `safety_filter` node. Start reading at `node.py`, which connects the other modules."""

from scbf_safety.ros.filter_node.node import FilterNode

__all__ = ["FilterNode"]
