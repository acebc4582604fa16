"""What the filter is told and what it answers in: vehicles, obstacles, settings and statuses."""
