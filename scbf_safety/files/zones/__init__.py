"""Zones from the files that operators have: GeoJSON, KML, and the fences of ground stations."""
