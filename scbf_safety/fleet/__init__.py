"""`fleet.Fleet` wires the stages: `inputs/`, `world/`, `decision/` and `outputs/`."""
