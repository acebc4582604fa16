"""Re-exports that users' copies of the launch files of version 0.1.0 import."""

from scbf_safety.names import NODE_NAME, STATUS_TOPIC

__all__ = ["NODE_NAME", "STATUS_TOPIC"]
