"""NMEA 0183: AIS and radar targets, from the wire to tracks."""
