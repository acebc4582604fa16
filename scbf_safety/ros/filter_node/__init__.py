"""The `safety_filter` node. `node.py` is its life cycle, and wires the other files."""

from scbf_safety.ros.filter_node.node import FilterNode

__all__ = ["FilterNode"]
