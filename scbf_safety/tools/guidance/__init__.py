"""The simulated planner: null-space-based formation keeping and line-of-sight path following."""
