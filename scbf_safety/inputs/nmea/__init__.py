"""Reads AIS and radar targets from NMEA 0183 sources, and turns them into tracks."""
