"""Draws the manual's pictures into docs/images. `make pictures` runs it."""
