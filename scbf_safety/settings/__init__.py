"""The settings of a fleet, from parameter files or plain mappings."""
