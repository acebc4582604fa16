"""Conversion factors for external formats. The package itself works in SI."""

NANOSECONDS = 1_000_000_000  # in a second
KNOT = 1852 / 3600  # m/s
