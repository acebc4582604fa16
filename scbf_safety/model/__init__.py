"""The data types that all stages share: vehicles, obstacles, settings and statuses."""
