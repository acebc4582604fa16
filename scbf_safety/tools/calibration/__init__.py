"""A vehicle's limits, delays and noise, from a recording of it."""
