"""AIS logs, as CSV or raw NMEA."""
