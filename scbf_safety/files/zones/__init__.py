"""Zones from the files that operators have: GeoJSON, KML and QGroundControl's plans."""
