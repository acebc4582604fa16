"""What copies of the launch files of version 0.1.0 import from here."""

from scbf_safety.tools.recordings.scenarios import load_scenario

__all__ = ["load_scenario"]
