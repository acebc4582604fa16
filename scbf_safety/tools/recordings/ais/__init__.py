"""Recorded AIS and ADS-B, as CSV, JSON or raw NMEA."""
