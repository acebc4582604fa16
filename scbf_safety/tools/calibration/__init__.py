"""Estimates a vehicle's limits, delays and noise from a recording, for `scbf calibrate`."""
