"""Re-exports that users' copies of the launch files of version 0.1.0 import."""

# This import comes first: it makes the packages from pip visible to the Python of `ros2`.
from scbf_safety import build_settings
from scbf_safety.settings.building import parameters_of, read_settings

__all__ = ["build_settings", "parameters_of", "read_settings"]
