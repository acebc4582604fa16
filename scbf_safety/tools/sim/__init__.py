"""Closed-loop simulation: scenarios, the world, and what a run is judged by."""
