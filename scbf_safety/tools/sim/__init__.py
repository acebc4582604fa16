"""Closed-loop simulation: scenarios, the simulated world, and the scoring of a run."""
