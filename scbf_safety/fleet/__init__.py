"""`fleet.Fleet` connects the stages: `inputs/`, `world/`, `decision/` and `outputs/`."""
