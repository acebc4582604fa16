"""What copies of the launch files of version 0.1.0 import from here."""

# An exported name comes first: it lends the Python of `ros2` the packages that the rest needs.
from scbf_safety import build_settings
from scbf_safety.settings.building import parameters_of, read_settings

__all__ = ["build_settings", "parameters_of", "read_settings"]
